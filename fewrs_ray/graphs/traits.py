"""What nulls can preserve of a graph, and what statistics can need of one."""

from fewrs_ray.core.declarations import Need

DEGREES = "every node's degree"
COLOUR_PAIRS = "the number of edges between each pair of colours"
SIMPLE = "no loop or repeated edge"
MUTUAL_ARCS = "every node's number of mutual arcs"
EDGES = "the edges themselves"
COLOUR_SIZES = "the number of nodes of each colour"

# What a statistic or a null can need of the data.

COLOURS = Need(
    "nodes of two colours or more",
    lambda graph: len(graph.colour_names) > 1,
    "Give --labels FILE, with a node and its colour on each line; --sheet and --label-sheet for "
    "the edges and labels of one workbook; or --label-column for an attribute of the nodes.",
)
DIRECTED = Need(
    "a directed graph",
    lambda graph: graph.directed,
    "Give --directed, if each edge runs from its first node to its second.",
)
UNDIRECTED = Need(
    "an undirected graph",
    lambda graph: not graph.directed,
    "Leave out --directed, and give --simplify to make one edge of two mutual arcs.",
)
SIMPLE_GRAPH = Need(
    f"a graph with {SIMPLE}",
    lambda graph: graph.is_simple,
    "Give --simplify, which drops them.",
)
NO_STRATA = Need(
    "a graph without strata, since it cannot keep them",
    lambda graph: graph.strata is None,
    "Leave out --within, or give --null labels.",
)

# What a statistic can need of the null.
SIMPLE_RESAMPLES = Need(
    f"resamples with {SIMPLE}",
    lambda kept: not kept.isdisjoint({SIMPLE, EDGES}),
    "Give --simple.",
)
DEGREES_KEPT = Need(
    f"a null that keeps {DEGREES}",
    lambda kept: DEGREES in kept,
    "Give --null cm or --null polaris.",
)
