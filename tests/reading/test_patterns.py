"""The readers' regular expressions mean the same on every supported Python."""

import re
from pathlib import Path

import fewrs_ray

POSSESSIVE_GROUP_WITHOUT_RESET = re.compile(r"(?<!\|\(\?!\))\)(?:[*+?]|\{[\d,]+\})\+")


def test_a_possessive_group_ends_in_a_branch_that_fails():
    """Before 3.11.5 it keeps what a failed repeat consumed (CPython gh-100061)."""
    assert POSSESSIVE_GROUP_WITHOUT_RESET.search("(?:ab?c)*+")
    assert re.match("(?:ab?c|(?!))*+", "aca").group() == "ac"
    at_fault = [
        path.name
        for path in Path(fewrs_ray.__file__).parent.rglob("*.py")
        if POSSESSIVE_GROUP_WITHOUT_RESET.search(path.read_text(encoding="utf-8"))
    ]
    assert at_fault == []
