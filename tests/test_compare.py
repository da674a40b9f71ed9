"""`kdeviz.compare` and its command, against NumPy, SciPy and R."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import kdeviz
from kdeviz.cli import main
from tests.benchmarks import compare as benchmark
from tests.drawings import finished, row

RNG = np.random.default_rng(0)
TABLE = pd.DataFrame({"x": RNG.lognormal(4, 0.5, 3000), "g": RNG.choice(["new", "old"], 3000)})
TABLE["x"] *= np.where((TABLE.g == "new") & (RNG.random(3000) < 0.05), 5, 1)
LEVELS = np.array([0.5, 0.9, 0.95, 0.99])
FIGURES = ["value", "lower", "upper", "difference", "difference_lower", "difference_upper"]


def quantiles(values, levels=LEVELS):
    return np.quantile(values, levels, method="averaged_inverted_cdf")


def of(found, label):
    return found[found.group == label]


def test_the_values_are_numpys_and_the_ends_lie_at_scipys_ranks():
    found = kdeviz.compare(TABLE, "x", group="g")
    assert list(found) == ["group", "percentile", *FIGURES] and found.group.unique().tolist() == ["old", "new"]
    old, new = (np.sort(TABLE.x[label == TABLE.g]) for label in ("old", "new"))
    assert of(found, "new").difference.tolist() == pytest.approx(quantiles(new) - quantiles(old))
    assert of(found, "old").difference.isna().all()
    for one in of(found, "new").itertuples():
        ends = stats.quantile_test(new, p=one.percentile / 100).confidence_interval()
        first, last = new.searchsorted(ends)
        assert new[first] <= one.lower <= new[first + 1] and new[last - 1] <= one.upper <= new[last]
    assert found.attrs["p"] == {"new": pytest.approx(stats.ks_2samp(old, new).pvalue, rel=0.05)}
    assert found.attrs["summary"] == finished(TABLE, column="x", group="g", baseline="old").findings.shape
    assert found.attrs["summary"].startswith("The 99th percentile of new is ")


def test_the_engineers_latencies(shared_data):
    found = kdeviz.compare(shared_data / "questions/latency.csv", group="release")
    assert found.attrs["summary"].startswith(
        "The 99th percentile of after is 262 above that of before (95% interval: +2"
    )
    assert "488.9 against 227, or +115%" in found.attrs["summary"]


def test_too_few_values_leave_an_end_open():
    found = kdeviz.compare({"x": RNG.normal(size=100)}, percentiles=[1, 50, 99])
    assert np.isinf(found[["lower", "upper"]]).to_numpy().tolist() == [[True, False], [False, False], [False, True]]
    assert found.attrs["p"] == {} and "or more" in found.attrs["summary"]


@pytest.mark.parametrize("law", ["log-normal", "log-normal weights", "the tail oversampled", "AR(0.8)"])
def test_the_intervals_hold_the_truth(law):
    rng, (draw, quantile) = np.random.default_rng(1), benchmark.LAWS[law]
    held = np.mean(
        [benchmark.holds(benchmark.of_groups(rng, draw, 600, [50, 95]), quantile) for _ in range(120)], axis=0
    )
    assert held.min() >= 0.88 and 0.92 <= held.mean() <= 0.985


def test_frequency_weights_are_repeated_rows():
    counts = pd.DataFrame({"x": [*range(10)] * 2, "g": np.repeat(["a", "b"], 10), "n": RNG.integers(5, 90, 20)})
    weighted = kdeviz.compare(counts, "x", group="g", weights="n", weight_kind="frequency", baseline="a")
    rows = counts.loc[counts.index.repeat(counts.n), ["x", "g"]].sample(frac=1, random_state=0)
    pd.testing.assert_frame_equal(weighted, kdeviz.compare(rows, "x", group="g", baseline="a"))


def test_a_table_that_is_only_sorted_keeps_its_intervals():
    plain = kdeviz.compare(TABLE, "x")
    pd.testing.assert_frame_equal(plain, kdeviz.compare(TABLE.sort_values("x"), "x"))
    pd.testing.assert_frame_equal(plain, kdeviz.compare(TABLE.sort_values("g", kind="stable"), "x"))


def test_dates_and_durations_keep_their_types():
    took = pd.to_timedelta(TABLE.x.round(), "s")
    seconds = kdeviz.compare(TABLE.assign(x=TABLE.x.round()), "x", group="g")
    for start in (pd.Timedelta(0), pd.Timestamp("2024")):
        found = kdeviz.compare(TABLE.assign(x=start + took), "x", group="g")
        assert (found.value - start).dt.total_seconds().tolist() == pytest.approx(seconds.value.tolist())
        assert found.difference.dt.total_seconds().tolist() == pytest.approx(seconds.difference.tolist(), nan_ok=True)
    assert "%" not in found.attrs["summary"].replace("95%", "")


def test_a_folder_gets_the_same_figures_and_a_test(tmp_path):
    table = pd.concat([TABLE] * 40).assign(
        x=lambda own: own.x * RNG.uniform(0.9, 1.1, len(own)), per=lambda own: own.index % 4
    )
    for number in range(3):
        table[number::3].to_parquet(tmp_path / f"{number}.parquet", index=False)
    whole, parts = (
        kdeviz.compare(data, "x", group="g", per="per") for data in (table.sample(frac=1, random_state=0), tmp_path)
    )
    np.testing.assert_allclose(parts[FIGURES], whole[FIGURES], atol=0.3)
    assert parts.attrs["p"]["new"] < 1e-6 and parts.attrs["summary"].startswith("The 99th percentile of new")
    assert "Left out 30,000 rows in which 'per' is 0." in set(parts.attrs["notes"]) & set(whole.attrs["notes"])


def test_rs_sleep_data_are_compared_within_subjects(shared_data):
    sleep = kdeviz.read(shared_data / "questions/sleep.csv")
    for table in (sleep, sleep.sample(frac=1, random_state=1)):
        found = kdeviz.compare(table, "extra", group="group", subject="ID", baseline=1)
        assert found.attrs["p"] == {"2": pytest.approx(2 / 2**9)}  # nine rise and one stays
        assert "within 10 subjects is +1.3 (95% interval: +0.8" in found.attrs["summary"]
    assert finished(sleep, column="extra", group="group").findings.likely_subject == "ID"


def test_compared_columns_are_paired_by_row(shared_data):
    table = kdeviz.read(shared_data / "questions/anorexia.csv")
    found = kdeviz.compare(table, "Prewt", compare=["Postwt"])
    assert found.attrs["p"]["Postwt"] == pytest.approx(
        stats.wilcoxon((table.Postwt - table.Prewt).round(6)).pvalue, rel=0.1
    )


@pytest.mark.parametrize("n", [8, 40, 500])
def test_paired_p_values_are_wilcoxons(n):
    a = np.random.default_rng(n).normal(0, 5, n)
    b = a + np.random.default_rng(1).normal(2.5 / n**0.5, 1, n)
    found = kdeviz.compare({"a": [*a, 1.0], "b": [*b, np.nan]}, "a", compare="b")
    assert found.attrs["p"]["b"] == pytest.approx(stats.wilcoxon(a, b).pvalue, rel=0.02)
    assert "Left out: 1 row with only one of the two." in found.attrs["summary"]


def test_several_rows_of_a_subject_count_by_their_mean_and_other_subjects_are_no_pairs():
    rng, who = np.random.default_rng(2), np.repeat(np.arange(20), 8)
    table = pd.DataFrame({"who": who, "phase": np.tile(["before", "after"], 80), "arm": who % 2})
    table["x"] = rng.normal(0, 9, 20)[who] + (table.phase == "after") + rng.normal(0, 2, 160)
    means = table.pivot_table("x", "who", "phase")
    found = kdeviz.compare(table, "x", group="phase", subject="who")
    assert found.attrs["p"]["after"] == pytest.approx(stats.wilcoxon(means.after, means.before).pvalue)
    assert "Wilcoxon" not in kdeviz.compare(table, "x", group="arm", subject="who").attrs["summary"]


def test_minus_and_per():
    table = pd.DataFrame({"after": [12, 30, 5, -999, 9, 4], "before": [10, 20, 0, 7, None, 5]})
    drawing = finished(table, column="after", minus="before", per="before", missing=[-999])
    assert drawing.dataset.series[0].values.tolist() == pytest.approx([0.2, 0.5, -0.2])
    assert drawing.scene.x_label == "(after − before) / before" and row(drawing)["n"] == "3"
    assert "Left out 1 row in which 'before' is 0." in drawing.notes
    assert "Skipped 2 missing values in '(after − before) / before'. That is 40% of the rows." in drawing.warnings
    starts = pd.Series(pd.date_range("2024", periods=3))
    waits = pd.DataFrame({"start": starts, "end": starts + pd.to_timedelta([1, 60, 600], "s"), "n": 1.0})
    assert kdeviz.compare(waits, "end", minus="start", percentiles=50).value.tolist() == [pd.Timedelta(minutes=1)]
    for settings, cause in (
        ({"minus": "n"}, "Cannot take 'n' .a number. from 'end' .a date."),
        ({"per": "n"}, "no ratio"),
    ):
        with pytest.raises(kdeviz.KdevizError, match=cause):
            kdeviz.compare(waits, "end", **settings)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"percentiles": [0.5, 100]}, "between 0 and 100"),
        ({"percentiles": []}, "is empty"),
        ({"group": "g", "baseline": "older"}, "'older' is not one of the groups"),
        ({"group": "g", "compare": ["x"]}, "not both"),
        ({"kernel": "box"}, "no setting 'kernel'"),
    ],
)
def test_bad_settings_are_named(settings, cause):
    with pytest.raises(kdeviz.KdevizError, match=cause):
        kdeviz.compare(TABLE, "x", **settings)


def test_the_command_compares_files(tmp_path, capsys):
    files = [str(tmp_path / f"{label}.parquet") for label in ("new", "old")]
    for label, file in zip(("new", "old"), files, strict=True):
        TABLE[label == TABLE.g][["x"]].to_parquet(file, index=False)
    main(["compare", *files, "--percentiles", "50,99.99", "--json", "--output", str(tmp_path / "out.csv")])
    printed, expected = (
        json.loads(capsys.readouterr().out),
        kdeviz.compare(TABLE, "x", group="g", percentiles=[50, 99.99]),
    )
    assert [one["value"] for one in printed["rows"]] == expected.value.tolist() and printed["rows"][1]["upper"] is None
    assert printed["baseline"] == "old.parquet"
    np.testing.assert_allclose(
        pd.read_csv(tmp_path / "out.csv")[FIGURES], expected[FIGURES].replace([-np.inf, np.inf], np.nan)
    )
    main(["compare", *files])
    assert "\n  − old.parquet" in capsys.readouterr().out


def test_estimate_takes_compared_columns(tmp_path, capsys):
    pd.DataFrame({"a": TABLE.x, "b": TABLE.x + 3}).to_csv(tmp_path / "two.csv", index=False)
    main(["estimate", str(tmp_path / "two.csv"), "--compare", "b", "--baseline", "b", "--json"])
    first, second = json.loads(capsys.readouterr().out)["groups"]
    assert first["difference"]["paired"]["change"] == pytest.approx(-3) and "difference" not in second
