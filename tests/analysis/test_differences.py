import dask.array as da
import numpy as np
import pytest
from scipy import stats

from kdeviz import Sample
from kdeviz.analysis.differences import caption, describe_difference, differences


def between(first, other):
    return differences(first if isinstance(first, Sample) else Sample(first), [Sample(other)])[0]


def write(length):
    return f"{length:.2g}"


@pytest.mark.parametrize("sizes", [(8, 12), (400, 900), (30_000, 11_000), (50, 20_000)])
def test_p_values_are_scipys(sizes):
    rng = np.random.default_rng(0)
    x, y = rng.normal(size=sizes[0]), rng.normal(0.02, 1, sizes[1])
    for first, other in ((x, y), (y, x)):
        found = between(first, other)
        assert found.shift == pytest.approx(np.median(other) - np.median(first))
        assert (found.test, found.reason) == ("Kolmogorov–Smirnov", "")
        assert found.p_value == pytest.approx(stats.ks_2samp(first, other).pvalue, rel=1e-9)
    for digits in (0, 3) if sizes[1] > 1000 else (0,):
        tied = between(x.round(digits), y.round(digits))
        assert tied.test == "Mann–Whitney" and tied.reason.startswith("Ties rule out the Kolmogorov")
        assert tied.p_value == pytest.approx(stats.mannwhitneyu(x.round(digits), y.round(digits)).pvalue, rel=1e-9)


@pytest.mark.parametrize("weighted", [False, True])
def test_the_interval_holds_the_true_shift_19_times_in_20(weighted):
    rng, held = np.random.default_rng(0), []
    for _ in range(1000):
        first = Sample(rng.lognormal(size=60), rng.lognormal(0, 0.7, 60) if weighted else None)
        interval = between(first, rng.normal(3, 2, 90)).interval
        held.append(interval.lower <= 2 <= interval.upper)
    assert 0.93 <= np.mean(held) <= 0.97


def test_frequency_weights_are_repeated_rows():
    rng = np.random.default_rng(0)
    x, counts, y = rng.normal(size=50), rng.integers(1, 200, 50), rng.normal(size=70)
    assert between(Sample(x, counts, "frequency"), y) == between(np.repeat(x, counts), y)


def test_weights_and_summaries_rule_the_test_out_and_keep_the_shift():
    x = np.random.default_rng(0).normal(size=5000)
    for first, cause in ((Sample(x, 1 + (x > 9)), "Weights rule out"), (Sample(da.from_array(x, 1000)), "a summary")):
        found = between(first, x + 1)
        assert (found.test, found.p_value, found.written_p) == (None, None, "")
        assert found.interval.lower < 1 < found.interval.upper
        assert cause in describe_difference(found, "a", "b", write) and cause in caption([found], "a")


def test_several_groups_share_one_test():
    x = np.random.default_rng(0).normal(size=100)
    found = differences(Sample(x), [Sample(x + 1), Sample(x.round())])
    assert [one.test for one in found] == ["Mann–Whitney"] * 2
    assert caption(found, "a").startswith(
        "Shifts are in the median, from that of a, with 95% intervals. Each p is from a Mann–Whitney test"
    )


def test_sentences():
    x = np.arange(101.0)  # the median's limits are the ranks 50 ± 10, so the shift's are ± 10√2
    assert describe_difference(between(x, x - 40.5), "north", "south", write) == (
        "The median of south is 40 below that of north (95% interval of the shift: −55 to −26). "
        "The groups differ (Kolmogorov–Smirnov test, p < 0.001)."
    )
    assert between(x, x + 4).written_shift(write) == "+4 (−10 to +18)"
    assert describe_difference(between([1, 2, 3], [0, 2, 5]), "a", "b", write) == (
        "a and b have the same median (too few values for an interval). "
        "Chance could explain how they differ (Kolmogorov–Smirnov test, p = 1)."
    )
