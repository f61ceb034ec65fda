import csv
import math
from itertools import combinations

import numpy as np
import pytest
from hypothesis import assume, given

import fewrs_ray as fr
from fewrs_ray.core.protocols import no_tick
from tests.refusals import refused
from tests.transactions import naive
from tests.transactions.naive import as_matrix, baskets, from_matrix, from_rows, random_baskets


def observe(statistic, data):
    return statistic.prepare(data, fr.GMMT(), "two-sided").observe(data, no_tick)


def pair_counts(data, **options):
    observed = observe(fr.Pairs(**options), data)
    pairs = list(zip(observed.details["first"], observed.details["second"], strict=True))
    assert observed.names == [", ".join(pair) for pair in pairs]
    return dict(zip(map(frozenset, pairs), observed.values, strict=True))


def holders_of(data):
    rows = as_matrix(data)
    return {
        data.item_names[item]: {index for index, row in enumerate(rows) if item in row}
        for item in naive.supports(rows)
    }


def check_against_definitions(data):
    holders = holders_of(data)
    assert pair_counts(data) == {
        frozenset((a, b)): len(holders[a] & holders[b]) for a, b in combinations(holders, 2)
    }
    items = list(combinations(holders.values(), 2))
    (c_score,) = observe(fr.CScore(), data).values
    assert c_score == pytest.approx(np.mean([len(a - b) * len(b - a) for a, b in items]))
    rows = combinations([set(row) for row in as_matrix(data) if row], 2)
    nested = [len(a & b) / min(len(a), len(b)) for a, b in (*items, *rows) if len(a) != len(b)]
    (nodf,) = observe(fr.NODF(), data).values
    assert nodf == pytest.approx(100 * sum(nested) / (len(items) + math.comb(data.n_rows, 2)))


@given(naive.small_data())
def test_the_statistics_follow_their_definitions(data):
    assume(np.count_nonzero(data.supports) > 1)
    check_against_definitions(data)


@pytest.mark.parametrize(
    ("n_rows", "n_items", "length"), [(300, 150, 4), (12, 400, 150), (90, 600, 12), (300, 70, 30)]
)
def test_they_do_so_in_every_layout(n_rows, n_items, length):
    cells = random_baskets(np.random.default_rng(0), n_rows, n_items, length)
    check_against_definitions(from_matrix(cells))


def test_a_wide_matrix_gets_its_c_score_from_pairs_of_rows():
    cells = np.random.default_rng(0).random((10, 900)) < 0.5
    data = from_matrix(cells := cells[:, cells.any(axis=0)])
    assert fr.CScore().prepare(data, fr.GMMT(), "two-sided").pairs_rows
    alone = cells.T.astype(int) @ ~cells
    wanted = (alone * alone.T).sum() / 2 / math.comb(len(alone), 2)
    assert observe(fr.CScore(), data).values == pytest.approx([wanted], rel=1e-14)


def test_min_count_chooses_the_items_and_keeps_pairs_that_never_meet():
    assert pair_counts(baskets("a c / a / b / b d"), min_count=2) == {frozenset("ab"): 0}


def test_too_many_pairs_are_refused_with_the_least_count_that_does():
    data = from_rows([range(3000), range(1500), range(1414), range(5)])
    with refused("4,498,500 pairs.*at most 1,000,000.*--min-count 3, which leaves 998,991"):
        fr.Pairs().prepare(data, fr.GMMT(), "two-sided")
    with refused("--min-count 3,"):
        fr.Pairs(min_count=2).prepare(data, fr.GMMT(), "two-sided")
    assert fr.Pairs(min_count=3).prepare(data, fr.GMMT(), "two-sided").n_pairs == 998_991


def test_too_few_pairs_are_refused_with_the_highest_count_that_does():
    with refused("--min-count 2 or less"):
        fr.Pairs(min_count=3).prepare(baskets("a b / a b / a c"), fr.GMMT(), "two-sided")


def test_items_are_not_chosen_by_supports_that_the_null_changes():
    data, other = baskets("a b / a b / a c"), baskets("a b / a c / a c")
    with refused("changes the items' supports"):
        fr.Pairs(min_count=2).prepare(data, None, "two-sided").evaluate(other, no_tick)
    every_pair = fr.Pairs().prepare(data, None, "two-sided")
    assert every_pair.evaluate(other, no_tick).tolist() == [1, 2, 0]


@pytest.mark.parametrize("name", ["darwin-finches", "west-indies-finches", "laml-top"])
def test_the_reference_values_hold(public_data, name):
    data = fr.read_transactions(public_data / f"reference/{name}.csv", items="rows")
    found = pair_counts(data) | {
        s.name: observe(s, data).values[0] for s in (fr.CScore(), fr.NODF())
    }
    with (public_data / "reference/expected.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["file"] == f"{name}.csv"]
    wanted = {
        frozenset(row["analysis"].split(" | ")) if row["analysis"] else row["statistic"]: float(
            row["observed"]
        )
        for row in rows
    }
    assert found == pytest.approx(wanted, rel=1e-8)


def test_genes_that_seem_to_lie_in_rows_are_not_taken_for_patients(tmp_path):
    path = tmp_path / "genes.csv"
    path.write_text("Gene,p1,p2,p3\nTP53,1,0,1\nKRAS,0,1,1\nRB1,1,1,0\n")
    with pytest.raises(fr.InputError, match="items='rows'"):
        fr.run(fr.read_transactions(path), statistic="pairs")
    for items, name in (("rows", "TP53"), ("columns", "p1")):
        result = fr.run(fr.read_transactions(path, items=items), statistic="pairs")
        assert any(name in analysis["name"] for analysis in result.analyses)
