import pickle
from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from scipy.stats import binomtest, chi2

from fewrs_ray.core.errors import Cancelled
from fewrs_ray.core.protocols import no_tick
from fewrs_ray.transactions.nulls import GMMT, Alice, Independent
from fewrs_ray.transactions.sampling.rows import is_dense
from tests.transactions import naive
from tests.transactions.naive import as_bag, as_matrix, baskets, from_matrix, from_rows
from tests.uniformity import FALSE_ALARM, uniformity_p_value

LAYOUTS = ["lists", "one word", "three words"]


def laid_out(text, layout):
    """Items that are in every row change no space, but make the data dense."""
    if layout == "lists":
        data = baskets(text, unused_items=300)
    else:
        stride, n_common = (1, 3) if layout == "one word" else (27, 9)
        rows = [[stride * item for item in row] for row in as_matrix(baskets(text))]
        n_items = 64 if layout == "one word" else 192
        data = from_rows([[*row, *range(n_items - n_common, n_items)] for row in rows], n_items)
    assert is_dense(data) == (layout != "lists")
    return data


def draws(null, data, count, key, sweeps=12):
    chain, rng = null.prepare(data).start(None), np.random.default_rng(0)
    for _ in range(count):
        chain.advance(sweeps, rng, no_tick)
        yield key(chain.data())


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    ("text", "size"),
    [("a b / a / c", 5), ("a b / a b / c d / c d", 90), ("a b c d / a / e / b", 24)],
)
def test_gmmt_is_uniform(text, size, layout):
    data = laid_out(text, layout)
    space = naive.matrices_with_margins(as_matrix(data))
    assert len(space) == size
    assert uniformity_p_value(draws(GMMT(), data, 4000, as_matrix, sweeps=8), space) > FALSE_ALARM


@pytest.mark.parametrize("n_items", [63, 64, 65, 130])
def test_gmmt_is_uniform_when_a_pool_fills_a_word(n_items):
    data = from_rows([[0], range(1, n_items)])
    assert is_dense(data)
    space = [(item,) for item in range(n_items)]
    first_rows = draws(GMMT(), data, 2000, lambda data: as_matrix(data)[0], sweeps=6)
    assert uniformity_p_value(first_rows, space) > FALSE_ALARM


@pytest.mark.parametrize("layout", LAYOUTS[:2])
def test_gmmt_is_uniform_when_rows_trade_in_runs(layout):
    data = laid_out(" / ".join(["a", "b"] + ["c"] * 198), layout)

    def tenths_holding_a_and_b(data):
        return tuple(
            np.flatnonzero(data.items == item)[0] * 10 // len(data.items) for item in (0, 1)
        )

    space = [(a, b) for a in range(10) for b in range(10) if a != b]
    sampled = draws(GMMT(), data, 3000, tenths_holding_a_and_b)
    apart = [(a, b) for a, b in sampled if a != b]
    assert binomtest(3000 - len(apart), 3000, 19 / 199).pvalue > FALSE_ALARM
    assert uniformity_p_value(apart, space) > FALSE_ALARM


def test_counting_only_accepted_swaps_is_not_uniform():
    rng, rows = np.random.default_rng(0), [{0, 1}, {0}, {2}]
    space, seen = naive.matrices_with_margins(rows), []
    for _ in range(4000):
        for _ in range(5):
            pairs = combinations(rows, 2)
            swaps = [(r, s, {i, j}) for r, s in pairs for i in r - s for j in s - r]
            r, s, items = swaps[rng.integers(len(swaps))]
            r ^= items
            s ^= items
        seen.append(tuple(tuple(sorted(row)) for row in rows))
    assert uniformity_p_value(seen, space) < FALSE_ALARM


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    "text",
    [
        "a b / a b / c d / c d",
        "a b / a b / a b / a b / c d / c d / c d / c d",
        "a / a / a / b / b c / b c / c",
        "a b / a b / c d / c / d / a b c / d",
    ],
    ids=["pairs", "trades alone", "swaps alone", "both"],
)
def test_alice_is_uniform_over_bags(text, layout):
    data = laid_out(text, layout)
    space = naive.bags_with_joint_degrees(as_matrix(data))
    assert len(space) >= 6
    sampled = draws(Alice(), data, max(700, 10 * len(space)), as_bag, sweeps=16)
    assert uniformity_p_value(sampled, space) > FALSE_ALARM


def test_ignoring_repeats_is_not_uniform_over_bags():
    data = baskets("a b / a b / c d / c d")
    space = naive.bags_with_joint_degrees(as_matrix(data))
    assert len(space) == 6
    assert uniformity_p_value(draws(GMMT(), data, 700, as_bag), space) < FALSE_ALARM


def test_independent_is_uniform():
    data = baskets("a b / a b / a c / ")
    space, rng = naive.matrices_with_supports(as_matrix(data)), np.random.default_rng(0)
    sampler = Independent().prepare(data)
    assert len(space) == 4 * 6 * 4
    sampled = (as_matrix(sampler.draw(rng)) for _ in range(3000))
    assert uniformity_p_value(sampled, space) > FALSE_ALARM


