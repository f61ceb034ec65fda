"""How a file is read, for a terminal."""

from collections.abc import Mapping
from itertools import islice, zip_longest
from typing import Any

from fewrs_ray.report.formats import columns_taken, inert

_LONGEST_CELL = 22
_MOST_COLUMNS = 200
_MOST_COLOURS = 12
_ONLY_THE_FILE = (
    "This is the file alone. Labels, or a column named in an option, can also reveal a header.\n"
    "To see what a test reads, add --labels, --target or --kind graph|transactions|table."
)


def inspection_text(found: Mapping[str, Any]) -> str:
    facts = {
        "File": found["file"],
        "Format": found["format"],
        "Packed as": found["compression"],
        "Encoding": found["encoding"],
        "Separator": found["separator"],
        "Header": {True: "yes", False: "none seen", None: None}[found["header"]],
        "Nodes": f"{found['n_nodes']:,}" if "n_nodes" in found else None,
        "Attributes": ", ".join(found.get("node_attributes", ())),
        "Edges" if "n_nodes" in found else "Rows": f"{found['n_rows']:,}",
    }
    return f"{_laid_out(facts, found)}\n\n{_ONLY_THE_FILE}"


def reading_text(found: Mapping[str, Any]) -> str:
    """What a reader made of the file."""
    facts = {"File": found["file"], "Read as": found["kind"]}
    facts |= {name.capitalize(): f"{count:,}" for name, count in found["summary"].items()}
    if colours := found.get("colours"):
        sizes = [f"{name} ({size:,})" for name, size in islice(colours.items(), _MOST_COLOURS)]
        facts["Colours"] += ": " + ", ".join(sizes) + ", ..." * (len(colours) > len(sizes))
    if "types" in found:
        facts["Target"] = found["target"]
        typed = zip(found["columns"], found["types"], strict=True)
        found = {**found, "columns": [f"{name} ({kind})" for name, kind in typed]}
    return _laid_out(facts, found)


def _laid_out(facts: Mapping[str, Any], found: Mapping[str, Any]) -> str:
    lines = [f"{label:<12}{inert(fact)}" for label, fact in facts.items() if fact]
    lines += [f"{'Note':<12}{inert(note)}" for note in found["notes"]]
    if found["columns"]:
        return "\n".join([*lines, "", "Each column, with its first values:", *_by_column(found)])
    rows = (" | ".join(inert(cell) for cell in row) for row in found["first_rows"])
    return "\n".join([*lines, "", "The first rows:", *(f"  {inert(row, 200)}" for row in rows)])


def _by_column(found: Mapping[str, Any]) -> list[str]:
    names = [inert(name) for name in found["columns"][:_MOST_COLUMNS]]
    width = max(map(columns_taken, names))
    lines = []
    for name, *values in list(zip_longest(names, *found["first_rows"]))[: len(names)]:
        cells = " | ".join(inert(value or "", _LONGEST_CELL) for value in values)
        lines.append(f"  {name}{' ' * (width - columns_taken(name))}  {cells}")
    more = len(found["columns"]) - len(names)
    return [*lines, f"  and {more:,} more; --json has them all"] if more else lines
