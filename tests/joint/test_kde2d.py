"""The numbers of kde2d, against SciPy, direct sums and quadrature."""

import dask
import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from kdeviz import KdevizError, kde2d
from tests.benchmarks import real_pairs
from tests.benchmarks.joint_laws import LAWS, OTHER_LAWS, normal


def draws(n, rho=0.6, seed=0):
    return normal(sd=(1, 3), rho=rho).rvs(n, random_state=seed).T


def direct(data, matrix, at, weights=None):
    kernel = stats.multivariate_normal(cov=matrix)
    return np.array([np.average(kernel.pdf(data.T - point), weights=weights) for point in at.T])


def assert_close(ours, theirs, of_peak=1e-3):
    assert np.abs(ours - theirs).max() <= of_peak * theirs.max()


def volume(estimate, x, y):
    return integrate.simpson(integrate.simpson(estimate.pdf(x[:, None], y), x=y), x=x)


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("rho", [0, 0.999])
def test_with_no_settings_it_is_scipys(rho, weighted):
    data, at = draws(500, rho), draws(300, rho, seed=1)
    weights = np.random.default_rng(0).exponential(size=500) if weighted else None
    ours, theirs = kde2d(*data, weights), stats.gaussian_kde(data, weights=weights)
    np.testing.assert_allclose(ours.settings["bandwidth"], theirs.covariance, rtol=1e-10)
    assert_close(ours.pdf(*at), theirs(at))


def test_analytic_weights_count_the_rows_and_not_their_scale():
    data, weights = draws(200), np.random.default_rng(0).exponential(size=200)
    covariance = np.cov(data, aweights=weights, bias=True) * 200 / 199
    found = kde2d(*data, 1000 * weights, "analytic").settings["bandwidth"]
    np.testing.assert_allclose(found, covariance * 200 ** (-1 / 3))


@pytest.mark.parametrize(
    "data",
    [
        np.column_stack([draws(2000), [1e9, -1e12]]),
        np.random.default_rng(0).standard_cauchy((2, 4000)) * 5,
        np.hstack([draws(500), draws(500) + 1e5]),
        np.array([[0.0, 7.01], [0.0, 3.3]]),
    ],
    ids=["outlier", "cauchy", "far clusters", "two rows"],
)
def test_it_is_the_direct_sum_wherever_the_rows_lie(data):
    matrix = [[0.04, 0.03], [0.03, 0.09]]
    at = data[:, np.linspace(0, data.shape[1] - 1, 150).astype(int)] + np.random.default_rng(1).normal(0, 0.2, (2, 150))
    ours, theirs = kde2d(*data, bandwidth=matrix).pdf(*at), direct(data, matrix, at)
    assert_close(ours, theirs)
    np.testing.assert_allclose(ours, theirs, rtol=0.02)  # the lone rows too


def test_the_bias_correction_is_that_of_jones_linton_and_nielsen():
    data, at, matrix = draws(150), draws(60, seed=1), [[0.3, 0.3], [0.3, 2.0]]
    expected = direct(data, matrix, at) * direct(data, matrix, at, 1 / direct(data, matrix, data))
    estimate = kde2d(*data, bandwidth=matrix, debias=True)
    ours = estimate.pdf(*at)
    assert_close(ours / ours.sum(), expected / expected.sum())
    assert volume(estimate, np.linspace(-7, 7, 101), np.linspace(-20, 20, 101)) == pytest.approx(1, abs=1e-3)


def test_at_bounds_the_sum_is_divided_by_the_kernel_inside():
    data, matrix = np.random.default_rng(0).random((2, 300)), np.array([[0.02, 0.012], [0.012, 0.03]])
    at = np.array([[0, 0, 1, 0.05, 0.5, 0.5], [0, 1, 1, 0.1, 0, 0.5]])
    inside = [stats.multivariate_normal(point, matrix).cdf([1, 1], lower_limit=[0, 0]) for point in at.T]
    estimate, expected = kde2d(*data, bandwidth=matrix, bounds=((0, 1), (0, 1))), direct(data, matrix, at) / inside
    assert_close(estimate.pdf(*at) / estimate.pdf(0.5, 0.5), expected / expected[-1])
    assert volume(estimate, *[np.linspace(0, 1, 81)] * 2) == pytest.approx(1, abs=2e-3)
    assert estimate.pdf(-0.01, 0.5) == 0 and np.isnan(estimate.pdf(np.nan, 0.5))


def test_a_scale_smooths_the_logarithms():
    (x, y), (a, b) = draws(300), draws(50, seed=1)
    expected = stats.gaussian_kde([x, y])([a, b]) / np.exp(a)
    assert_close(kde2d(np.exp(x), y, scale=("log", "linear")).pdf(np.exp(a), b), expected)


