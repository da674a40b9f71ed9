"""A large array is counted into cells, and sorted only when something needs that."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import kdeviz
from kdeviz.estimation.samples import cells, counting, observations
from tests import direct

N = cells.USUAL_SIZE + 1000


@pytest.fixture
def no_sort(monkeypatch):
    monkeypatch.setattr("kdeviz.estimation.samples.summary.observe", lambda *_: pytest.fail("the values were sorted"))


@pytest.mark.usefixtures("no_sort")
@pytest.mark.parametrize("kind", ["normal", "cauchy", "log-normal", "outlier", "offset"])
def test_a_given_h_needs_no_sort_and_gives_the_direct_sum(kind):
    x = direct.make_sample(kind, N)
    at = np.append(np.quantile(x, [0.001, 0.2, 0.5, 0.9]), x.max())
    for settings in ({}, {"bounds": (x.min(), None)}):
        d = kdeviz.kde(np.append(x, [np.nan, np.inf]), bandwidth=0.06, **settings)
        assert (d.n, d.data.smallest, d.data.largest) == (N, x.min(), x.max())
        assert d.pdf(at) == pytest.approx(direct.pdf(x, at, 0.06, **settings), abs=1e-4 * d.y.max())
    assert d.cdf(np.median(x)) == pytest.approx(0.5, abs=0.005)
    assert d.data.notes == ("2 missing or infinite values skipped.",)


def test_the_narrowest_h_that_uses_the_cells_keeps_the_promise_on_a_spike_as_narrow_as_they_are():
    x = direct.make_sample("normal", N)
    x[: N // 4] *= 1e-4
    prepared = kdeviz.Sample(x)
    h = 100.1 * prepared.within(np.inf).rows.resolution
    at, d = np.linspace(-2 * h, 2 * h, 9), kdeviz.kde(prepared, bandwidth=h)
    assert d.inner.drawn.masses is not prepared.masses
    assert d.pdf(at) == pytest.approx(direct.pdf(x, at, h), abs=1e-4 * d.y.max())


@pytest.mark.parametrize("block_bits", [counting.BLOCK_BITS, 17])
@pytest.mark.parametrize("order", [np.asarray, np.sort])
@pytest.mark.parametrize("kind", ["normal", "cauchy", "log-normal", "offset"])
def test_each_entry_of_a_summary_is_the_mean_of_neighbours_within_its_resolution(kind, order, block_bits, monkeypatch):
    monkeypatch.setattr(counting, "BLOCK_BITS", block_bits)
    x = order(direct.make_sample(kind, N))
    summary, x = kdeviz.Sample(x).within(np.inf).rows, np.sort(x)
    counts = summary.counts.astype(int)
    firsts = np.cumsum(counts) - counts
    offsets = x - np.repeat(x[firsts], counts)
    assert len(counts) < N / 4
    assert offsets.max() <= summary.resolution
    means = x[firsts] + np.add.reduceat(offsets, firsts) / counts
    assert np.abs(summary.values - means).max() <= 1e-5 * summary.resolution + 2 * np.spacing(x[N // 2])
    assert (summary.values[0], summary.values[-1]) == (x[0], x[-1])


def test_a_whole_block_at_the_far_end_of_one_cell_does_not_overflow_its_tally():
    value, rows = 2 - 1 / counting.PARTS, 2 << counting.BLOCK_BITS
    given = observations.Rows(np.broadcast_to(value, rows), None, 0)
    found = counting.count_in_cells(given, counting.CellGrid(0.0, 1.0, 3), None, weights_only=False).cells
    assert (found.values.tolist(), found.counts.tolist()) == ([value], [rows])


def test_the_default_h_of_ten_million_skewed_values_spans_enough_cells_to_be_drawn_from_them():
    x = direct.make_sample("log-normal", 10**7)
    assert len(kdeviz.kde(x, bandwidth=0.0107).inner.drawn.masses) < len(x) / 10


def with_strays(x, strays):
    """First, last and in between, so that some reach a cell before its usual value does."""
    return np.concatenate((strays, x[: N // 2], strays, x[N // 2 :], strays))


TIED = {
    "rounded": lambda x: x.round(2),
    "finely rounded": lambda x: x.round(4),
    "ascending": lambda x: np.sort(x.round(2)),
    "descending": lambda x: np.sort(x.round(3))[::-1],
    "single precision": lambda x: x.round(2).astype(np.float32),
    "integers": lambda x: (20 * x).astype(np.int16),
    "two values": lambda x: x > 1,
    "uneven steps": lambda x: np.exp(x.round(1)),
    "heavy tails": lambda x: (x / x[::-1]).round(2),
    "offset": lambda x: x.round(2) + 1.7e9,
    "huge integers": lambda x: (100 * x).astype(np.int64) + 10**12,
    "tiny": lambda x: x.round(2) * 1e-200,
    "between the steps": lambda x: with_strays(x.round(2), [0.123, 0.004, -3.9001, 3.9001, 0.123]),
    "one float from a step": lambda x: with_strays(x.round(2), [np.nextafter(0.5, 1)]),
    "far outliers": lambda x: with_strays(x.round(2), [-1e280, 99999, 1e18, 1e280]),
    "some not rounded": lambda x: np.where(np.arange(N) % 100, x.round(2), x),
    "nearly all zero": lambda x: np.where(np.arange(N) % 50, 0, x),
    "missing": lambda x: with_strays(x.round(2), [np.nan, -np.inf, np.inf]),
}


@pytest.mark.usefixtures("no_sort")
@pytest.mark.parametrize("kind", TIED)
def test_tied_values_are_counted_exactly_with_no_sort(kind):
    x = TIED[kind](direct.make_sample("normal", N))
    rows, finite = kdeviz.Sample(x).rows, np.isfinite(x)
    values, counts = np.unique(x[finite], return_counts=True)
    assert np.array_equal(rows.values, values)
    assert np.array_equal(rows.counts, counts)
    assert (rows.resolution, rows.skipped) == (0, np.count_nonzero(~finite))


@pytest.mark.parametrize("kind", ["rounded", "between the steps", "heavy tails"])
@pytest.mark.parametrize("settings", [{}, {"bandwidth": 0.06}, {"bandwidth": "cv", "kernel": "epan2"}])
def test_counted_ties_agree_exactly_with_frequency_weights(kind, settings):
    x = TIED[kind](direct.make_sample("normal", N))
    values, counts = np.unique(x, return_counts=True)
    listed, weighted = kdeviz.kde(x, **settings), kdeviz.kde(values, counts, "frequency", **settings)
    assert (listed.h, listed.notes) == (weighted.h, weighted.notes)
    assert np.array_equal(listed.x, weighted.x)
    assert np.array_equal(listed.y, weighted.y)


@pytest.mark.usefixtures("no_sort")
def test_a_rule_on_rounded_values_needs_no_sort_and_gives_the_direct_sum():
    x, at = direct.make_sample("normal", N).round(2), np.linspace(-3, 3, 5)
    d = kdeviz.kde(x)
    assert d.pdf(at) == pytest.approx(direct.pdf(x, at, d.h), abs=1e-4 * d.y.max())


@pytest.mark.parametrize("n", [1000, N])
def test_zeros_of_either_sign_are_one_value_with_no_sign(n):
    for zeros in ([-0.0, 0.0], [0.0, -0.0], [-0.0, -0.0]):
        rows = kdeviz.Sample(np.tile([*zeros, 1, 2], n // 4)).rows
        assert (rows.values.tolist(), rows.counts[0]) == ([0, 1, 2], n / 2)
        assert not np.signbit(rows.values[0])


@pytest.mark.parametrize(
    "tie",
    [
        pytest.param(lambda x: np.maximum(x, 0), id="half are zero"),
        pytest.param(lambda x: x.round() + 2.0**52, id="steps of one float"),
        pytest.param(lambda x: x.round(1) + 1e11 * (np.arange(N) % 3), id="far clusters"),
        pytest.param(lambda x: x == x.max(), id="all but one are equal"),
    ],
)
def test_ties_that_do_not_suit_cells_are_kept_too(tie):
    x = tie(direct.make_sample("normal", N))
    rows = kdeviz.Sample(x).rows
    assert np.array_equal(np.repeat(rows.values, 1 if rows.counts is None else rows.counts.astype(int)), np.sort(x))


@pytest.mark.usefixtures("no_sort")
def test_ties_hidden_in_float_noise_are_found_among_counted_values():
    x = direct.make_sample("normal", N).round(1)
    values, counts = np.unique(x, return_counts=True)
    x[::1000] = (x[::1000] + 100) - 100
    rows = kdeviz.Sample(x).rows
    assert np.array_equal(rows.values, values)
    assert np.array_equal(rows.counts, counts)


def test_results_do_not_depend_on_what_was_asked_before():
    x = direct.make_sample("log-normal", N)
    fresh, used = kdeviz.Sample(x), kdeviz.Sample(x)
    by_rule, copied = kdeviz.kde(used), pickle.loads(pickle.dumps(kdeviz.Sample(x)))
    by_rule.band(at=[1])
    for h in (by_rule.h, 0.2, 1e-3):
        expected = kdeviz.kde(x, bandwidth=h, points=200).y
        assert all(np.array_equal(kdeviz.kde(s, bandwidth=h, points=200).y, expected) for s in (fresh, used, copied))
    assert np.array_equal(kdeviz.kde(x, bandwidth=by_rule.h).y, by_rule.y)
    assert np.array_equal(fresh.masses.values, np.sort(x))


def test_threads_share_one_sort_which_leaves_the_callers_array_alone():
    x = direct.make_sample("normal", N)
    given, prepared = x.copy(), kdeviz.Sample(x)
    with ThreadPoolExecutor(3) as pool:
        first, *others = pool.map(lambda _: prepared.rows, range(3))
    assert all(rows is first for rows in others)
    assert np.array_equal(first.values, np.sort(given))
    assert np.array_equal(x, given)


@pytest.mark.parametrize("settings", [{"bandwidth": 1e-3}, {"kernel": "epan2"}, {"kernel": "rectangular"}])
def test_a_narrow_or_kinked_kernel_gets_the_values_themselves(settings):
    d = kdeviz.kde(direct.make_sample("normal", N), **{"bandwidth": 0.1, **settings})
    assert len(d.inner.drawn.masses) == N


@pytest.mark.parametrize("kind", ["tied", "far clusters"])
def test_values_that_are_tied_or_in_several_places_get_no_summary(kind):
    prepared = kdeviz.Sample(direct.make_sample(kind, N))
    assert prepared.within(np.inf) is prepared


def test_a_range_too_wide_for_floating_point_is_refused_at_any_size():
    normal, ends = direct.make_sample("normal", N), [-1.7e308, 1.7e308]
    tied = np.tile(ends, N), np.append(normal.round(), ends)
    for x in (np.linspace(-1, 1, N) * 1.7e308, np.append(normal, ends), *tied):
        with pytest.raises(kdeviz.KdevizError, match="Rescale"):
            kdeviz.Sample(x)


SIZES = [100_000, N]


def weights_for(x, kind):
    """Unequal, and heavier on one side, as importance weights are."""
    weights = np.random.default_rng(1).lognormal(0, 1, len(x)) * (1.5 + np.tanh(x - np.median(x)))
    return {None: None, "frequency": np.ceil(weights), "sampling": weights, "analytic": 1e200 * weights}[kind]


@pytest.fixture
def by_sorting(monkeypatch):
    """Makes a sample as a small one is made."""

    def make(*arguments):
        with monkeypatch.context() as patch:
            patch.setattr(cells, "FEWEST_VALUES", np.inf)
            return kdeviz.Sample(*arguments)

    return make


@pytest.mark.usefixtures("no_sort")
@pytest.mark.parametrize("n", SIZES)
@pytest.mark.parametrize("weight_kind", [None, "frequency", "sampling", "analytic"])
@pytest.mark.parametrize("kind", ["normal", "cauchy", "log-normal", "rounded"])
def test_weights_at_any_large_size_need_no_sort_and_give_the_direct_sum(kind, weight_kind, n):
    x = direct.make_sample("normal", n).round(2) if kind == "rounded" else direct.make_sample(kind, n)
    weights, at = weights_for(x, weight_kind), np.append(np.quantile(x, [0.001, 0.2, 0.5, 0.9]), x.max())
    d = kdeviz.kde(x, weights, weight_kind or "sampling", bandwidth=0.1)
    shares = np.ones(n) if weights is None else weights / weights.max()
    expected = np.exp(-0.5 * ((at[:, None] - x) / 0.1) ** 2) @ shares / (shares.sum() * 0.1 * np.sqrt(2 * np.pi))
    assert d.pdf(at) == pytest.approx(expected, abs=1e-4 * d.y.max())
    assert (d.n, d.notes) == (weights.sum() if weight_kind == "frequency" else n, [])


@pytest.mark.parametrize("rule", ["auto", "silverman", "isj", "direct-plugin", "cv"])
@pytest.mark.parametrize(("kind", "weight_kind"), [("normal", "sampling"), ("log-normal", None), ("cauchy", None)])
def test_a_rule_reads_the_cells_and_gives_the_h_of_the_sorted_values(kind, weight_kind, rule, by_sorting, request):
    x = direct.make_sample(kind, 200_000)
    weights = weights_for(x, None if rule == "isj" else weight_kind)  # which has no solution with these
    expected = kdeviz.kde(by_sorting(x, weights), bandwidth=rule).h
    request.getfixturevalue("no_sort")
    assert kdeviz.kde(x, weights, bandwidth=rule).h == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("weight_kind", [None, "sampling"])
def test_point_masses_stay_exact_among_the_cells(weight_kind, by_sorting, request):
    x = direct.make_sample("normal", 200_000)
    x[::3], x[1::150], x[2::99] = 0, 0.25, 999
    weights = weights_for(x, weight_kind)
    expected = kdeviz.kde(by_sorting(x, weights))
    request.getfixturevalue("no_sort")
    d = kdeviz.kde(x, weights)
    assert d.data.overview().recording.point_masses == (0, 0.25, 999)
    assert (d.h, d.notes) == (pytest.approx(expected.h, rel=1e-3), expected.notes)


def test_copies_and_a_spike_inside_a_cell_are_left_to_the_values_themselves():
    x = direct.make_sample("normal", 400_000)
    copied, spiked = kdeviz.Sample(np.tile(x[:100_000], 4)), kdeviz.Sample(np.where(x > 2, 1 + 1e-9 * x, x))
    assert spiked.within(np.inf) is not spiked and spiked.overview() is spiked
    assert copied.overview() is not copied and "repeat" in kdeviz.kde(copied, auto=True).notes[-1]


@pytest.mark.parametrize(
    "draw",
    [
        pytest.param(lambda rng, n: rng.normal(size=n), id="normal"),
        pytest.param(lambda rng, n: rng.lognormal(size=n), id="log-normal"),
        pytest.param(lambda rng, n: rng.exponential(size=n), id="exponential"),
        pytest.param(lambda rng, n: rng.random(n), id="uniform"),
        pytest.param(lambda rng, n: rng.normal(3 * (rng.random(n) < 0.3)), id="two peaks"),
        pytest.param(lambda rng, n: rng.gamma(3, size=n) * (rng.random(n) < 0.6), id="many zeros"),
    ],
)
def test_the_chooser_reads_the_cells_and_draws_the_picture_of_the_sorted_values(draw, by_sorting):
    x = draw(np.random.default_rng(0), 150_000)
    d, expected = kdeviz.kde(x, auto=True), kdeviz.kde(by_sorting(x), auto=True)
    at = np.quantile(x, np.linspace(0.01, 0.99, 99))
    assert d.data.overview() is not d.data
    assert (d.atoms, len(d.peaks)) == (expected.atoms, len(expected.peaks))
    assert d.pdf(at) == pytest.approx(expected.pdf(at), abs=0.02 * expected.pdf(at).max())
