"""Whole tests with numeric outcomes and strata: known values, units, the null and the reports."""

from itertools import combinations, permutations, product

import numpy as np
import pytest

import fewrs_ray as fr
from fewrs_ray.core.protocols import no_tick
from tests.tables.naive import ALTERNATIVES, evaluator_of, random_table, table_of
from tests.uniformity import FALSE_ALARM, uniformity_p_value


def run(table, seed=0, n_resamples=None, alternative="greater", **options):
    statistic = fr.Subgroups(**options)
    return fr.run(
        table, statistic=statistic, seed=seed, n_resamples=n_resamples, alternative=alternative
    )


def prose(result):
    return " ".join(str(result).split())


def test_berkeley_favours_men_only_until_departments_are_compared(public_data):
    path = public_data / "reference" / "ucb-admissions.csv"
    overall, within = (
        fr.read_table(path, target="admit", positive="Admitted", within=column)
        for column in (None, "dept")
    )
    for table, quality, significant in ((overall, 0.034145, True), (within, -0.003393, False)):
        result = run(table, depth=1, alternative="two-sided")
        (men,) = (row for row in result.analyses if row["name"] == "gender = Male")
        assert men["observed"] == pytest.approx(quality, abs=5e-7)
        assert men["significant"] == significant
    assert not any("dept" in row["name"] for row in result.analyses)


@pytest.mark.parametrize(
    ("size_power", "name", "quality", "mean", "deviation"),
    [
        (1, "own_telephone = yes", 383.476768, 99.0, 19.7),
        (0.5, "own_telephone = yes and class = bad", 895.3134, 373.7, 56.9),
    ],
)
def test_credit_amounts_have_their_known_values(
    public_data, size_power, name, quality, mean, deviation
):
    path, options = public_data / "as-found" / "credit-g.arff", {"target": "5", "numeric": True}
    numbers = [f.name for f in fr.read_table(path, **options).columns.schema if f.type != "string"]
    table = fr.read_table(path, **options, ignore=numbers)
    result = run(table, n_resamples=600, size_power=size_power)
    assert result.analyses[0]["name"] == name
    assert result.analyses[0]["observed"] == pytest.approx(quality, rel=1e-7)
    assert result.null_maxima.mean() == pytest.approx(mean, abs=4 * deviation * (2 / 600) ** 0.5)
    assert result.null_maxima.std() == pytest.approx(deviation, rel=0.2)


@pytest.mark.parametrize(
    ("target", "strata", "space"),
    [
        (
            [1, 1, 0, 0, 0, 1, 0, 1],
            [0, 1, 0, 1, 0, 0, 1, 2],
            [
                tuple(row in (*first, second, 7) for row in range(8))
                for first, second in product(combinations((0, 2, 4, 5), 2), (1, 3, 6))
            ],
        ),
        (
            [1.5, 2.5, 3.5, 4.5, 5.5, 6.5],
            [0, 1, 0, 1, 0, 1],
            [
                (a, x, b, y, c, z)
                for a, b, c in permutations((1.5, 3.5, 5.5))
                for x, y, z in permutations((2.5, 4.5, 6.5))
            ],
        ),
        ([1.5, 2.5, 3.5, 4.5], None, list(permutations((1.5, 2.5, 3.5, 4.5)))),
    ],
)
def test_shuffles_are_uniform_within_strata(target, strata, space):
    numeric = isinstance(target[0], float)
    table = table_of(target, numeric=numeric, strata=strata, x=range(len(target)))
    sampler, rng = fr.Permutation().prepare(table), np.random.default_rng(0)
    draws = [tuple(sampler.draw(rng).target.tolist()) for _ in range(4000)]
    assert uniformity_p_value(draws, space) > FALSE_ALARM


