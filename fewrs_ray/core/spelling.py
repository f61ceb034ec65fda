"""Messages name options as flags. This respells them for a user who has no command line."""

import re
from collections.abc import Callable, Container
from typing import NamedTuple

Spelling = Callable[[str], str]
"""Rewrites a message for one front end. The command line's is `str`."""

_KEYWORDS = {"resamples": "n_resamples"}
_DETECTED = ("header", "label_header")
"""Switches that are guessed if left out, and so have a `--no-` form."""
_SWITCHES = (*_DETECTED, "merge_repeats", "drop_unlabelled", "simple", "step_down", "early_stop")
_ONLY_ON_A_COMMAND_LINE = ("server", "max_resamples", "data_folder")
_NAMING_COLUMNS = ("_column", "keep")

_QUOTED = r"""(?<!\w)(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
_NUMBER = r"\d+(?:\.\d+)?(?:e[+-]\d+)?"
_CHOICE = "baskets|long|one-hot|point|comma|space|day-first|month-first|none|observed|wy|ray"
_REST_OF_A_FILE_NAME = r"[\w-]|[\w ()-]*[./][^\W\d]"
_MENTION = re.compile(
    rf"{_QUOTED}"
    r"|(?P<command>`fewrs subgroups`)"
    r"|(?P<twice>min_count|min_support|budget) \(--[a-z-]+\)"
    rf"|(?<![^\s(])(?P<keyword>[a-z]+_[a-z_]+)(?!{_REST_OF_A_FILE_NAME})"
    rf"|(?<![^\s(])--(?P<flag>[a-z][a-z-]*)(?!{_REST_OF_A_FILE_NAME})"
    rf"(?: (?P<value>{_QUOTED}|(?:{_NUMBER}|{_CHOICE})(?![\w-])))?"
)


class Mention(NamedTuple):
    """An option that a message names, by its keyword, and the value that it suggests, if any."""

    name: str
    value: str | bool | None = None


TABLES = Mention("kind", "table")
"""The advice to read a file as a table."""
_NO_KEYWORD = {TABLES: "read_table", Mention("json"): "to_dict()"}


def respell(message: str, spell: Callable[[Mention], str], keywords: Container[str] = ()) -> str:
    """Every flag, and these bare `keywords`. Quoted text and file names stay as they are."""

    def replace(found: re.Match[str]) -> str:
        if found["twice"] or found["keyword"] in keywords:
            return spell(Mention(found["twice"] or found["keyword"]))
        if found["command"]:
            return spell(TABLES)
        if not found["flag"]:
            return found[0]
        mention = _mention(found["flag"], found["value"])
        return found[0] if mention.name in _ONLY_ON_A_COMMAND_LINE else spell(mention)

    return _MENTION.sub(replace, message)


def for_python(message: str) -> str:
    """`--no-header` becomes `header=False`, and `--layout long` becomes `layout='long'`."""
    return respell(message, _as_keyword)


def as_flags(name: str, value: object) -> list[str]:
    """The other way: the words that give a keyword this value on the command line."""
    flags = {keyword: flag for flag, keyword in _KEYWORDS.items()}
    flag = flags.get(name, name).replace("_", "-")
    if value is False:
        return [f"--no-{flag}"] if name in _DETECTED else []
    return [f"--{flag}"] if value is True else [f"--{flag}", str(value)]


def _mention(flag: str, value: str | None) -> Mention:
    name = flag.removeprefix("no-").replace("-", "_")
    if name in _SWITCHES:
        return Mention(name, not flag.startswith("no-"))
    return Mention(_KEYWORDS.get(name, name), value)


def _as_keyword(mention: Mention) -> str:
    if mention in _NO_KEYWORD:
        return _NO_KEYWORD[mention]
    name, value = mention
    if isinstance(value, str) and not re.fullmatch(_QUOTED, value):
        is_number = re.fullmatch(_NUMBER, value) and not name.endswith(_NAMING_COLUMNS)
        value = value if is_number else repr(value)
    return f"{name}={'' if value is None else value}"
