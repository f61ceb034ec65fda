import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

import fewrs_ray as fr
from fewrs_ray.report import formats
from fewrs_ray.report.text import dry_run_text, plan_text, report_text
from tests.report import results
from tests.report.results import scripted


def prose(result):
    return " ".join(report_text(result, with_warnings=True).split())


def table_of(result):
    blocks = report_text(result, with_warnings=False).split("\n\n")
    return next(block for block in blocks if "adj. p" in block).splitlines()


def test_the_first_words_are_the_verdict(any_result):
    opening = "Significant" if any_result["significant"] else "Not significant"
    text = prose(any_result)
    assert text.startswith(f"{opening} at alpha 0.05:")
    assert "seed 0" in text
    assert ("does not show that there is no effect" in text) != bool(any_result["significant"])


def test_one_analysis_gives_the_observed_value_the_null_and_the_threshold():
    text = prose(scripted(100, range(59)))
    assert "Observed 100 Null gives 29 on average (sd 17); 0 to 58 in 59 resamples" in text
    assert "Threshold 58, the highest of those; a value above it is significant" in text
    assert "at most 1/60" in text
    assert "stricter" not in text


def test_less_is_turned_back_to_the_observed_scale():
    result = scripted(2, range(10, 110), alternative="less", method="wy", n_resamples=100)
    assert result["threshold"] == -14
    text = prose(result)
    assert "is lower than" in text
    assert "10 to 109" in text
    assert "Threshold 14, the 5th lowest of those; a value below it is significant" in text


def test_two_sides_are_compared_as_scores():
    result = scripted(-99, range(-29, 30), alternative="two-sided", known_mean=1, known_std=9.99)
    text = prose(result)
    assert "Observed -99" in text
    assert "Score 10: known standard deviations away from the null mean" in text
    assert "Threshold 3, the highest of those; a score above it" in text


@pytest.mark.parametrize(
    ("alternative", "cutoffs"),
    [("greater", "above 58"), ("less", "below 0"), ("two-sided", "below -49 or above 58")],
)
def test_a_normalised_threshold_is_also_given_as_a_value(alternative, cutoffs):
    """The holdout is 0 to 9, so two sides are measured from 4.5."""
    values = [*range(10), *range(59)]
    result = scripted(99, values, alternative=alternative, normalisation="standard")
    assert f"significant, which means a value {cutoffs} " in prose(result)


def test_a_small_p_that_is_not_significant_is_explained():
    text = prose(scripted(57.5, range(59)))
    assert "Although p = 0.0333 is at most alpha, it is still not significant" in text
    assert "none of the 59 resamples may go as far as the data, so p must be at most 0.0167" in text
    assert "at most 38 of the 1,000" in prose(scripted(955.5, range(1000), n_resamples=1000))
    assert "stricter" not in prose(scripted(30.5, range(59)))


def test_a_tie_is_explained_and_a_near_tie_gets_more_digits():
    assert "is a tie" in prose(scripted(0.1 + 0.2, [0.3]))
    text = prose(scripted(0.3000001, [0.3]))
    assert "Observed 0.3000001" in text
    assert "is a tie" not in text


def test_a_p_value_is_never_rounded_on_to_alpha():
    assert formats.p_value(5001 / 100_001, 0.05) == "0.05001"
    assert formats.aligned_p_values([5001 / 100_001, 1], 0.05) == ["0.05001", "1.00000"]


def test_an_early_stop_has_no_threshold():
    text = prose(scripted(3, [5], early_stop=True))
    assert "Threshold none" in text
    assert "stopped after 1 of 59 resamples" in text


def test_warnings_can_be_left_to_the_caller():
    result = scripted(3, [5], early_stop=True)
    assert result["warnings"][0] in prose(result)
    assert "Warning" not in report_text(result, with_warnings=False)


def test_python_is_told_keywords_and_the_json_keeps_flags():
    falling = fr.MarkovChain(lambda data, rng: data - rng.random(), steps=4)
    result = fr.run(0.0, null=falling, statistic=float, seed=0)
    assert "Try --sweeps 16." in result.to_dict()["warnings"][0]
    for shown in (repr(result), str(result), result._repr_html_()):
        assert "Try sweeps=16." in " ".join(shown.split())


def test_drifting_chains_from_the_data_promise_no_error_rate():
    falling = fr.MarkovChain(lambda data, rng: data - rng.random(), steps=4)
    result = fr.run(0.0, null=falling, statistic=float, seed=0, start="observed").to_dict()
    assert result["significant"]
    text = " ".join(report_text(result, with_warnings=False).split())
    assert "still drifting" in text
    assert "no error rate is guaranteed" in text
    assert "at most 1/60" not in text


