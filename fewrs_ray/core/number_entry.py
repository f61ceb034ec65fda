"""Numbers as people type them into a flag or a form."""

import re


def typed_number(text: str) -> float:
    """Also 2% and 0,02. Any other comma may stand between thousands, so it raises ValueError."""
    text = text.strip()
    if percentage := re.fullmatch(r"(\d+(?:[.,]\d{1,2}|\.\d+)?) ?%", text):
        return float(f"{percentage[1].replace(',', '.')}e-2")
    return float(text.replace(",", ".") if text.startswith("0,") else text)
