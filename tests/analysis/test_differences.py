import dask.array as da
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from kdeviz import KdevizError, Sample, compare
from kdeviz.analysis.chance.tables import holm
from kdeviz.analysis.difference_words import written_changes
from kdeviz.analysis.differences import Match, automatic_baseline, differences, find_baseline
from kdeviz.analysis.percentiles import Ranks
from kdeviz.data.datasets import Request
from kdeviz.data.preparing import prepare


def against(first, others):
    return differences([Match(Ranks(first), Ranks(other)) for other in others])


def between(first, other):
    return against(first if isinstance(first, Sample) else Sample(first), [Sample(other)])[0]


def said_of(first, other):
    """Shuffled, so that the order says nothing."""
    table = pd.DataFrame({"x": np.append(first, other), "g": np.repeat(["a", "b"], [len(first), len(other)])})
    return compare(table.sample(frac=1, random_state=0), "x", group="g", baseline="a").attrs["summary"]


def quantile(values, p):
    return np.quantile(values, p, method="averaged_inverted_cdf")


def iqr(values):
    return quantile(values, 0.75) - quantile(values, 0.25)


@pytest.mark.parametrize("sizes", [(8, 12), (400, 900), (30_000, 11_000), (50, 20_000)])
def test_p_values_are_scipys(sizes):
    rng = np.random.default_rng(0)
    x, y = rng.normal(size=sizes[0]), rng.normal(0.02, 1, sizes[1])
    for first, other in ((x, y), (y, x)):
        found = between(first, other)
        assert found.shift == pytest.approx(np.median(other) - np.median(first))
        assert found.test == "Kolmogorov–Smirnov"
        assert found.p_value == pytest.approx(stats.ks_2samp(first, other).pvalue, rel=1e-9)
    tied = between(x.round(2), y.round(2))
    assert tied.p_value == pytest.approx(stats.ks_2samp(x.round(2), y.round(2)).pvalue, rel=1e-9)


def test_two_values_get_fishers_test_and_the_rarer_is_named():
    found = between(*(ones := (np.repeat([0, 1], [900, 100]), np.repeat([0, 1], [850, 150]))))
    assert found.p_value == pytest.approx(stats.fisher_exact([[900, 100], [850, 150]]).pvalue)
    assert said_of(*ones).startswith("b differs from a in the share of 1 (15% against 10%).")


@pytest.mark.parametrize("counts", [[40, 25, 70, 25, 40], [10, 30, 80, 50, 30]])
def test_ratings_get_twice_the_lesser_p_of_the_g_test_and_mann_and_whitneys(counts):
    table = [[20, 40, 80, 40, 20], counts]
    first, other = (np.repeat(range(1, 6), own) for own in table)
    p = min(stats.chi2_contingency(table, lambda_="log-likelihood").pvalue, stats.mannwhitneyu(first, other).pvalue)
    assert between(first, other).p_value == pytest.approx(2 * p, rel=0.2)


def test_a_trifle_is_called_one_however_sure_it_is():
    x = stats.norm.ppf((np.arange(300_000) + 0.5) / 300_000)
    found = between(x, x + 0.012)
    said = said_of(x, x + 0.012)
    assert found.is_significant and written_changes(found) == "next to nothing"
    assert said.startswith("The median of b is 0.012 above") and "nearly alike" in said and "differ " not in said
    assert not between(np.arange(10**5) < 500, np.arange(10**5) < 1000).trifling  # a rare share that doubles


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


def test_a_summary_is_tested_as_its_values_are():
    x, y = np.random.default_rng(0).normal(size=(2, 200_000))
    for shift in (0, 0.015):
        found, exact = between(Sample(da.from_array(x, 50_000)), y + shift), between(x, y + shift)
        assert exact.p_value <= found.p_value and np.log(found.p_value) == pytest.approx(np.log(exact.p_value), abs=0.7)
        assert found.interval == pytest.approx(exact.interval, abs=1e-3)


def test_weighted_samples_are_tested_as_the_rows_that_they_are_worth():
    rng = np.random.default_rng(0)
    x, y = rng.normal(size=(2, 300))
    assert written_changes(between(Sample(x, rng.uniform(0.9, 1.1, 300)), 3 * y)) == "spread"
    weighted = (Sample(rng.normal(size=200), rng.lognormal(0, 1, 200)) for _ in range(400))
    alarms = sum(between(first, rng.normal(size=200)).is_significant for first in weighted)
    assert 0.01 * 400 < alarms < stats.binom.ppf(0.99, 400, 0.05)


def test_holms_adjustment():
    # By hand: 4 × 0.005, 3 × 0.01, 2 × 0.03, and 1 × 0.04 raised to the one before.
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert (holm([0.6, 0.7]), holm([0.2]), holm([])) == ([1, 1], [0.2], [])


def test_p_is_adjusted_for_the_number_of_groups():
    x = np.random.default_rng(0).normal(size=100)
    found = against(Sample(x), [Sample(x + 1), Sample((x + 0.5).round(1)), Sample(x + 0.1)])
    alone = [stats.ks_2samp(x, other).pvalue for other in (x + 1, (x + 0.5).round(1), x + 0.1)]
    assert [one.unadjusted_p_value for one in found] == pytest.approx(alone)
    assert [one.p_value for one in found] == pytest.approx(np.multiply(alone, [3, 2, 1]))