def test_an_axis_that_wraps_joins_its_ends():
    x, y = draws(300)
    estimate = kde2d(x % 24, y, bandwidth=1, bounds=((0, 24), None), boundary=("wrap", "renormalize"))
    assert_close(
        estimate.pdf([23, 0, 24, 1], 0), direct(np.array([x, y]), np.eye(2), np.array([[-1, 0, 0, 1], [0] * 4]))
    )


@pytest.mark.parametrize("law", [LAWS["Log-normals"], LAWS["Two across"], OTHER_LAWS["Saturation"]])
def test_auto_beats_scipy_and_its_region_holds_its_share(law):
    data, fresh = (law.draw(n, np.random.default_rng(n)) for n in (1000, 2000))
    estimate = kde2d(*data, auto=True)
    heights = estimate.pdf(*fresh), stats.gaussian_kde(data)(fresh)
    ours, scipys = np.maximum(0, 1 - np.array(heights) / law.pdf(fresh)).mean(axis=1)
    assert ours < 0.6 * scipys
    assert 0.87 <= np.mean(heights[0] >= estimate.level(0.9)) <= 0.95
    np.testing.assert_allclose(kde2d(*data, **estimate.settings).pdf(*fresh), heights[0], rtol=1e-6, atol=1e-12)


@pytest.mark.parametrize("rho", [0, 0.999])
def test_levels_outlines_and_draws_are_those_of_a_normal_law(rho):
    matrix = normal(sd=(1, 3), rho=rho).cov
    estimate = kde2d([0, 1e-9], [0, 1e-9], bandwidth=matrix)
    assert estimate.level(0.9) == pytest.approx(0.1 * estimate.pdf(0, 0), rel=0.01)
    (outline,) = estimate.contours(0.9)
    distances = np.einsum("ki,ij,kj->k", outline, np.linalg.inv(matrix), outline)
    np.testing.assert_allclose(distances, stats.chi2(2).ppf(0.9), rtol=0.01)
    np.testing.assert_allclose(np.cov(estimate.sample(40_000, seed=0).T), matrix, rtol=0.03, atol=0.05)


def test_given_is_the_conditional_law():
    estimate = kde2d([0, 1e-9], [0, 1e-9], bandwidth=[[1, 1.8], [1.8, 9]])
    law, expected, y = estimate.given(1.0), stats.norm(1.8, 2.4), np.linspace(-5, 8, 20)
    assert_close(law.pdf(y), expected.pdf(y))
    assert_close(law.cdf(y), expected.cdf(y))
    np.testing.assert_allclose(law.quantile([0.05, 0.5, 0.95]), expected.ppf([0.05, 0.5, 0.95]), atol=0.01)
    with pytest.raises(KdevizError, match="No rows lie near x = 50"):
        estimate.given(50)


def test_outlines_close_along_a_bound():
    data = np.random.default_rng(0).exponential(size=(2, 800))
    data[1] += 0.3 * data[0] * data[1]
    for outline in (outlines := kde2d(*data, bounds=((0, None), (0, None))).contours(0.8)):
        assert (outline[0] == outline[-1]).all() and outline.min() >= 0
    assert (max(outlines, key=len).min(axis=0) == 0).all()


@pytest.mark.parametrize("auto", [False, True])
def test_frequency_weights_equal_repeated_rows(auto):
    data, counts, at = draws(120).round(1), np.random.default_rng(0).integers(0, 5, 120), draws(50, seed=1)
    repeated = np.random.default_rng(0).permutation(np.repeat(data, counts, axis=1), axis=1)
    weighted, plain = kde2d(*data, counts, "frequency", auto=auto), kde2d(*repeated, auto=auto)
    assert weighted.n == plain.n
    np.testing.assert_allclose(weighted.pdf(*at), plain.pdf(*at), rtol=1e-6)


def test_rounded_columns_show_no_grid_of_bumps():
    estimate = kde2d(*(normal(sd=(5, 6), rho=0.5).rvs(50_000, random_state=0).T.round()), auto=True)
    along = np.linspace(-6, 6, 241)
    for heights in (estimate.pdf(along, 0), estimate.pdf(0, along)):
        assert np.count_nonzero(np.diff(np.sign(np.diff(heights)))) == 1
    assert estimate.pdf(0, 0) == pytest.approx(normal(sd=(5, 6), rho=0.5).pdf([0, 0]), rel=0.05)


def test_a_point_mass_is_a_line_with_its_share():
    x, y = draws(1000, rho=0)
    y = np.where(np.arange(1000) < 400, 0, np.exp(y / 6))
    estimate = kde2d(x, y, auto=True)
    assert [line[:3] for line in estimate.lines] == [(1, 0, pytest.approx(0.4))]
    assert estimate.notes == ["y is exactly 0 in 40% of the rows."]
    assert volume(estimate, np.linspace(-7, 7, 101), np.linspace(0, 15, 601)) == pytest.approx(0.6, abs=0.003)
    assert np.mean(estimate.sample(5000, seed=0)[:, 1] == 0) == pytest.approx(0.4, abs=0.02)
    law = estimate.given(0)
    assert law.atoms[0] == pytest.approx(0.4, abs=0.05) and law.cdf(0) == pytest.approx(law.atoms[0])
    assert law.quantile(0.2) == 0
    assert kde2d(y, x, auto=True).given(0).quantile(0.5) == pytest.approx(np.median(x[:400]), abs=0.1)


