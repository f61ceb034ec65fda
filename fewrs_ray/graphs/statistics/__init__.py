"""The statistics of graphs. The catalogue finds each one here, so none may load Numba early."""

from fewrs_ray.graphs.statistics.homophily import Homophily as Homophily