def test_a_change_of_spread_is_seen_in_rounded_values():
    rng = np.random.default_rng(0)
    x, y = rng.normal(100, 5, 2000).round(3), rng.normal(100, 20, 2000).round(3)
    found = between(x, y)
    assert np.log(found.p_value) == pytest.approx(np.log(stats.ks_2samp(x, y, method="asymp").pvalue))
    (change,) = found.changes
    assert (change.baseline, change.other) == pytest.approx([iqr(x), iqr(y)])
    assert f"It also differs in the spread (interquartile range {iqr(y):.3g} against {iqr(x):.3g})." in said_of(x, y)


CHANGED = {
    "middle": lambda x: x + 0.5,
    "spread": lambda x: x / 2,
    "middle, spread": lambda x: 2 * x + 1,
    "upper tail": lambda x: np.where(x > 1.9, 3 * x, x),
    "lower tail": lambda x: np.where(x < -1, 3 * x + 2, x),
    "point mass": lambda x: np.where(abs(x) < 0.2, 0, x),
    "shape": lambda x: (
        np.where(abs(x) < 0.6, np.sign(x) * (0.6 - 0.3 * abs(x)), x) * (abs(x) > 0.1) + x * (abs(x) <= 0.1)
    ),
    "": lambda x: x,
}


@pytest.mark.parametrize("aspects", CHANGED)
def test_what_changed_is_named(aspects):
    x, y = np.random.default_rng(0).normal(size=(2, 2000))
    y = CHANGED[aspects](y)
    for first, other in ((x, y), (y, x)):
        found = between(first, other)
        assert written_changes(found) == aspects
        for change in found.changes:
            figure = {
                "middle": np.median,
                "spread": iqr,
                "point mass": lambda values: np.mean(values == 0),
                "shape": lambda values, at=change.at: np.mean(values <= at),
            }.get(change.aspect, lambda values, at=change.at: quantile(values, at))
            assert (change.baseline, change.other) == pytest.approx((figure(first), figure(other)))
        if aspects == "shape":
            assert abs(change.other - change.baseline) == pytest.approx(stats.ks_2samp(x, y).statistic)


@pytest.mark.parametrize("digits", [0, 6])
def test_groups_from_one_law_are_seldom_said_to_differ(digits):
    rng = np.random.default_rng(0)
    studies = ([Sample(rng.lognormal(1, 1, n).round(digits)) for n in (150, 12, 40, 80, 150)] for _ in range(400))
    alarms = sum(any(one.changes for one in against(first, others)) for first, *others in studies)
    assert stats.binomtest(alarms, 400, 0.05, "greater").pvalue > 0.01


def test_sentences():
    x = 100 + np.arange(101.0)  # the median's limits are the ranks 51 ± 1.96·√101/2, so the shift's are ± 9.85√2
    assert said_of(x, x - 30) == (
        "The median of b is 30 below that of a (95% interval: −43.9 to −16.1): 120 against 150, or −20%. "
        "The groups differ clearly (Kolmogorov–Smirnov test, p < 0.001)."
    )
    assert said_of([1, 2.5, 3], [0, 2.5, 5]) == (
        "a and b have the same median (too few values for an interval): 2.5. "
        "Chance could explain how they differ (Kolmogorov–Smirnov test, p = 1)."
    )
    x = np.arange(2000) / 2000
    said = said_of(x, np.where(x > 0.97, 9 * x, x))
    assert said.startswith("The 99th percentile of b is 7.92 above that of a (") and "8.908 against 0.99" in said
    assert said.endswith("Apart from that, the groups are alike (Kolmogorov–Smirnov test, p = 0.34).")


def grouped(labels):
    return prepare(pd.DataFrame({"x": np.arange(100.0), "g": np.repeat(labels, [10, 30, 60])}), Request("x", group="g"))


@pytest.mark.parametrize(
    ("labels", "baseline"),
    [
        (["mh", "md", "ml"], "ml"),
        (["a", "b", None], "b"),
        (["Jan", "Feb", "Mar"], "Jan"),
        ([1, 2, 3], "1"),
        (["control", "x", "y"], "control"),
        (["z", "y", "y"], "z"),
        (["new.csv", "old.csv", "old.csv"], "old.csv"),
        (["golden", "preview", "x"], "x"),
    ],
)
def test_the_automatic_baseline_is_the_one_named_so_or_the_first_of_two_or_of_an_order_or_the_largest(labels, baseline):
    dataset = grouped(labels)
    assert find_baseline(dataset.series, automatic_baseline(dataset)).label == baseline


def test_a_baseline_is_found_by_its_label():
    assert find_baseline(grouped([1.0, 2.0, 3.0]).series, 2.0).label == "2"
    groups = grouped(["ab", "AB", "c"]).series
    assert [find_baseline(groups, label).label for label in (None, "AB", "C")] == ["ab", "AB", "c"]
    with pytest.raises(KdevizError, match="'Ab' is not one of the groups that are drawn: 'ab', 'AB', 'c'"):
        find_baseline(groups, "Ab")
