"""The commands that test a file, one for each kind of data."""

from pathlib import Path
from typing import Annotated

from fewrs_ray.cli.flags import (
    Simple,
    Testing,
    argument,
    described,
    flag,
    number,
    option,
    whole,
)
from fewrs_ray.cli.reading import (
    GraphReading,
    TableReading,
    TextReading,
    TransactionReading,
)
from fewrs_ray.core.errors import InputError


def graph(
    edges: Annotated[Path, argument("EDGES", "An edge list, or a GML, GraphML or .mtx file.")],
    *,
    null: Annotated[str, option("cm|polaris", "Keep degrees; or colour-pair counts too.")] = "",
    simple: Simple = False,
    top_nodes: Annotated[int | None, whole("K", "Test each of the K best-linked nodes.")] = None,
    reading: GraphReading,
    text: TextReading,
    testing: Testing,
) -> None:
    """Does like link to like more than chance allows?"""
    from fewrs_ray.cli.running import run_test

    model = described(null, simple=simple or None)
    statistic = described("homophily", top_nodes=top_nodes)
    run_test("graph", edges, reading.given() | text.given(), model, statistic, testing)


def itemsets(
    file: Annotated[Path, argument("FILE", "Baskets, (transaction, item) pairs or a 0/1 table.")],
    *,
    null: Annotated[str, option("gmmt|alice|independent", "Which margins to keep.")] = "",
    min_support: Annotated[
        float | None, number("FRACTION", "The share of rows that makes an itemset frequent.")
    ] = None,
    min_count: Annotated[int | None, whole("N", "The same as a number of rows.")] = None,
    by_size: Annotated[bool, flag("--by-size", "Test the count of each size, 1 to 10.")] = False,
    each: Annotated[bool, flag("--each", "Find which itemsets are significant.")] = False,
    top: Annotated[int | None, whole("K", "The most itemsets that --each lists. [100]")] = None,
    budget: Annotated[int | None, whole("STEPS", "The most work for mining once.")] = None,
    reading: TransactionReading,
    text: TextReading,
    testing: Testing,
) -> None:
    """Are the frequent itemsets more than the margins explain?"""
    from fewrs_ray.cli.running import run_test

    if by_size and each:
        raise InputError("--by-size and --each are two different tests. Give one of them.")
    if top is not None and not each:
        raise InputError("--top limits the list that --each gives. Add --each, or leave it out.")
    statistic = described(
        "each_itemset" if each else "itemsets",
        min_support=min_support,
        min_count=min_count,
        by_size=by_size or None,
        top=top,
        budget=budget,
    )
    reader_options = reading.given() | text.given()
    run_test("transactions", file, reader_options, described(null), statistic, testing)


def subgroups(
    file: Annotated[Path, argument("FILE", "A table: CSV, Parquet, Excel or ARFF.")],
    *,
    reading: TableReading,
    depth: Annotated[int | None, whole("Z", "The most conditions in a subgroup. [2]")] = None,
    cuts: Annotated[int | None, whole("N", "Quantiles at which numbers are cut. [4]")] = None,
    top: Annotated[int | None, whole("K", "The most subgroups to list. [100]")] = None,
    all_variants: Annotated[
        bool, flag("--all-variants", "List every description of the same rows.")
    ] = False,
    null: Annotated[str, option("permutation", "Shuffle the target.")] = "permutation",
    text: TextReading,
    testing: Testing,
) -> None:
    """Which combinations of conditions really go with the outcome?"""
    from fewrs_ray.cli.running import run_test

    statistic = described("subgroups", depth=depth, cuts=cuts, top=top, all_variants=all_variants)
    reader_options = reading.required() | text.given()
    run_test("table", file, reader_options, described(null), statistic, testing)
