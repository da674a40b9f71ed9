"""Non-detects, lifetimes and bins, against SciPy's survival tools and the values before they were hidden."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats

import kdeviz
from kdeviz.analysis.laws import fitted_law
from kdeviz.charts.exports import curves_csv

QUESTIONS = Path(__file__).parents[2] / "shared" / "data" / "questions"
needs_files = pytest.mark.skipif(not QUESTIONS.is_dir(), reason="../shared/data is not here")
EDGES = np.array([0, 5, 10, 25, 50, 100, 250, 500, 1000, 2500, np.inf])
LATENCY = np.random.default_rng(0).lognormal(4.4, 0.7, 20_000)
COUNTS = np.histogram(LATENCY, EDGES)[0]


def lifetimes(n, seed=0, scale=100, step=None):
    rng = np.random.default_rng(seed)
    lives, watched = scale * rng.weibull(1.5, n), rng.uniform(0, 160, n)
    hours = np.minimum(lives, watched)
    return pd.DataFrame({"hours": hours if step is None else step * np.ceil(hours / step), "failed": lives <= watched})


def censored(table):
    return stats.CensoredData.right_censored(table.hours, ~table.failed)


def estimate_of(table, **settings):
    return kdeviz.kde(table.hours, up_to=np.where(table.failed, table.hours, np.inf), **settings)


def finished(data, column=None, **settings):
    return kdeviz.Explorer(data, column, auto=True, **settings)._model.finished


def lab_file(values, limits, seed=0):
    cells = [f"<{limit:g}" if value < limit else f"{value:.4f}" for value, limit in zip(values, limits, strict=True)]
    return pd.DataFrame({"site": np.random.default_rng(seed).choice(["a", "b"], len(cells)), "lead": cells})


def as_csv(table):
    return table.to_csv(index=False).encode()


@pytest.mark.parametrize("step", [None, 10])
@pytest.mark.parametrize("n", [100, 2000])
def test_lifetimes_have_kaplan_and_meiers_shares(n, step):
    table = lifetimes(n, step=step)
    d, theirs = estimate_of(table, auto=True), stats.ecdf(censored(table)).cdf
    at = np.linspace(0, table.hours.max(), 200)
    np.testing.assert_allclose(d.data.ecdf(at), theirs.evaluate(at), atol=1e-12)
    between = np.arange(15, 150, 10)
    assert np.abs(d.cdf(between) - theirs.evaluate(between)).max() < (0.04 if n > 100 else 0.07) and d.n == n
    assert np.trapezoid(d.y, d.x) + sum(d.atoms.values()) + sum(d.beyond.values()) == pytest.approx(1, abs=2e-3)


def test_frequencies_give_what_repeated_rows_do():
    table = lifetimes(300, step=10)
    counted = table.value_counts().rename("rows").reset_index()
    once, repeated = (
        kdeviz.compare(counted, "hours", event="failed", weights="rows", weight_kind="frequency"),
        kdeviz.compare(table, "hours", event="failed"),
    )
    pd.testing.assert_frame_equal(once, repeated)


def test_a_percentiles_interval_holds_the_truth_as_often_as_it_says():
    truth = 100 * stats.weibull_min(1.5).median()
    found = [
        kdeviz.compare(lifetimes(150, seed), "hours", event="failed", percentiles=50).iloc[0] for seed in range(200)
    ]
    assert 0.92 <= np.mean([one.lower <= truth <= one.upper for one in found]) <= 0.99


def test_two_groups_of_lifetimes_get_the_log_rank_test_and_no_median_that_they_do_not_reach():
    old, new = lifetimes(200, 1), lifetimes(200, 2, scale=400)
    table = pd.concat([old.assign(make="old"), new.assign(make="new")])
    found = kdeviz.compare(table, "hours", group="make", event="failed", percentiles=[10, 50])
    assert found.attrs["p"]["new"] == pytest.approx(stats.logrank(censored(old), censored(new)).pvalue)
    assert (
        found.value.iloc[-1] == np.inf and np.isnan(found.difference.iloc[-1]) and found.difference_lower.iloc[-1] > 0
    )
    assert "The median is over 160 for new" in found.attrs["summary"] and "log-rank" in found.attrs["summary"]
    for view in ("density", "tail", "shift", "cdf"):
        for layout in ("overlay", "violin", "ridgeline"):
            kdeviz.plot(table, "hours", group="make", event="failed", view=view, layout=layout, auto=True)._page()


@pytest.mark.parametrize(("name", "family"), [("weibull", stats.weibull_min), ("log-normal", stats.lognorm)])
def test_a_law_is_fitted_with_the_censoring(name, family):
    table = lifetimes(300)
    law = fitted_law(finished(table, "hours", event="failed").dataset.series[0], name, "moments")
    at = np.array([20, 80, 300])
    assert law.cdf(at) == pytest.approx(family(*family.fit(censored(table), floc=0)).cdf(at), abs=1e-4)


def test_the_tail_is_the_survival_curve_and_ends_where_the_watching_did():
    table = lifetimes(300, scale=300)
    x, y = kdeviz.plot(table, "hours", event="failed", view="tail", ax=Figure().add_subplot()).lines[0].get_data()
    np.testing.assert_allclose(y, stats.ecdf(censored(table)).sf.evaluate(x), atol=1e-9)
    assert x.max() == table.hours.max()


def test_an_event_may_be_a_condition_and_must_say_which_value_it_is():
    table = lifetimes(99)
    coded = table.assign(failed=np.where(table.failed, "broken", "fine"))
    assert kdeviz.compare(coded, "hours", event="failed=broken").equals(kdeviz.compare(table, "hours", event="failed"))
    with pytest.raises(kdeviz.KdevizError, match=r"never 1 or true.*such as failed="):
        kdeviz.compare(coded, "hours", event="failed")


@pytest.mark.parametrize("seed", range(3))
def test_with_two_limits_and_two_fifths_not_detected_the_median_is_near_the_true_one(seed):
    rng = np.random.default_rng(seed)
    values, limits = rng.lognormal(0, 1, 1500), rng.choice([0.5, 1.2], 1500)
    table = lab_file(values, limits)
    assert 0.37 < table.lead.str.startswith("<").mean() < 0.45
    for given in (as_csv(table), table, kdeviz.read(as_csv(table))):
        assert kdeviz.compare(given, "lead", percentiles=50).value[0] == pytest.approx(np.median(values), rel=0.05)
    assert kdeviz.plot(as_csv(table), auto=True).estimates["lead"].quantile(0.5) == pytest.approx(
        np.median(values), rel=0.05
    )


def test_limits_on_both_sides_become_blocks_and_neither_is_a_peak():
    values = np.random.default_rng(0).exponential(40, 1000).round(2)
    cells = np.where(values < 20, "<20", np.where(values > 100, ">100", values.astype(str)))
    drawing = finished(as_csv(pd.DataFrame({"x": cells})))
    d, (low, high) = drawing.density, (np.mean(values < 20), np.mean(values > 100))
    assert [(block.limit, block.share) for block in d.blocks] == [(20, pytest.approx(low)), (100, pytest.approx(high))]
    assert d.x.min() == pytest.approx(20) and d.x.max() == pytest.approx(100) and "peak" not in drawing.findings.shape
    assert drawing.findings.shape.startswith(
        f"{low:.0%} of the values are under 20 and {100 * high:.2g}% are over 100."
    )
    row = dict(zip(drawing.findings.summary.header, *drawing.findings.summary.rows, strict=True))
    assert (row["n"], row["99th"], row["mean"]) == ("1,000", "over 100", "unknown")
    assert "under 20," in curves_csv(drawing.scene) and not any("missing" in note for note in drawing.notes)


def test_intervals_that_overlap_get_turnbulls_shares():
    """By hand: only (1, 2) and (3, 4) can hold weight, and the row that reaches both tells nothing."""
    d = kdeviz.kde([0, 1, 1, 3, 3, 3], up_to=[2, 2, 4, 5, 4, 6])
    assert d.data.ecdf(np.array([1, 2.5, 4])) == pytest.approx([0, 0.4, 1])


def test_limits_follow_their_rows_through_a_filter_several_files_units_and_parquet(tmp_path):
    (tmp_path / "a.csv").write_text("site;c\na;<0,5 g\nb;2,5 g\na;1,5 g\nb;3,5 g\nb;<0,5 g\n")
    (tmp_path / "b.csv").write_text("site,c\na,700 mg\na,<500 mg\nb,900 mg\na,1200 mg\n")
    table = kdeviz.read([tmp_path / "a.csv", tmp_path / "b.csv"])
    assert table.c.isna().sum() == 3
    table.to_parquet(tmp_path / "c.parquet")
    for given, share in ((table, 3 / 9), (table[table.site == "a"][::-1], 2 / 5), (tmp_path / "c.parquet", 3 / 9)):
        assert kdeviz.plot(given, "c", group=None).estimates["c"].beyond == {(-np.inf, 0.5): pytest.approx(share)}
    moved = table.sort_values("site").reset_index(drop=True)
    assert "its rows have moved" in " ".join(kdeviz.compare(moved, "c", group=None).attrs["notes"])


def test_what_cannot_allow_for_intervals_says_so():
    rng = np.random.default_rng(0)
    table = lab_file(rng.lognormal(size=200), np.full(200, 0.5)).assign(depth=rng.random(200))
    assert "A band needs exact values" in " ".join(finished(as_csv(table), "lead", band="exact").notes)
    doubts = finished(as_csv(table), "lead", between=(0.2, 2)).findings.answers
    assert "cannot tell how many lie under 0.2" in doubts[-1]
    assert "count as missing" in " ".join(finished(as_csv(table), "lead", per="depth").notes)
    for columns in (["--column", "lead", "--against", "depth"], ["--column", "depth", "--against", "lead"]):
        command = [sys.executable, "-c", "from kdeviz.cli import main; main()", "estimate", "-", *columns]
        said = subprocess.run(command, input=as_csv(table), capture_output=True, check=True).stderr.decode()
        assert f"leaves out {table.lead.str.startswith('<').sum()} rows of 'lead'" in said


def test_a_curve_of_bins_keeps_each_ones_share_and_is_far_nearer_than_straight_lines():
    d = kdeviz.kde(EDGES[:-1], COUNTS, "frequency", up_to=EDGES[1:], auto=True)
    running, levels = np.append(0, np.cumsum(COUNTS)) / COUNTS.sum(), [0.5, 0.9, 0.95, 0.99]
    assert d.n == 20_000 and d.cdf(EDGES) == pytest.approx(running, abs=1e-3) and len(d.peaks) == 1
    ours, straight = (
        np.abs(one / np.quantile(LATENCY, levels) - 1).mean()
        for one in (d.quantile(levels), np.interp(levels, running, EDGES))
    )
    assert ours < straight / 5
    assert "in the bin from 25 to 50" in d.describe()


def test_even_bins_give_an_even_curve_and_no_peak():
    d = kdeviz.kde(range(0, 100, 10), [500] * 10, "frequency", up_to=range(10, 110, 10), auto=True)
    assert d.pdf(np.linspace(0, 100, 101)) == pytest.approx(0.01, rel=0.08) and d.peaks == []


def buckets(name, labels="", counts=COUNTS):
    edges = [*map("{:g}".format, EDGES[1:-1]), "+Inf"]
    lines = [
        f'{name}_bucket{{{labels}le="{edge}"}} {total}' for edge, total in zip(edges, np.cumsum(counts), strict=True)
    ]
    own = f"{{{labels.rstrip(',')}}}" * bool(labels)
    return "\n".join([*lines, f"{name}_count{own} {sum(counts)}", f"{name}_sum{own} 1.5", ""])


SPELLINGS = {
    "from and to": as_csv(pd.DataFrame({"from": EDGES[:-1], "to": [*EDGES[1:-1], None], "count": COUNTS})),
    "labels": as_csv(
        pd.DataFrame({"ms": [*map("{:g}–{:g}".format, EDGES[:-2], EDGES[1:-1]), "2500+"], "requests": COUNTS})
    ),
    "in words": as_csv(
        pd.DataFrame(
            {
                "Income": [*map("${:,.0f} to ${:,.0f}".format, EDGES[:-2], EDGES[1:-1] - 1), "$2,500 or more"],
                "N": COUNTS,
            }
        )
    ),
    "pandas' intervals": pd.cut(pd.Series(LATENCY, name="ms"), EDGES).value_counts().to_csv().encode(),
    "cumulative, shuffled": as_csv(
        pd.DataFrame({"le": EDGES[1:], "count": np.cumsum(COUNTS)}).sample(frac=1, random_state=0)
    ),
    "Prometheus": f"# HELP t_ms Time.\n# TYPE t_ms histogram\n{buckets('t_ms')}up 1\n".encode(),
    "OpenMetrics": f"# TYPE t_ms histogram\n{buckets('t_ms')}# EOF\n".encode(),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_bins_are_recognised_however_they_are_written(spelling):
    found = kdeviz.compare(SPELLINGS[spelling])
    expected = kdeviz.kde(EDGES[:-1], COUNTS, "frequency", up_to=EDGES[1:]).data.quantile([0.5, 0.9, 0.95, 0.99])
    assert found.value.tolist() == pytest.approx(expected) and "read as bins" in " ".join(found.attrs["notes"])
    assert (found.lower[0], found.upper[0]) == (50, 100)


def test_the_example_of_prometheuss_documentation_and_labels_that_become_groups():
    """Its exposition format has 144,320 requests, of which 24,054 take up to 0.05 s and 133,988 up to 1 s."""
    counts = {"0.05": 24054, "0.1": 33444, "0.2": 100392, "0.5": 129389, "1": 133988, "+Inf": 144320}
    text = "".join(f'http_request_duration_seconds_bucket{{le="{le}"}} {count}\n' for le, count in counts.items())
    (d,) = kdeviz.plot(text.encode(), auto=True).estimates.values()
    assert d.n == 144_320 and d.beyond == {(1, np.inf): pytest.approx(1 - 133_988 / 144_320)}
    assert (
        d.cdf([0.05, 0.2]) == pytest.approx([24_054 / 144_320, 100_392 / 144_320], abs=2e-3)
        and d.quantile(0.99) == np.inf
    )
    slow = np.histogram(3 * LATENCY[:500], EDGES)[0]
    found = kdeviz.compare(
        (buckets("t", r'path="/a \"x\"",') + buckets("t", 'path="/b",', slow)).encode(), percentiles=50
    )
    assert found.group.tolist() == ['/a "x"', "/b"] and found.attrs["p"]["/b"] < 1e-6
    assert found.value.tolist() == pytest.approx([np.median(LATENCY), 3 * np.median(LATENCY[:500])], rel=0.05)


def test_tables_that_only_look_like_bins_are_left_alone_and_bins_can_be_turned_off():
    rng = np.random.default_rng(0)
    people = pd.DataFrame(
        {"age": rng.choice(["18-24", "25-34", "35-44", "45+"], 50), "income": rng.integers(9, 99, 50)}
    )
    prices = pd.DataFrame({"low": (low := rng.random(50)), "high": low + 1, "count": rng.integers(9, 99, 50)})
    assert list(kdeviz.plot(people).estimates) == ["income"] and kdeviz.plot(prices).estimates["low"].n == 50
    assert kdeviz.plot(SPELLINGS["from and to"], bins=False).estimates["from"].n == 10
    assert kdeviz.plot(people, "age").estimates["age"].beyond == {
        (45, np.inf): pytest.approx((people.age == "45+").mean())
    }


def test_ends_in_the_wrong_order_and_counts_that_fall_name_their_row():
    with pytest.raises(kdeviz.KdevizError, match="Row 2 runs from 9 down to 5"):
        kdeviz.kde([1, 9, 3], up_to=[2, 5, 4])
    with pytest.raises(kdeviz.KdevizError, match="Row 3 runs from 30 down to 20"):
        kdeviz.plot(b"from,to,count\n0,10,3\n10,20,4\n30,20,5\n30,40,1\n")
    with pytest.raises(kdeviz.KdevizError, match="In row 3, 'count' falls from 9 to 7"):
        kdeviz.plot(b"le,count\n1,3\n2,9\n5,7\n+Inf,12\n")


def test_the_command_takes_lifetimes(tmp_path):
    lifetimes(80, scale=400).to_csv(tmp_path / "t.csv", index=False)
    command = [sys.executable, "-c", "from kdeviz.cli import main; main()", "estimate", str(tmp_path / "t.csv")]
    result = json.loads(subprocess.check_output([*command, "--event", "failed", "--auto", "--json", "--band", "exact"]))
    share = stats.ecdf(censored(lifetimes(80, scale=400))).sf.probabilities[-1]
    assert result["n"] == 80 and [(one["side"], one["share"]) for one in result["beyond"]] == [
        ("over", pytest.approx(share))
    ]


@needs_files
def test_the_real_files():
    (ozone,) = kdeviz.plot(QUESTIONS / "ozone_nondetects.csv", auto=True).estimates.values()
    assert (ozone.n, ozone.data.quantile(0.5), ozone.beyond) == (116, 31.5, {(-np.inf, 20): pytest.approx(33 / 116)})
    assert 1 - ozone.cdf(69.5) == pytest.approx(25 / 116, abs=0.03) and "peak" not in ozone.describe()
    fans = finished(QUESTIONS / "genfan.csv", event="status")
    assert "The median is over 11,500" in fans.findings.shape
    assert 1 - fans.density.data.ecdf(np.array([4300, 11_500])) == pytest.approx([0.85, 0.71], abs=0.005)
    law = fitted_law(fans.dataset.series[0], "weibull", "likelihood")
    assert law.parameters == pytest.approx({"shape": 1.058, "scale": 26_297}, rel=1e-3)
    for name, error in (
        ("latency_after.hgrm", 0.02),
        ("latency_after.prom", 0.07),
        ("latency_after_buckets.csv", 0.07),
    ):
        (d,) = kdeviz.plot(QUESTIONS / name, auto=True).estimates.values()
        assert d.n == 20_000 and d.quantile([0.5, 0.95, 0.99]) == pytest.approx([76.4, 178.5, 488.6], rel=error)