def test_incomplete_rows_are_counted_and_labels_are_paired():
    x, y = map(pd.Series, draws(50))
    x[3], y[3], y[7] = np.nan, np.nan, np.inf
    estimate = kde2d(x, y[::-1])
    assert (estimate.n, estimate.notes) == (48, ["2 rows with a missing or infinite value skipped."])
    assert estimate.pdf(0, 0) == pytest.approx(kde2d(x.drop([3, 7]), y.drop([3, 7])).pdf(0, 0))


def test_units_and_offsets_change_nothing():
    (x, y), (a, b) = draws(300), draws(30, seed=1)
    moved = kde2d(1.7e9 + x, 1e-10 * y).pdf(1.7e9 + a, 1e-10 * b)
    assert_close(moved * 1e-10, kde2d(x, y).pdf(a, b))


@pytest.mark.parametrize("auto", [False, True])
def test_dask_data_are_read_twice_and_give_the_direct_sum(auto):
    data, at, reads = draws(60_000, seed=int(auto)), draws(20, seed=1), []

    def read(part):
        reads.append(len(part))
        return part

    table = pd.DataFrame({"x": data[0], "y": data[1]})
    frame = dd.from_pandas(table, npartitions=10).map_partitions(read, meta=table[:0])
    with dask.config.set(scheduler="synchronous"):
        estimate = kde2d(frame["x"], frame["y"], auto=auto)
    assert sum(reads) == 2 * 60_000 and estimate.n == 60_000
    expected = kde2d(*data, **estimate.settings).pdf(*at) if auto else stats.gaussian_kde(data)(at)
    assert_close(estimate.pdf(*at), expected)


def test_merging_many_rows_into_cells_keeps_the_corrected_estimate():
    data, at, matrix = LAWS["Spike"].draw(8000, np.random.default_rng(0)), draws(200) / 4, np.eye(2) * 0.02
    few, many = (kde2d(*np.tile(data, copies), bandwidth=matrix, debias=True) for copies in (1, 5))
    assert many.surface.rows.size < 8000
    assert_close(many.pdf(*at), few.pdf(*at))


def test_dask_arrays_with_weights_and_unlike_chunks():
    data, weights = draws(900), np.arange(900.0)
    lazy = kde2d(da.from_array(data[0], 200), da.from_array(data[1], 350), da.from_array(weights, 900))
    assert lazy.pdf(0, 0) == pytest.approx(kde2d(*data, weights).pdf(0, 0))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"y": [1, 2]}, "3 x values and 2 y values"),
        ({"y": [None] * 3}, "all 3 lack one of the two values"),
        ({"y": list("abc")}, "y values must be real numbers"),
        ({"y": [1e200, 0, 1]}, "too large"),
        ({"y": da.ones(3)}, "each be a one-dimensional Dask"),
        ({"weights": [1, -1, 1]}, "cannot be negative"),
        ({"weights": [0, 0, 0]}, "all weights are zero"),
        ({"bandwidth": [[1, 2], [2, 1]]}, "positive definite"),
        ({"bounds": (0, 1)}, "one setting for x and one for y"),
        ({"bounds": (None, (2, None))}, "In y: 1 value lies below"),
        ({"boundary": "reflect"}, "renormalize, wrap"),
        ({"kernel": "biweight"}, "Unknown setting 'kernel'"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(KdevizError, match=message):
        kde2d(**{"x": [1, 2, 4], "y": [1, 5, 3]} | arguments)


def test_rows_of_the_same_subject_make_no_confetti():
    rng = np.random.default_rng(0)
    rows = np.repeat(rng.normal(size=(2, 100)), 10, axis=1) + rng.normal(0, 0.02, (2, 1000))
    assert len(kde2d(*rows, auto=True).contours(0.8)) <= 3


@pytest.mark.parametrize("side", [3, 4])
def test_many_real_clusters_stay_apart(side):
    rng = np.random.default_rng(0)
    rows = rng.integers(side, size=(2, 3000)) + rng.normal(0, 0.12, (2, 3000))
    assert len(kde2d(*rows, auto=True).contours(0.8)) == side**2


@pytest.mark.long
@pytest.mark.usefixtures("shared_data")
def test_few_real_pairs_are_shattered():
    counts = [real_pairs.outlines(kde2d(*rows, auto=True)) for rows in real_pairs.pairs().values()]
    assert np.mean(np.array(counts) > real_pairs.MOST_OUTLINES) <= 0.04
