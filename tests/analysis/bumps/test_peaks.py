import dask.array as da
import numpy as np
import pytest

import kdeviz
from kdeviz.analysis.bumps.peaks import find_peaks
from kdeviz.analysis.rulers import LINEAR_RULER, LogRuler

pytestmark = pytest.mark.filterwarnings("ignore::kdeviz.KdevizWarning")


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def peaks(x, ruler=LINEAR_RULER, **settings):
    return find_peaks(kdeviz.kde(x, **settings), ruler).real


def clusters(rng, sd, sizes):
    return np.concatenate([rng.normal(mean, sd, size) for mean, size in sizes.items()])


@pytest.mark.parametrize("n", [300, 3000, 10_000, 300_000])
@pytest.mark.parametrize("step", [0.1, 1, 2.54])
def test_rounding_makes_no_peak(rng, n, step):
    assert peaks(step * np.round(rng.normal(69, 3, n) / step)) == pytest.approx([69], abs=1.6)


@pytest.mark.parametrize("digits", [1, 2, 3])
def test_fine_rounding_of_a_large_sample_makes_no_peak(rng, digits):
    assert len(peaks(np.round(rng.lognormal(3, 1, 10**6), digits))) == 1


@pytest.mark.parametrize("n", [1000, 100_000])
def test_uneven_steps_heaps_and_copied_rows_make_no_peak(rng, n):
    x, coarse = rng.normal(50, 10, n), rng.random(n) < 0.4
    for recorded in (
        np.round(np.round(x) * 0.254, 1),  # hundredths of an inch, in millimetres
        np.where(coarse, 5 * np.round(x / 5), np.round(x)),
        np.where(coarse, np.round(x), x),
        np.where(coarse, np.round(x), np.round(x, 1)),
        np.repeat(x[: n // 10], 10),
    ):
        assert len(peaks(recorded)) == 1


def test_a_small_far_cluster_is_a_peak(rng):
    assert peaks(clusters(rng, 1, {0: 9600, 50: 400})) == pytest.approx([0, 50], abs=0.7)


@pytest.mark.parametrize("bandwidth", ["auto", 0.001, 5.0])
@pytest.mark.parametrize("size", [100, 30_000])
def test_close_clusters_are_told_apart_at_any_h(rng, bandwidth, size):
    x = clusters(rng, 0.01, {0: size, 0.08: size, 50: size})
    assert peaks(x, bandwidth=bandwidth) == pytest.approx([0, 0.08, 50], abs=0.04)
    assert len(peaks(np.round(x, 2), bandwidth=bandwidth)) == 3


@pytest.mark.parametrize(
    ("file", "column", "expected", "within"),
    [
        ("r/galaxies.csv", -1, [9700, 20_000], 500),
        ("r/rivers.csv", -1, [320], 50),
        ("shapes/stamps.csv", "x", [0.072, 0.079, 0.1], 0.0015),  # the main ones of Izenman and Sommer's seven
    ],
)
def test_real_columns(shared_data, file, column, expected, within):
    table = kdeviz.read(shared_data / file)
    assert peaks(table[column] if column in table else table.iloc[:, column]) == pytest.approx(expected, abs=within)


def test_old_faithful_has_two_peaks_at_the_tops_of_its_curve():
    for name, (low, high) in {"eruptions": (1, 3), "waiting": (40, 65)}.items():
        d = kdeviz.kde(kdeviz.read("example:faithful")[name])
        left = (d.x > low) & (d.x < high)
        assert d.peaks == [d.x[left][d.y[left].argmax()], d.x[d.y.argmax()]]


def test_a_peak_is_put_on_the_highest_of_its_tops(shared_data):
    d = kdeviz.kde(kdeviz.read(shared_data / "shapes/spending.csv").Amount, auto=True)
    stretch = np.hypot(d.x, 500)
    assert d.x[(d.y * stretch).argmax()] in find_peaks(d, LogRuler(knee=500)).shown


def test_a_popular_value_is_a_peak_only_where_the_curve_shows_it(rng):
    x = np.append(rng.normal(size=5000), [1.4] * 100)
    assert peaks(x, bandwidth=0.05) == pytest.approx([0, 1.4], abs=0.3)
    assert peaks(x, bandwidth=0.4) == pytest.approx([0], abs=0.3)


def test_normal_samples_have_one_peak():
    assert sum(len(peaks(np.random.default_rng(seed).normal(size=1000))) == 1 for seed in range(20)) >= 19


@pytest.mark.parametrize("sigma", [1, 2])
def test_log_normal_samples_have_one_peak(rng, sigma):
    assert [len(peaks(rng.lognormal(0, sigma, n))) for n in (50, 200, 1000, 5000) * 4] == [1] * 16


def test_the_peaks_are_those_of_the_axis_and_not_of_the_smoothing_scale(rng):
    x = rng.lognormal(0, 1, 50_000)
    assert peaks(x, scale="log") == pytest.approx([np.exp(-1)], rel=0.2)
    assert peaks(x, LogRuler(), scale="log") == pytest.approx([1], rel=0.2)
    x = np.exp(clusters(rng, 1, {0: 20_000, 3: 20_000}))  # the second hump is a peak only on a log axis
    assert len(peaks(x, scale="log")) == 1
    assert np.log(peaks(x, LogRuler(), scale="log")) == pytest.approx([0, 3], abs=0.3)


def test_a_peak_may_lie_on_a_bound(rng):
    assert peaks(rng.exponential(size=2000), bounds=(0, None)) == pytest.approx([0], abs=0.05)
    assert peaks(rng.beta(0.5, 0.5, 2000), bounds=(0, 1)) == [0, 1]


def test_flat_samples_have_no_peak(rng):
    assert peaks(rng.random(5000), bounds=(0, 1)) == peaks(np.arange(1000)) == []
    assert peaks(rng.integers(0, 50, 100_000), bounds="data") == peaks(np.round(20 * rng.random(100_000))) == []


def test_a_peak_across_the_seam_of_a_circle_is_one_peak(rng):
    circle = {"bounds": (0, 24), "boundary": "wrap"}
    night = rng.normal(23.5, 2, 5000) % 24
    d = kdeviz.kde(night, **circle)
    assert d.peaks == pytest.approx([d.x[d.y.argmax()]])
    assert len(peaks(night, bounds=(0, 24))) == 2
    assert len(peaks(np.round(night), **circle)) == len(peaks(np.floor(night), **circle)) == 1
    assert peaks(np.append(night, rng.normal(12, 1, 1000)), **circle) == pytest.approx([12, 23.5], abs=0.5)
    assert peaks(24 * rng.random(5000), **circle) == []


@pytest.mark.parametrize("digits", [0, 12])
@pytest.mark.parametrize("atom", [0, 18, 99])
def test_an_atom_is_no_peak_and_leaves_no_valley(rng, digits, atom):
    x = np.append(np.round(rng.normal(20, 4, 50_000), digits), np.full(500_000, atom))
    assert peaks(x, atoms=(atom,)) == pytest.approx([20], abs=1.1)
    assert peaks([1, 2, 2, 3], atoms=(1, 2, 3)) == []


def test_weights_shape_the_peaks_and_one_heavy_row_is_none(rng):
    x = rng.uniform(-4, 4, 50_000)
    weights = np.exp(-2 * (abs(x) - 2) ** 2)
    assert peaks(x, weights=weights) == pytest.approx([-2, 2], abs=0.2)
    x = np.append(rng.normal(size=1000), 3.5)
    assert len(peaks(x, weights=np.append(np.ones(1000), 60))) == 1
    x, counts = np.round(clusters(rng, 1, {0: 100, 6: 100}), 1), rng.integers(1, 4, 200)
    assert peaks(x, weights=counts, weight_kind="frequency") == peaks(np.repeat(x, counts))


def test_units_outliers_and_summaries_change_nothing(rng):
    x = clusters(rng, 1, {0: 20_000, 5: 10_000})
    found = np.array(peaks(x))
    assert found == pytest.approx([0, 5], abs=0.3)
    assert peaks(1e-12 * x) == pytest.approx(1e-12 * found, abs=1e-13)
    assert peaks(1.7e9 + x) == pytest.approx(1.7e9 + found, abs=0.1)
    assert peaks(np.append(x, -1e30)) == pytest.approx(found, abs=0.1)
    assert peaks(da.from_array(x, 10_000)) == pytest.approx(found, abs=0.1)


@pytest.mark.parametrize("x", [[1, 2], [1, 1, 1, 1, 2], [0] * 99 + [1], [1, 2, 4], [1, 1 + 3e-16, 1 + 5e-16] * 9])
def test_tiny_samples_have_at_most_one_peak(x):
    assert len(peaks(x)) <= 1


def test_thirty_values_are_enough_to_find_two_far_peaks_and_seldom_make_two_of_a_level(rng):
    """On such samples Hartigan's dip test rejects one peak in 85% and in 5%."""
    found = [len(peaks(rng.normal(rng.choice([-3, 3], 30)))) > 1 for _ in range(400)]
    invented = [len(peaks(rng.random(30))) > 1 for _ in range(400)]
    assert np.mean(found) > 0.77 and np.mean(invented) <= 0.05
