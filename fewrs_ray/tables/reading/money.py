"""Numbers as accounts write them: with a currency, and in brackets when negative."""

import pyarrow as pa
import pyarrow.compute as pc

from fewrs_ray.parsing import cells

_CODES = (
    "usd|eur|gbp|chf|jpy|cny|rmb|inr|aud|cad|nzd|sek|nok|dkk|isk|pln|czk|huf|ron|rub|uah|try|brl|"
    "mxn|ars|clp|cop|zar|ngn|kes|krw|sgd|hkd|twd|thb|idr|myr|php|vnd|ils|aed|sar"
)
_CURRENCY = rf"(?:[A-Z]{{0,2}}\p{{Sc}}|(?i:{_CODES}|euros?|kr\.?|zł|kč|lei)|Ft|Rs\.?|Fr\.)"
_AMOUNT = r"[-+(]?[.,]?\d(?:[\d.,' ]*\d)?\)?"


def without_currency(values: pa.Array) -> pa.Array:
    """Amounts in several currencies cannot be compared, so they are left as they are."""
    before, after = rf"([-+(]?)({_CURRENCY}) ?({_AMOUNT})", rf"({_AMOUNT}) ?({_CURRENCY})(\)?)"
    is_money = cells.matches(values, f"{before}|{after}")
    if is_money.any():
        signs = pc.replace_substring_regex(cells.select(values, is_money), r"[-+()\d.,' ]", "")
        if len(pc.utf8_lower(signs).unique()) > 1:
            return values
        for pattern in (before, after):
            values = pc.replace_substring_regex(values, f"^{pattern}$", r"\1\3")
    elif cells.matches(values, r"\(\d+\)|\D*").all():
        return values  # (1), (2), ... are codes
    return pc.replace_substring_regex(values, r"^\(([\d.,' ]+)\)$", r"-\1")
