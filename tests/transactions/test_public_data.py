import csv
from functools import cache

import pytest

import fewrs_ray as fr
from fewrs_ray.core.protocols import no_tick
from tests.transactions.naive import as_matrix, baskets

FILES = ["foodmart", "chess", "mushroom", "BMS1", "retail", "connect"]

read = cache(fr.read_transactions)


def expected_row(folder, name, null):
    with (folder / "expected.csv").open() as file:
        (row,) = (r for r in csv.DictReader(file) if (r["name"], r["null"]) == (name, null))
    return row


@pytest.mark.parametrize("null", ["gmmt", "alice"])
@pytest.mark.parametrize("name", FILES[:4])
def test_defaults_reach_the_long_run_mean(public_data, name, null):
    """The validation's `paper_tables` holds the larger files to the same marks."""
    row = expected_row(public_data, name, null)
    statistic = fr.FrequentItemsets(min_support=float(row["min_support"]))
    result = fr.run(read(public_data / row["file"]), null=null, statistic=statistic, seed=0)
    (analysis,) = result.analyses
    assert analysis["observed"] == int(row["observed"])
    assert abs(analysis["null_mean"] - float(row["null_mean"])) <= float(row["tolerance"])
    assert analysis["significant"] == (row["significant"] == "yes")


@pytest.mark.parametrize("name", FILES)
def test_counts_by_size_equal_pyfim(public_data, name):
    fim = pytest.importorskip("fim")
    row = expected_row(public_data, name, "gmmt")
    data = read(public_data / row["file"])
    statistic = fr.FrequentItemsets(min_support=float(row["min_support"]), by_size=True)
    observed = statistic.prepare(data, fr.GMMT(), "greater").observe(data, no_tick)
    # The empty row keeps pyfim from leaving out the singleton of an item that is in every row.
    spectrum = fim.fpgrowth(
        [*as_matrix(data), ()], supp=-observed.facts["min_count"], zmax=10, report="#"
    )
    wanted = [sum(n for (size, _), n in spectrum.items() if size == k) for k in range(1, 11)]
    assert observed.values.tolist() == wanted


@pytest.mark.parametrize(("null", "least", "most"), [("gmmt", 1021, 1051), ("alice", 1000, 1300)])
def test_covtype_forgets_what_was_observed(public_data, null, least, most):
    """Under alice the mean goes on rising slowly, as docs/itemsets.md explains."""
    data = read(public_data / "transactions" / "covtype.dat.gz")
    statistic = fr.FrequentItemsets(min_support=0.1)
    result = fr.run(data, null=null, statistic=statistic, alpha=0.5, seed=0)
    assert result.analyses[0]["observed"] == 2020
    assert least < result.analyses[0]["null_mean"] < most


@pytest.mark.parametrize("null", ["gmmt", "alice"])
def test_a_null_with_no_move_says_so(null):
    statistic = fr.FrequentItemsets(min_count=1)
    result = fr.run(baskets("a b c / a b / a"), null=null, statistic=statistic, seed=0)
    assert result.analyses[0]["p_adjusted"] == 1
    assert any("no move" in warning.lower() for warning in result.warnings)
