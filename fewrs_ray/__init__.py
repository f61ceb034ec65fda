"""Is a mined pattern more than chance? Family-wise error control from 59 resamples.

The names below are the public interface. Each is imported when it is first used.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fewrs_ray.core.version import VERSION

__version__ = VERSION

if TYPE_CHECKING:
    from fewrs_ray.api import decide as decide
    from fewrs_ray.api import dry_run as dry_run
    from fewrs_ray.api import resamples as resamples
    from fewrs_ray.api import run as run
    from fewrs_ray.client import Client as Client
    from fewrs_ray.core.errors import FewrsError as FewrsError
    from fewrs_ray.core.errors import InputError as InputError
    from fewrs_ray.custom import MarkovChain as MarkovChain
    from fewrs_ray.graphs.data import Graph as Graph
    from fewrs_ray.graphs.nulls import ConfigurationModel as ConfigurationModel
    from fewrs_ray.graphs.nulls import Polaris as Polaris
    from fewrs_ray.graphs.nulls import ShuffledLabels as ShuffledLabels
    from fewrs_ray.graphs.read import read_graph as read_graph
    from fewrs_ray.graphs.statistics.colour_pairs import ColourPairs as ColourPairs
    from fewrs_ray.graphs.statistics.degree_mixing import Assortativity as Assortativity
    from fewrs_ray.graphs.statistics.degree_mixing import RichClub as RichClub
    from fewrs_ray.graphs.statistics.homophily import Homophily as Homophily
    from fewrs_ray.graphs.statistics.modularity import Modularity as Modularity
    from fewrs_ray.graphs.statistics.motifs import Reciprocity as Reciprocity
    from fewrs_ray.graphs.statistics.motifs import Triads as Triads
    from fewrs_ray.graphs.statistics.small_world import Clustering as Clustering
    from fewrs_ray.graphs.statistics.small_world import Distance as Distance
    from fewrs_ray.graphs.statistics.small_world import Transitivity as Transitivity
    from fewrs_ray.inference.plans import plan as plan
    from fewrs_ray.result import Result as Result
    from fewrs_ray.tables.data import Table as Table
    from fewrs_ray.tables.nulls import Permutation as Permutation
    from fewrs_ray.tables.read import read_table as read_table
    from fewrs_ray.tables.statistics import Subgroups as Subgroups
    from fewrs_ray.transactions.data import Transactions as Transactions
    from fewrs_ray.transactions.nulls import GMMT as GMMT
    from fewrs_ray.transactions.nulls import Alice as Alice
    from fewrs_ray.transactions.nulls import Independent as Independent
    from fewrs_ray.transactions.read import read_transactions as read_transactions
    from fewrs_ray.transactions.statistics import EachItemset as EachItemset
    from fewrs_ray.transactions.statistics import FrequentItemsets as FrequentItemsets
    from fewrs_ray.transactions.statistics.matrix import NODF as NODF
    from fewrs_ray.transactions.statistics.matrix import CScore as CScore
    from fewrs_ray.transactions.statistics.matrix import Pairs as Pairs

_NAMES_BY_MODULE = {
    "api": "decide dry_run resamples run",
    "client": "Client",
    "core.errors": "FewrsError InputError",
    "custom": "MarkovChain",
    "graphs.data": "Graph",
    "graphs.nulls": "ConfigurationModel Polaris ShuffledLabels",
    "graphs.read": "read_graph",
    "graphs.statistics.colour_pairs": "ColourPairs",
    "graphs.statistics.degree_mixing": "Assortativity RichClub",
    "graphs.statistics.homophily": "Homophily",
    "graphs.statistics.modularity": "Modularity",
    "graphs.statistics.motifs": "Reciprocity Triads",
    "graphs.statistics.small_world": "Clustering Distance Transitivity",
    "inference.plans": "plan",
    "result": "Result",
    "tables.data": "Table",
    "tables.nulls": "Permutation",
    "tables.read": "read_table",
    "tables.statistics": "Subgroups",
    "transactions.data": "Transactions",
    "transactions.nulls": "GMMT Alice Independent",
    "transactions.read": "read_transactions",
    "transactions.statistics": "EachItemset FrequentItemsets",
    "transactions.statistics.matrix": "CScore NODF Pairs",
}

if not TYPE_CHECKING:
    __all__ = sorted(["__version__", *" ".join(_NAMES_BY_MODULE.values()).split()])


def __getattr__(name: str) -> Any:
    for module, names in _NAMES_BY_MODULE.items():
        if name in names.split():
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(globals()["__all__"])
