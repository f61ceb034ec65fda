"""The ways in which people and spreadsheets spell yes, no and nothing, in lower case."""

MISSING = frozenset({"", "?", "na", "n/a", "nan", "null", "#n/a", "<na>", "nat", "\\n", "n.a."})
"""Spellings of a missing value in a table."""
NO_NUMBER = MISSING | {"-", "--", ".", "..", "none", "missing", "\u2013", "\u2014"}
"""These may be categories, and mean that a value is missing only among numbers or dates."""

# A spreadsheet saves TRUE and FALSE in its user's language.
_ANSWERS = (
    ("true", "false"),
    ("t", "f"),
    ("yes", "no"),
    ("y", "n"),
    ("wahr", "falsch"),
    ("ja", "nein"),
    ("vrai", "faux"),
    ("oui", "non"),
    ("verdadero", "falso"),
    ("sí", "no"),
    ("si", "no"),
    ("vero", "falso"),
    ("sì", "no"),
    ("verdadeiro", "falso"),
    ("sim", "não"),
    ("waar", "onwaar"),
    ("ja", "nee"),
    ("sant", "falskt"),
    ("ja", "nej"),
    ("prawda", "fałsz"),
    ("tak", "nie"),
    ("истина", "ложь"),
    ("да", "нет"),
)
YES = frozenset(yes for yes, _ in _ANSWERS)
NO = frozenset(no for _, no in _ANSWERS)
TICKS = frozenset({"x", "✓", "✔"})
"""These mean yes where a blank means no."""
