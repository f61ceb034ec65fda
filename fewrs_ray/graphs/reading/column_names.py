"""What the name of a column says of its part in a graph."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from enum import Enum, auto

from fewrs_ray.parsing import cells

_PAIRS = (
    ("source", "target"),
    ("source", "destination"),
    ("sourceid", "targetid"),
    ("sourcenode", "targetnode"),
    ("src", "dst"),
    ("src", "dest"),
    ("from", "to"),
    ("fromid", "toid"),
    ("fromnode", "tonode"),
    ("fromnodeid", "tonodeid"),
    ("node1", "node2"),
    ("nodea", "nodeb"),
    ("id1", "id2"),
    ("user1", "user2"),
    ("vertex1", "vertex2"),
    ("sender", "receiver"),
    ("sender", "recipient"),
    ("origin", "destination"),
    ("startid", "endid"),
    ("head", "tail"),
    ("ego", "alter"),
)
_KINDS_OF_NODE = (
    "id name node user person friend contact parent child regulator tf gene protein bait prey "
    "predator follower followee citing cited author coauthor actor partner winner loser"
)
END_WORDS = (*(word for pair in _PAIRS for word in pair), *_KINDS_OF_NODE.split())
WEIGHT_WORDS = ("weight", "weights", "value", "count", "w")
_EDGE_NUMBER = re.compile(r"(?:edge|link|tie|e|)(?:id|no|nr|number|key|index)|edge|link")
_PLACE_IN_SERIES = re.compile(r"\d+(?:st|nd|rd|th)?|first|second|third|fourth|fifth|best")


class Role(Enum):
    TIME = auto()
    KIND = auto()
    """A type, a group or an identifier."""
    TIE = auto()
    UNKNOWN = auto()


_WORDS = {
    Role.TIME: "time|timestamp|timeset|date|datetime|year|month|week|day|hour|onset|terminus|t|ts"
    "|wave|period|step|frame|round|lag|since|until|when",
    Role.KIND: "type|kind|class|category|group|layer|label|colou?r|id|key|index|code|sex|gender",
    Role.TIE: "w|wt|n|(?:weight|value|count|tie|edge|link|friend|friendship|contact|interaction"
    "|connection|nomination|know|like|trust)s?|tied|linked|connected|nominated|adjacent|present"
    "|exists|strength|freq|frequency|advice",
}


def role_of(name: str) -> Role:
    """`tie_type` is a kind, and `contactTime` a time."""
    words = [word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", name)]
    fits = (role for role, known in _WORDS.items() if any(re.fullmatch(known, w) for w in words))
    return next(fits, Role.UNKNOWN)


def numbers_edges(name: str) -> bool:
    return bool(_EDGE_NUMBER.fullmatch(cells.plain(name)))


def series_of(header: Sequence[str]) -> dict[str, list[int]]:
    """The columns that are named alike but for a number, as friend1 and friend2 are."""
    series = defaultdict(list)
    for index, name in enumerate(header):
        series[_PLACE_IN_SERIES.sub("", cells.plain(name))].append(index)
    return {stem: columns for stem, columns in series.items() if len(columns) > 1}


def heads_edges(header: Sequence[str]) -> bool:
    """id1 and id2 are the ends of edges, unless id3 follows."""
    ends = customary_ends(header)
    longer = (columns for columns in series_of(header).values() if len(columns) > 2)
    return ends is not None and not any(ends[0] in columns for columns in longer)


def customary_ends(header: Iterable[str]) -> tuple[int, int] | None:
    whole = [cells.plain(name) for name in header]
    stems = [re.sub(r"(?:id|name|node|user)+$", "", name) for name in whole]
    for names in (whole, stems):
        if found := next((pair for pair in _PAIRS if set(pair) <= set(names)), None):
            return names.index(found[0]), names.index(found[1])
    return None
