"""Real results whose answers are known in advance."""

import itertools

import networkx as nx
import numpy as np
import pyarrow as pa

import fewrs_ray as fr

ODD_NAMES = [
    "<script>document.title = 'ran'</script>",
    '"><img src=x onerror=alert(1)>',
    "=1+1",
    "$\\frac{a$ b_^$",
    "\x1b[31mred\x07\x9b",
    "two\nlines\r\u2028",
    "\u202eright to left",
    "日本語 🙂",
    "{{ 7 * 7 }}",
    "long" * 200,
]


def scripted(observed, null_values, **options):
    """A run whose null gives these values in turn, one for each resample."""
    turns = itertools.cycle(null_values)
    result = fr.run(
        observed, null=lambda data, rng: next(turns), statistic=lambda data: data, seed=0, **options
    )
    return result.to_dict()


def shifted(shifts, **options):
    """Each analysis lies so many deviations from a standard normal null."""
    return fr.run(
        shifts,
        null=lambda data, rng: dict(zip(data, rng.normal(size=len(data)), strict=True)),
        statistic=lambda data: data,
        seed=0,
        **options,
    ).to_dict()


def oddly_named():
    return shifted(dict(zip(ODD_NAMES, itertools.cycle([900.0, 0.0, 400.0, -300.0]))))


def karate():
    club = nx.karate_club_graph()
    sides = np.array([club.nodes[node]["club"] == "Officer" for node in club])
    names = pa.array([f"member {node}" for node in club])
    return fr.Graph(np.array(club.edges), sides, names, ("Mr. Hi", "Officer"))


def homophily(top_nodes=None, **options):
    statistic = fr.Homophily(top_nodes=top_nodes)
    return fr.run(karate(), null="cm", statistic=statistic, seed=0, **options).to_dict()


def subgroups(*, planted=True, top=100, **options):
    """Planted, the target is `smoker = yes`. Otherwise one row alone tilts the rates."""
    names = ["smoker", "city", "sport", "pet", "hidden"]
    rows = [
        dict(zip(names, row, strict=True)) for row in itertools.product(["yes", "no"], repeat=5)
    ]
    for row in rows:
        hidden = row.pop("hidden")
        row["ill"] = row["smoker"] if planted else hidden
    rows = rows * 10 + ([] if planted else rows[:1])
    table = fr.read_table(pa.Table.from_pylist(rows), target="ill", positive="yes")
    statistic = fr.Subgroups(top=top)
    return fr.run(table, null="permutation", statistic=statistic, seed=0, **options).to_dict()


def itemsets(min_count=20):
    baskets = [{"tea", "jam"}] * 50 + [{"oat"}] * 150
    statistic = fr.EachItemset(min_count=min_count)
    data = fr.read_transactions(baskets)
    return fr.run(data, null="independent", statistic=statistic, seed=0).to_dict()


EVERY_SHAPE = {
    "one analysis": homophily,
    "far away": lambda: scripted(1_293_456, range(1_200_000, 1_200_059)),
    "far below": lambda: scripted(-1e6, range(59), alternative="less"),
    "two-sided": lambda: shifted({"mean": -40.0}, alternative="two-sided"),
    "long labels": lambda: scripted(1_293_456, range(1_199_787, 1_200_200, 7)),
    "spread out": lambda: shifted({"a": 43.0, "b": 1600.0, "c": 0.0, "d": -35.0, "e": -900.0}),
    "constant null": lambda: scripted(3, [3]),
    "early stop": lambda: scripted(3, [5], early_stop=True),
    "top nodes": lambda: homophily(20, step_down=True),
    "odd names": oddly_named,
    "subgroups": lambda: subgroups(alternative="less"),
    "no subgroup": lambda: subgroups(planted=False),
    "itemsets": itemsets,
    "no itemset": lambda: itemsets(100),
}