def symmetry_p_value(steps):
    """Bowker's test that x leads to y as often as y to x, from as many starts at each."""
    pairs = {tuple(sorted(step)) for step in steps if step[0] != step[1]}
    excess = sum((steps[x, y] - steps[y, x]) ** 2 / (steps[x, y] + steps[y, x]) for x, y in pairs)
    return chi2.sf(excess, len(pairs))


@pytest.mark.parametrize(
    ("null", "text", "space_of", "key"),
    [
        (GMMT(), "a / b / c", naive.matrices_with_margins, as_matrix),
        (Alice(), "a b / a b / c d / c / d", naive.bags_with_joint_degrees, as_bag),
    ],
    ids=["gmmt", "alice"],
)
def test_a_short_advance_is_reversible(null, text, space_of, key):
    rng, steps = np.random.default_rng(0), Counter()
    for start in space_of(as_matrix(baskets(text))):
        sampler = null.prepare(from_rows(start))
        for _ in range(1000):
            chain = sampler.start(None)
            chain.advance(0.6, rng, no_tick)
            steps[start, key(chain.data())] += 1
    assert symmetry_p_value(steps) > FALSE_ALARM


def test_trading_in_one_order_is_not_reversible():
    rng, steps = np.random.default_rng(0), Counter()
    for start in naive.matrices_with_margins([[0], [1], [2]]):
        for _ in range(1000):
            rows = list(start)
            for row in (0, 1):
                if rng.random() < 0.5:
                    rows[row], rows[row + 1] = rows[row + 1], rows[row]
            steps[start, tuple(rows)] += 1
    assert symmetry_p_value(steps) < FALSE_ALARM


def resample(null, data, rng):
    sampler = pickle.loads(pickle.dumps(null.prepare(data)))
    if isinstance(null, Independent):
        return sampler.draw(rng)
    chain = sampler.start(None)
    chain.advance(3.5, rng, no_tick)
    return chain.data()


def assert_preserves(null, data):
    before = as_matrix(data)
    drawn = resample(null, data, np.random.default_rng(0))
    drawn.require_sound()
    assert as_matrix(data) == before
    assert drawn.n_rows == data.n_rows
    assert np.array_equal(drawn.supports, data.supports)
    if not isinstance(null, Independent):
        assert np.array_equal(drawn.offsets, data.offsets)
    if isinstance(null, Alice):
        assert naive.joint_degrees(as_matrix(drawn)) == naive.joint_degrees(before)
    return drawn


@pytest.mark.parametrize("null", [GMMT(), Alice(), Independent()], ids=lambda null: null.name)
class TestEveryNull:
    @given(data=naive.small_data())
    def test_keeps_what_it_says(self, null, data):
        assert_preserves(null, data)

    @pytest.mark.parametrize(("n_items", "density"), [(40, 0.5), (300, 0.4), (3000, 0.02)])
    def test_changes_long_rows(self, null, n_items, density):
        data = from_matrix(np.random.default_rng(0).random((150, n_items)) < density)
        assert not set(as_matrix(assert_preserves(null, data))) & set(as_matrix(data))


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("null", [GMMT(), Alice()], ids=lambda null: null.name)
class TestEveryChain:
    def test_goes_on_from_a_copy_of_its_state(self, null, layout):
        sampler = null.prepare(laid_out("a b / a b / c d / c / d / a b c / d e", layout))
        first = sampler.start(None)
        first.advance(5, np.random.default_rng(0), no_tick)
        state = first.state().copy()
        state.flags.writeable = False
        second = sampler.start(state)
        assert state.ndim == 1
        for chain in (first, second):
            assert chain.advance(20, np.random.default_rng(1), no_tick) > 0
        assert as_matrix(first.data()) == as_matrix(second.data())

    def test_counts_no_move_where_none_is_possible(self, null, layout):
        chain = null.prepare(laid_out("a b c / a b / a", layout)).start(None)
        assert chain.advance(50, np.random.default_rng(0), no_tick) == 0

    def test_can_be_cancelled(self, null, layout):
        def cancel():
            raise Cancelled

        chain = null.prepare(laid_out("a b / c d", layout)).start(None)
        with pytest.raises(Cancelled):
            chain.advance(1e9, np.random.default_rng(0), cancel)


@pytest.mark.parametrize("text", ["a b / a c", "a / b / c"])
def test_reordering_rows_is_no_move_for_alice(text):
    chain = Alice().prepare(baskets(text)).start(None)
    assert chain.advance(50, np.random.default_rng(0), no_tick) == 0


@pytest.mark.parametrize("null", [GMMT(), Alice()], ids=lambda null: null.name)
def test_default_length_depends_only_on_what_is_preserved(null):
    data = from_rows([[0, 1, 2]] * 3000 + [[3, 4, 5]] * 3000)
    mixed = resample(null, data, np.random.default_rng(0))
    assert null.prepare(mixed).default_sweeps == null.prepare(data).default_sweeps


def test_alice_takes_apart_rows_with_many_copies():
    """Refusing moves instead would change about one copy of each row in a sweep."""
    data = from_rows([range(start, start + 10) for start in range(0, 2000, 10)] * 100)
    sampler = Alice().prepare(data)
    chain = sampler.start(None)
    chain.advance(sampler.default_sweeps / 2, np.random.default_rng(0), no_tick)
    assert len(set(as_matrix(chain.data()))) > 0.95 * data.n_rows
