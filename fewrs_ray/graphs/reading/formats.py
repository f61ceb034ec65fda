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
    from fewrs_ray.graphs.reading import gml, node_link, numbered_files, pajek, ucinet, xml_files

    readers = {
        "dimacs": numbered_files.read_dimacs,
        "gexf": xml_files.read_gexf,
        "gml": gml.read_gml,
        "graphml": xml_files.read_graphml,
        "matrix-market": numbered_files.read_matrix_market,
        "node-link": node_link.read_node_link,
        "pajek": pajek.read_pajek,
        "ucinet-dl": ucinet.read_dl,
    }
    return readers[file.format](file, options.encoding, request, notes)
