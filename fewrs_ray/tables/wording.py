"""How reports speak of subgroups: of rates or means, and against the table or the strata."""

import math
from collections.abc import Mapping
from typing import Any

from fewrs_ray.core.declarations import Wording
from fewrs_ray.core.errors import counted


def wording_of(descriptions: Mapping[str, str], size_power: float) -> Wording:
    measure, subject = ("mean", "{outcome}") if "outcome" in descriptions else ("rate", "{target}")
    reference, claim = f"the overall {measure}", "the null model gives"
    if "strata" in descriptions:
        reference = f"the {measure} expected from its rows' strata"
        claim = "the strata account for"
    share = "a subgroup's share of the rows"
    if size_power != 1:
        share += f" to the power {size_power:g}"
    return Wording(
        noun="subgroup",
        value="quality",
        definition=f"{share}, times its {measure} minus {reference}",
        verbs=("has", "have"),
        claim=f"a {{clearly}}{{direction}} {measure} of {subject} than {claim}",
        caveat="Subgroups overlap, so one effect can show in many of them.",
        shares=("rate", "overall_rate", "expected_rate"),
    )


def in_plain_terms(analysis: Mapping[str, Any]) -> str:
    measure, rows = "mean" if "mean" in analysis else "rate", counted(analysis["size"], "row")
    own, other, where = analysis[measure], analysis[f"overall_{measure}"], "overall"
    if f"expected_{measure}" in analysis:
        other, where = analysis[f"expected_{measure}"], "expected from their strata"
    if measure == "rate":
        digits = _digits_for(own, other, least=2)
        # A rate just under 100% must not read as all.
        own, other = (_rounded(100 * x, _digits_for(x, 1, digits, 1)) for x in (own, other))
        return f"{own}% of {rows}, against {other}% {where}"
    digits = _digits_for(own, other, least=3)
    return f"a mean of {_rounded(own, digits)} in {rows}, against {_rounded(other, digits)} {where}"


def _digits_for(one: float, other: float, least: int, steps: int = 3) -> int:
    """Enough that the two lie so many steps of the last digit apart."""
    if one == other:
        return least
    last = math.floor(math.log10(abs(one - other) / steps))
    first = math.ceil(math.log10(max(abs(one), abs(other))))
    return min(15, max(least, first - last))


def _rounded(value: float, digits: int) -> str:
    if not 1e-4 <= abs(value) < 1e15:
        return f"{value + 0.0:.{digits}g}"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    return f"{value:,.{decimals}f}"
