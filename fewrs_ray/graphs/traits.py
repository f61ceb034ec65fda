"""What nulls can preserve of a graph, and what statistics can need of one."""

from fewrs_ray.core.declarations import Need

DEGREES = "every node's degree"
COLOUR_PAIRS = "the number of edges between each pair of colours"
SIMPLE = "no loop or repeated edge"

COLOURS = Need(
    "nodes of two colours or more",
    lambda graph: len(graph.colour_names) > 1,
    "Give --labels FILE, with a node and its colour on each line; --sheet and --label-sheet for "
    "the edges and labels of one workbook; or --label-column for an attribute of the nodes.",
)
