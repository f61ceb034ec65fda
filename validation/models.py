"""Data drawn exactly from each null, with no chain and no code of the product's samplers.

In each model the chance of a data set depends only on what one null preserves. Given those
totals, whatever they turn out to be, the data set is therefore uniform over that null's space.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.random import Generator

import fewrs_ray as fr
from fewrs_ray.core.arrays import Flags, Floats
from validation.study import Draw


def graph(
    rng: Generator,
    *,
    simple: bool = False,
    alike: float = 1,
    n_nodes: int = 40,
    density: float = 0.35,
) -> fr.Graph:
    """A graph's chance is the product of its edges' weights, and a weight is x(u) x(v).

    That is `cm`. An edge within a colour weighs `alike` times more than one across, which is
    `polaris`.
    """
    u, v = np.triu_indices(n_nodes, int(simple))
    colours, activity = np.arange(n_nodes) % 2, np.arange(1, n_nodes + 1) ** -0.25
    weights = density * activity[u] * activity[v]
    weights /= np.where(colours[u] == colours[v], 1, alike)
    counts = _coins(rng, weights).astype(int) if simple else rng.geometric(1 - weights) - 1
    edges = np.repeat(np.column_stack([u, v]), counts, axis=0)
    names = pa.array(map(str, range(n_nodes)))
    return fr.Graph(edges.astype(np.int32), colours.astype(np.int32), names, ("red", "blue"))


def independent_cells(rng: Generator, n_rows: int = 100, n_items: int = 10) -> Flags:
    """Each item has a chance of its own in every row, which is `independent`."""
    return _coins(rng, np.tile(_item_odds(n_items), (n_rows, 1)))


def rasch_cells(rng: Generator, n_rows: int = 100, n_items: int = 10) -> Flags:
    """The odds of a cell are its row's times its item's, which is `gmmt`."""
    return _coins(rng, np.outer(np.geomspace(0.15, 5, n_rows), _item_odds(n_items)))


def bag_cells(rng: Generator, n_items: int = 10, density: float = 1) -> Flags:
    """A bag's chance is the product of its rows' weights, with no factor for their orders.

    A weight depends on the row's length and is a product over its items, which is `alice`.
    Short rows repeat often, so these bags are far from those of uniform matrices.
    """
    rows = (np.arange(1, 2**n_items)[:, None] >> np.arange(n_items) & 1).astype(np.bool_)
    weights = np.exp(rows @ np.log(_item_odds(n_items)))
    counts = rng.geometric(1 - density * weights) - 1
    return rng.permutation(np.repeat(rows, counts, axis=0))


def baskets(cells: Flags) -> fr.Transactions:
    offsets = np.r_[0, np.cumsum(cells.sum(axis=1))]
    names = tuple(map(str, range(cells.shape[1])))
    return fr.Transactions(offsets, cells.nonzero()[1].astype(np.int32), names)


def table(rng: Generator, effect: float = 0, n_rows: int = 200) -> fr.Table:
    """Correlated numbers, categories and gaps. Only the column `cause` can move the target."""
    shared, cause = rng.normal(size=n_rows), rng.random(n_rows) < 0.4
    columns = {
        "cause": np.where(cause, "yes", "no"),
        "height": shared + rng.normal(size=n_rows),
        "weight": pa.array(shared + rng.normal(size=n_rows), mask=rng.random(n_rows) < 0.1),
        "visits": rng.poisson(np.exp(shared / 2)).astype(float),
        "region": rng.choice(list("abcd"), n_rows, p=[0.5, 0.3, 0.15, 0.05]),
    }
    return fr.Table(pa.table(columns), rng.random(n_rows) < 0.3 + effect * cause, "outcome = 1")


def normals(count: int) -> Draw:
    return lambda rng: rng.normal(size=count)


def fresh_normals(data: Floats, rng: Generator) -> Floats:
    """A user's own exact null."""
    return rng.normal(size=len(data))


def itself(data: Any) -> Any:
    """A statistic for data that already are their analyses."""
    return data


def _coins(rng: Generator, odds: Floats) -> Flags:
    return rng.random(odds.shape) < odds / (1 + odds)


def _item_odds(n_items: int) -> Floats:
    return np.linspace(0.8, 0.4, n_items)


def _baskets_of(cells: Callable[[Generator], Flags]) -> Draw:
    return lambda rng: baskets(cells(rng))


@dataclass(frozen=True)
class Model:
    null: Any
    draw: Draw
    statistics: dict[str, Any]


_OF_GRAPHS = {"homophily": fr.Homophily(), "top nodes": fr.Homophily(top_nodes=5)}
_OF_BASKETS = {
    "count": fr.FrequentItemsets(min_count=6),
    "by size": fr.FrequentItemsets(min_count=6, by_size=True),
    "each": fr.EachItemset(min_count=6),
}

MODELS = {
    "cm": Model(fr.ConfigurationModel(), graph, _OF_GRAPHS),
    "simple cm": Model(fr.ConfigurationModel(simple=True), partial(graph, simple=True), _OF_GRAPHS),
    "polaris": Model(fr.Polaris(), partial(graph, alike=3, density=0.6), _OF_GRAPHS),
    "simple polaris": Model(
        fr.Polaris(simple=True), partial(graph, simple=True, alike=3, density=0.6), _OF_GRAPHS
    ),
    "gmmt": Model(fr.GMMT(), _baskets_of(rasch_cells), _OF_BASKETS),
    "alice": Model(fr.Alice(), _baskets_of(bag_cells), _OF_BASKETS),
    "independent": Model(fr.Independent(), _baskets_of(independent_cells), _OF_BASKETS),
    "permutation": Model(fr.Permutation(), table, {"subgroups": fr.Subgroups(depth=3, top=1)}),
}