@pytest.mark.parametrize("numeric", [False, True])
@pytest.mark.parametrize("strata", [range(6), [0, 0, 0, 1, 1, 1]])
def test_strata_in_which_nothing_can_move_are_named(strata, numeric):
    target = np.array([0.1, 0.1, 0.1, 0, 0, 0])
    result = run(table_of(target, numeric=numeric, strata=list(strata), x=[1, 1, 1, 0, 0, 0]))
    assert not result.significant
    assert {row["p_adjusted"] for row in result.analyses} == {1}
    assert any("Nothing can move" in warning for warning in result.warnings)


def test_strata_in_which_little_can_move_are_counted():
    def notes(strata):
        table = table_of([1, 0, 1, 1, 0, 0], strata=strata, x=range(6))
        return " ".join(fr.Permutation().prepare(table).notes)

    assert "Only 2 of the 6 rows" in notes([0, 0, 1, 1, 2, 3])
    assert not notes([0, 0, 0, 1, 1, 1])


@pytest.mark.parametrize("size_power", [0.5, 1])
@pytest.mark.parametrize("alternative", ALTERNATIVES)
@pytest.mark.parametrize(("n_rows", "n_strata"), [(10, 1), (12, 2), (300, 3)])
def test_p_values_do_not_depend_on_the_outcomes_unit(n_rows, n_strata, alternative, size_power):
    """Few rows of few values give many ties, and rounding must neither make nor break one."""
    rng = np.random.default_rng(n_rows)
    columns = {name: rng.integers(0, 2, n_rows) for name in "abc"}
    counts = rng.integers(1, 4, n_rows) + columns["a"] * (rng.random(n_rows) < 0.3)
    table = table_of(counts, numeric=True, strata=np.arange(n_rows) % n_strata, **columns)

    def p_values(unit, zero=0):
        measured = table.with_target(zero + unit * counts)
        result = run(measured, 0, 99, alternative, size_power=size_power)
        return sorted(row["p_adjusted"] for row in result.analyses if row["p_adjusted"] < 1)

    expected = p_values(1)
    assert expected
    for unit, zero in [(0.1, 0), (1e-9, 0), (3e-20, 0), (1e12, 0), (0.1, 273.15), (1, 1e12)]:
        assert p_values(unit, zero) == expected, (unit, zero)


@pytest.mark.parametrize(
    ("numeric", "strata", "size_power"), [(True, None, 1), (False, 2, 1), (False, None, 0.5)]
)
def test_fsr_is_given_only_where_it_applies(numeric, strata, size_power):
    strata = strata and np.arange(40) % strata
    table = table_of(np.arange(40) % 3 == 0, numeric=numeric, strata=strata, x=range(40))
    assert run(table, size_power=size_power).baselines == {}


def test_reports_speak_of_means_strata_and_the_size_power():
    rng = np.random.default_rng(0)
    x, site = rng.integers(0, 2, (2, 200))
    table = table_of(x + site + rng.random(200), numeric=True, strata=site, x=x)
    text = prose(run(table, size_power=0.5))
    assert "has a higher mean of y than the strata account for" in text
    assert "to the power 0.5, times its mean minus the mean expected" in text
    assert not any(word in text for word in (" rate ", "ositive", "FSR"))


@pytest.mark.parametrize("numeric", [False, True])
def test_the_list_options_shape_neither_maxima_nor_costs(numeric):
    table = random_table(7, 300, 4)
    table = table_of(table.target, numeric=numeric, **table.columns.to_pydict())
    short, long = ({"top": 1}, {"top": 5000, "all_variants": True})
    first, second = (run(table, depth=3, **options).null_maxima for options in (short, long))
    assert first.tolist() == second.tolist()
    shuffled = fr.Permutation().prepare(table).draw(np.random.default_rng(0))
    costs = evaluator_of(table, **short).nanoseconds, evaluator_of(shuffled, **long).nanoseconds
    assert costs[0] == costs[1] > 0


def test_a_null_of_ones_own_may_change_the_outcomes_mean():
    table = table_of([1.0, 2, 3, 6], numeric=True, x=[0, 0, 1, 1])
    other = table.with_target(np.array([10.0, 10, 20, 20]))
    assert evaluator_of(table).evaluate(other, no_tick).tolist() == [2.5]
