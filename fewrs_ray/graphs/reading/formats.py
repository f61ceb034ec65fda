"""Choosing the reader for a file's format."""

from fewrs_ray.graphs.reading.edge_files import read_edge_file
from fewrs_ray.graphs.reading.request import Request
from fewrs_ray.graphs.reading.structure import Structure
from fewrs_ray.parsing.dialect import Dialect
from fewrs_ray.parsing.files import InputFile
from fewrs_ray.parsing.signatures import GRAPH_FORMATS


def read_graph_file(
    file: InputFile, options: Dialect, request: Request, notes: list[str]
) -> Structure:
    options.require_fit(file)
    if file.format not in GRAPH_FORMATS:
        return read_edge_file(file, options, request, notes)
    from fewrs_ray.graphs.reading import gml, graphml, matrix_market

    readers = {
        "gml": gml.read_gml,
        "graphml": graphml.read_graphml,
        "matrix-market": matrix_market.read_matrix_market,
    }
    return readers[file.format](file, options.encoding, notes)
