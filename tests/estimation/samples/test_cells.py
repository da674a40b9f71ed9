"""A large array is counted into cells, and sorted only when something needs that."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import kdeviz
from kdeviz.estimation.samples import cells, observations, sample
from tests import direct

N = cells.FEWEST_VALUES + 1000


@pytest.fixture
def no_sort(monkeypatch):
    for module in (sample, observations):
        monkeypatch.setattr(module, "observe", lambda *_: pytest.fail("the values were sorted"))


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
def test_values_that_are_tied_or_in_several_places_get_no_cells(kind):
    prepared = kdeviz.Sample(direct.make_sample(kind, N))
    assert prepared.within(np.inf) is prepared


def test_a_range_too_wide_for_floating_point_is_refused_at_any_size():
    for x in (np.linspace(-1, 1, N) * 1.7e308, np.append(direct.make_sample("normal", N), [-1.7e308, 1.7e308])):
        with pytest.raises(kdeviz.KdevizError, match="Rescale"):
            kdeviz.Sample(x)
