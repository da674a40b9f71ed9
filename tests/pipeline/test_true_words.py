"""The numbers in the sentences are ones that the data could have, and the sentences agree with the picture."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import kdeviz
from kdeviz.analysis.bumps.peaks import find_peaks
from kdeviz.wording import in_full, rounded
from tests.drawings import finished, row

PENGUINS = kdeviz.read("example:penguins")


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def column(values, **settings):
    return finished(pd.DataFrame({"x": values}), **{"auto": True} | settings)


@pytest.mark.parametrize(
    ("value", "text"),
    [(1085.03, "1085"), (404.8, "405"), (-23_612.4, "-23,612"), (999_999.7, "1 million"), (0.000_012_34, "0.0000123")],
)
def test_no_digit_is_turned_into_a_zero(value, text):
    assert rounded(value) == text


def test_an_exact_number_keeps_its_digits():
    assert [*map(in_full, (0.1 + 0.2, 1005, 1_700_000_002.5, 2e6))] == ["0.3", "1005", "1,700,000,002.5", "2 million"]


@pytest.mark.parametrize("log_x", [False, True])
def test_the_figures_of_a_table_are_as_exact_as_each_other(rng, log_x):
    x = rng.normal(1085, 200, 501)
    cells = row(column(x, auto=False, log_x=log_x))
    assert [cells[name].split()[0] for name in ("mean", "median", "sd")] == [
        f"{v:.0f}" for v in (x.mean(), np.median(x), x.std(ddof=1))
    ]


def test_a_peak_of_whole_numbers_is_a_whole_number_among_them(rng):
    ages = 30 + np.floor(rng.exponential(12, 3000))
    drawing = column(ages)
    assert drawing.values["bounds"][0] == 29.5 and "at the end of the values, 30." in drawing.findings.shape
    assert row(drawing)["peaks"] == "30"
    assert re.search(r"near \d\d\.", column(rng.normal(40, 9, 2000).round()).findings.shape)


@pytest.mark.parametrize("stored", [np.float32, lambda cents: float(f"{np.float32(cents):.8g}")], ids=["as", "from"])
def test_prices_that_went_through_single_precision_are_written_and_counted_as_meant(rng, stored):
    prices = rng.choice([2.9, 3.1, 3.3, 4.6], 1000, p=[0.1, 0.5, 0.2, 0.2])
    table = pd.DataFrame({"x": [float(stored(price)) for price in prices], "cheap": prices == 3.1})
    drawing = finished(table, auto=True, between=(3.1, 3.3))
    assert "The most common is 3.1 (" in drawing.findings.shape
    assert f"({np.isin(prices, [3.1, 3.3]).sum()} of 1,000)" in drawing.findings.answers[0]
    (finding,) = kdeviz.explain(table, "x").finding
    assert finding.startswith(f"Of the {np.sum(prices == 3.1)} rows at exactly 3.1, 100%")


def test_a_range_is_reported_as_it_was_typed(rng):
    x = rng.normal(1000, 400, 2000)
    (answer,) = column(x, between=(1005, 1095.25)).findings.answers
    assert answer.startswith("From 1005 to 1095.25: ") and f"({np.sum((x >= 1005) & (x <= 1095.25))} of" in answer
    typed = tuple(x.mean() + x.std() * np.array([0.5, 1.255]))
    assert (
        column(x, auto=False, units="standardized", between=typed).findings.answers[0].startswith("From 0.5 to 1.255:")
    )


def test_a_series_is_highest_where_its_curve_is():
    said = 0
    for seed in range(40):
        d = kdeviz.kde(np.random.default_rng(seed).normal(size=800).cumsum(), auto=True)
        if "highest near" in d.describe():
            said += 1
            assert d.pdf(d.peaks[0]) == pytest.approx(d.y.max(), rel=0.02)
    assert said >= 20


def test_one_plain_hump_has_a_peak_and_too_few_values_are_called_that(rng):
    drawing = finished(PENGUINS, column="body_mass_g", group="species", auto=True)
    assert all(3400 < int(row(drawing, number)["peaks"].split()[0]) < 5200 for number in range(3))
    assert row(column(rng.random(15), auto=False, bandwidth=0.02))["peaks"] == "too few values"


@pytest.mark.parametrize("rows", [30, 200, 1000])
def test_an_even_spread_is_seldom_given_a_peak(rng, rows):
    runs = 300
    given = sum(bool(find_peaks(kdeviz.kde(rng.random(rows), bounds=(0, 1))._estimate).real) for _ in range(runs))
    assert given <= stats.binom.ppf(0.99, runs, 0.07)


def test_the_strip_shows_slow_requests_wherever_they_are_in_view(shared_data):
    table = kdeviz.read(shared_data / "questions/latency.csv")
    name = "latency_ms"
    scene = finished(table, column=name, auto=True, log_x=False).scene
    (strip,) = scene.of_kind("strip")
    for lower, upper in ((350, 400), (420, 500)):
        assert (
            np.sum((strip.data["x"] >= lower) & (strip.data["x"] <= upper))
            >= table[name].between(lower, upper).sum() / 2
        )


def test_the_sinc_kernel_gets_no_comb_from_rounded_values():
    rain = kdeviz.read("example:rain").precipitation
    d = kdeviz.kde(rain, auto=True, kernel="sinc", bounds="data", scale="log", scale_constants=(-0.779,))
    assert "other hills" not in d.describe()


@pytest.mark.parametrize("step", [1, 5])
def test_smoothed_counts_keep_all_of_each_count(rng, step):
    counts = step * rng.negative_binomial(1, 0.09, 5000)
    d, at = kdeviz.kde(counts, auto=True), step * np.arange(40)
    assert d.h > 0 and not d.atoms and d.settings["step"] == step
    assert d.cdf(at) == pytest.approx([np.mean(counts <= k) for k in at], abs=0.012)
    assert d.cdf(at + 0.9 * step) == pytest.approx(d.cdf(at)) and d.cdf(-0.1) == 0
    assert d.quantile(d.cdf(at)).tolist() == at.tolist() and d.quantile(0) == 0
    assert not (d.sample(100, seed=0) % step).any()
    assert kdeviz.kde(counts, **d.settings).cdf(0) == d.cdf(0)
    estimated, counted = re.findall(r"([\d.]+)%", column(counts, between=(2 * step, 4 * step)).findings.answers[0])[:2]
    assert float(estimated) == pytest.approx(float(counted), abs=1.2)


def test_the_law_of_a_count_given_another_column_keeps_its_zeros(rng):
    counts = rng.negative_binomial(1, 0.09, 5000)
    law = kdeviz.kde2d(rng.normal(size=5000), counts, auto=True).given(0)
    assert law.cdf([0, 1, 5]) == pytest.approx(stats.nbinom.cdf([0, 1, 5], 1, 0.09), abs=0.025)
    assert law.quantile(0.04) == 0


def test_a_named_group_is_drawn_however_small_and_the_sentence_says_how_many_it_covers(rng):
    customer = np.append(rng.integers(1, 200, 6000), [0] * 15)
    table = pd.DataFrame({"x": rng.normal(size=6015) + 3 * (customer == 0), "who": [f"c{one}" for one in customer]})
    drawing = finished(table.sample(frac=1, random_state=0), group="who", order=["c0", "nobody"], auto=True)
    assert [one.label for one in drawing.dataset.series].index("c0") == 0 and len(drawing.placed) == 60
    assert "Among the 60 groups that are drawn, of 200, the median is highest for c0" in drawing.findings.shape
    assert re.search(r"^The median of c0 is [\d.]+ above .* c0 clearly differs", drawing.findings.shape)
    assert any("'c0' and the largest 59 are drawn" in note for note in drawing.notes)
    assert any("'nobody'" in note for note in drawing.notes)


def test_a_group_that_is_higher_throughout_is_not_said_to_differ_in_shape(rng):
    x = np.concatenate([rng.normal(-4, 1, 100), rng.normal(4, 1, 100)])  # so the medians' interval spans the gap
    table = pd.DataFrame({"x": [*x, *(x + 1.5)], "phase": np.repeat(["before", "after"], 200)}).sample(
        frac=1, random_state=0
    )
    said = finished(table, column="x", group="phase", baseline="before").findings.shape
    assert said.startswith("The median of after is 1.5 above") and "differ clearly" in said and "shape" not in said


def test_groups_that_are_numbers_are_named_with_their_column(rng):
    table = pd.DataFrame({"retries": rng.integers(0, 3, 600)}).assign(x=lambda t: t.retries + rng.normal(size=600))
    said = finished(table, column="x", group="retries").findings.shape
    assert "highest for retries 2 (" in said and said.endswith("differs from retries 0.")
    said = finished(table, column="x", group="retries", where=["retries<2"]).findings.shape
    assert said.startswith("The median of retries 1 is") and "that of retries 0" in said


def test_groups_that_are_not_drawn_get_no_all_clear(rng):
    table = pd.DataFrame({"x": rng.normal(size=4000), "who": [f"c{one}" for one in rng.integers(0, 100, 4000)]})
    said = finished(table, column="x", group="who", layout="ridgeline").findings.shape
    assert "Chance could explain" in said and said.endswith("The other 40 are not compared.")


def test_many_point_masses_of_a_pair_are_counted_as_values(rng):
    estimate = kdeviz.kde2d(np.repeat(np.arange(1.0, 9), 50), rng.normal(size=400), atoms=(tuple(range(1, 9)), ()))
    assert estimate.notes[0].endswith("5 in 12% of the rows. It has 3 more such values.")
