"""Is a mined pattern more than chance? Family-wise error control from 59 resamples.

The names below are the public interface. Each is imported when it is first used.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fewrs_ray.core.version import VERSION as __version__

if TYPE_CHECKING:
    from fewrs_ray.api import decide, dry_run, resamples, run
    from fewrs_ray.client import Client
    from fewrs_ray.core.errors import FewrsError, InputError
    from fewrs_ray.custom import MarkovChain
    from fewrs_ray.graphs.data import Graph
    from fewrs_ray.graphs.nulls import ConfigurationModel, Polaris
    from fewrs_ray.graphs.read import read_graph
    from fewrs_ray.graphs.statistics import Homophily
    from fewrs_ray.inference.plans import plan
    from fewrs_ray.result import Result
    from fewrs_ray.tables.data import Table
    from fewrs_ray.tables.nulls import Permutation
    from fewrs_ray.tables.read import read_table
    from fewrs_ray.tables.statistics import Subgroups
    from fewrs_ray.transactions.data import Transactions
    from fewrs_ray.transactions.nulls import GMMT, Alice, Independent
    from fewrs_ray.transactions.read import read_transactions
    from fewrs_ray.transactions.statistics import EachItemset, FrequentItemsets

_NAMES_BY_MODULE = {
    "api": "decide dry_run resamples run",
    "client": "Client",
    "core.errors": "FewrsError InputError",
    "custom": "MarkovChain",
    "graphs.data": "Graph",
    "graphs.nulls": "ConfigurationModel Polaris",
    "graphs.read": "read_graph",
    "graphs.statistics": "Homophily",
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
}

__all__ = [
    "GMMT",
    "Alice",
    "Client",
    "ConfigurationModel",
    "EachItemset",
    "FewrsError",
    "FrequentItemsets",
    "Graph",
    "Homophily",
    "Independent",
    "InputError",
    "MarkovChain",
    "Permutation",
    "Polaris",
    "Result",
    "Subgroups",
    "Table",
    "Transactions",
    "__version__",
    "decide",
    "dry_run",
    "plan",
    "read_graph",
    "read_table",
    "read_transactions",
    "resamples",
    "run",
]


def __getattr__(name: str) -> Any:
    for module, names in _NAMES_BY_MODULE.items():
        if name in names.split():
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