def test_top_nodes_come_with_degree_and_colour():
    result = results.homophily(3)
    header, first, *_ = lines = table_of(result)
    assert len(lines) == 4
    assert header.split()[:4] == ["node", "degree", "colour", "observed"]
    assert first.split()[:4] == ["member", "33", "17", "Officer"]
    assert float(first.split()[4]) == pytest.approx(14 / 17, abs=1e-3)
    assert "34 nodes, 78 edges, 2 colours" in prose(result)


def test_a_search_lists_only_the_significant_with_size_rate_and_baseline():
    result = results.subgroups()
    rows = table_of(result)[1:]
    assert len(rows) == len(result["significant"])
    for expected in ("smoker = yes", "160", "100%", "50%", "0.2500"):
        assert expected in rows[0]
    assert f"FSR {result['baselines']['fsr']:.4g}" in prose(result)
    assert "at least 2 subgroups" in prose(results.subgroups(top=2))


def test_a_search_that_finds_nothing_shows_the_best_few():
    noise = results.subgroups(planted=False)
    assert len(table_of(noise)) == 1 + 5
    assert "shown although not significant" in prose(noise)


def test_a_large_family_is_cut_to_its_best_rows():
    result = results.shifted({f"gene {n}": float(n == 4_000) * 99 for n in range(5_000)})
    rows = table_of(result)[1:]
    assert len(rows) == 25
    assert rows[0].startswith("gene 4000")
    assert "The best 25 of 5,000 analyses. All are in --json" in prose(result)


def test_odd_names_stay_on_their_own_lines_as_text():
    result = results.oddly_named()
    result["warnings"].append(results.ODD_NAMES[4])
    text = report_text(result, with_warnings=True)
    assert all(line.isprintable() for line in text.split("\n"))
    assert len(table_of(result)) == 1 + len(results.ODD_NAMES)
    assert "\\x1b[31mred" in text
    assert "日本語 🙂" in text


def test_columns_align_beside_wide_and_combining_characters():
    wide, accented, plain = table_of(results.shifted({"日本語": 9, "e\u0301": 9, "abc": 9}))[1:]
    assert wide.index("yes") + 3 == accented.index("yes") - 1 == plain.index("yes")


@given(st.text(st.characters()))
def test_any_text_is_made_one_harmless_line(text):
    line = formats.inert(f"a{text}")
    assert len(line.encode().decode().splitlines()) == 1
    assert not set(line) & set("\0\a\b\t\x1b\x7f\x9b\u200e\u202e\u2066")


@given(st.lists(st.floats(-1e300, 1e300, allow_subnormal=False), min_size=1, max_size=5))
def test_no_value_is_rounded_to_nothing(values):
    for value, cell in zip(values, formats.aligned_numbers(values), strict=True):
        assert float(cell.replace(",", "")) == pytest.approx(value, rel=0.5, abs=0)


def test_a_plan_in_plain_words():
    text = " ".join(plan_text(fr.plan().to_dict()).split())
    for expected in ("59 resamples", "at most 1/60", "at least 95% of runs", "4.28", "0.0117"):
        assert expected in text
    text = " ".join(plan_text(fr.plan(method="wy", n_resamples=1000).to_dict()).split())
    assert "the 50th highest" in text
    assert "95% of runs" not in text


def test_a_dry_run_in_plain_words():
    needs = fr.dry_run(results.karate(), null="cm", statistic=fr.Homophily(top_nodes=3), sweeps=7)
    assert "59, and 10 more for scaling" in dry_run_text(needs)
    cluster = {"chains_per_node": [2, 8], "expected_seconds": 9000, "bytes_per_chain": 3e9}
    for expected in ("7 sweeps", "2 to 8 on each of 2 nodes", "2.5 hours", "3.0 GB"):
        assert expected in dry_run_text(needs | cluster)


def test_text_imports_nothing_heavy():
    code = "import sys, fewrs_ray.report.text; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"rich", "matplotlib", "pyarrow", "jinja2", "numba", "scipy"} & set(loaded)


def test_a_simple_graph_among_multigraphs_is_pointed_out():
    club = results.karate()
    doubled = club.with_edges(club.edges.repeat(2, axis=0))

    def is_pointed_out(graph, **options):
        result = fr.run(graph, null=fr.ConfigurationModel(**options), statistic="homophily", seed=0)
        assert result.significant
        return "simple=True" in str(result)

    assert is_pointed_out(club)
    assert not is_pointed_out(club, simple=True)
    assert not is_pointed_out(doubled)


def test_a_report_speaks_in_the_terms_of_the_data():
    assert "'Mr. Hi', 'Officer'" in prose(results.homophily())
    assert "200 transactions" in prose(results.itemsets())
    text = prose(results.subgroups(alternative="less"))
    assert "subgroups have a lower rate of ill = yes" in text
    assert "one effect can show in many" in text
