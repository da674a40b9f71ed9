"""Automatic settings, rows, groups and pictures. The older flags are tested in tests/test_cli.py."""

import json
import shlex
from pathlib import Path
from urllib.parse import parse_qsl
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import kdeviz
from kdeviz.cli import main
from kdeviz.data.datasets import Request
from kdeviz.data.preparing import prepare

RAIN, PENGUINS = kdeviz.read("example:rain"), kdeviz.read("example:penguins")
FLIPPERS = "example:penguins --column flipper_length_mm"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Gives the standard output of a command that succeeds, and the error of one that is to fail."""
    monkeypatch.chdir(tmp_path)

    def command(line, fails=False):
        code = 0
        try:
            main(["estimate", *shlex.split(line)])
        except SystemExit as stop:
            code = stop.code
        out, err = capsys.readouterr()
        assert bool(code) == fails, err
        return err if fails else out

    return command


def summary(out):
    return dict(line.split(maxsplit=1) for line in out.splitlines())


def texts(path):
    return [element.text for element in ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}text")]


@pytest.mark.parametrize(
    ("flags", "settings"),
    [
        ("--auto", {"auto": True}),
        ("--auto --scale linear --no-debias", {"auto": True, "scale": "linear", "debias": False}),
        (
            "--atoms 0 --scale asinh --scale-constants 1,2 --debias",
            {"atoms": (0,), "scale": "asinh", "scale_constants": (1, 2), "debias": True},
        ),
        ("--bounds 0,60 --boundary wrap", {"bounds": (0, 60), "boundary": "wrap"}),
    ],
)
def test_json_holds_the_estimate_and_the_settings_that_repeat_it(run, flags, settings):
    found, d = json.loads(run(f"example:rain --json {flags}")), kdeviz.kde(RAIN.precipitation, **settings)
    assert (found["x"], found["y"]) == (pytest.approx(d.x), pytest.approx(d.y))
    assert {atom["value"]: atom["share"] for atom in found["atoms"]} == d.atoms
    assert kdeviz.kde(RAIN.precipitation, **found["settings"]).y == pytest.approx(d.y)


def test_the_summary_names_the_atoms_the_shape_and_flags_that_repeat_the_choice(run):
    found = summary(run("example:rain --auto"))
    lower, upper = np.quantile(RAIN.precipitation[RAIN.precipitation > 0], [0.25, 0.75], method="averaged_inverted_cdf")
    assert found["atoms"] == "0 (57%)"
    assert found["shape"].startswith("57% of the values are exactly 0.")
    assert found["shape"].endswith(f"Half of the rest lie between {lower:g} and {upper:g}.")
    again, automatic = (json.loads(run(f"example:rain --json {flags}")) for flags in (found["settings"], "--auto"))
    assert [again[name] for name in ("y", "modes", "log_x")] == [automatic[name] for name in ("y", "modes", "log_x")]


def test_the_modes_are_the_significant_peaks(run):
    modes = summary(run("example:faithful --bandwidth 0.02"))["modes"].split(", ")
    assert [*map(float, modes)] == pytest.approx([1.9, 4.45], abs=0.15)


def test_the_csv_has_a_row_for_each_atom_and_the_chosen_settings(run):
    run("example:rain --auto --band exact --output rain.csv")
    table, d = pd.read_csv("rain.csv"), kdeviz.kde(RAIN.precipitation, auto=True)
    pd.testing.assert_frame_equal(table.iloc[:-1, :5], d.to_frame(d.band()))
    assert table.iloc[-1][["x", "share"]].tolist() == [0, pytest.approx(838 / 1461)]
    assert float(dict(parse_qsl(table.settings[0]))["bandwidth"]) == d.h


def test_conditions_and_missing_codes_leave_rows_out(run):
    found = json.loads(run(f"{FLIPPERS} --where species=Adelie --where 'body_mass_g>=3500' --missing 190 --json"))
    kept = PENGUINS.query("species == 'Adelie' and body_mass_g >= 3500 and flipper_length_mm != 190")
    assert found["y"] == pytest.approx(kdeviz.kde(kept.flipper_length_mm).y)


def test_groups_get_a_record_a_row_and_a_series_each(run):
    found = json.loads(run(f"{FLIPPERS} --group species --json --output curves.csv"))
    values = {label: rows.flipper_length_mm.dropna() for label, rows in PENGUINS.groupby("species")}
    table = pd.read_csv("curves.csv")
    assert [group["label"] for group in found["groups"]] == ["Adelie", "Chinstrap", "Gentoo"]
    for group in found["groups"]:
        d = kdeviz.kde(values[group["label"]], **found["settings"])
        assert group["y"] == pytest.approx(d.y) == table[table.series == group["label"]].density.tolist()
    difference = found["groups"][1]["difference"]
    assert difference["shift"] == values["Chinstrap"].median() - values["Adelie"].median()
    assert difference["p_value"] < 0.05 and difference["counted_by"] == "order"  # flippers grew from year to year
    masses = json.loads(run("example:penguins --column body_mass_g --group species --where species!=Gentoo --json"))
    pair = (PENGUINS[PENGUINS.species == label].body_mass_g.dropna() for label in ("Adelie", "Chinstrap"))
    assert masses["groups"][1]["difference"]["p_value"] == pytest.approx(stats.ks_2samp(*pair).pvalue)
    lines = run(f"{FLIPPERS} --group species").splitlines()
    assert lines[3].split()[:2] == ["Gentoo", "123"] and "+26 (" in lines[3]
    assert "The median of Gentoo is 26 above" in run(f"{FLIPPERS} --group species --where species!=Chinstrap")


def test_dates_split_by_period_and_are_written_as_dates(run):
    found = json.loads(run("example:rain --column wind --group date --period year --json"))
    assert [(group["label"], group["n"]) for group in found["groups"]] == [
        (str(year), size) for year, size in RAIN.groupby(RAIN.date.dt.year).size().items()
    ]
    assert summary(run("example:rain --column date --output days.csv"))["range"] == "2012-01-01, 2015-12-31"
    assert pd.read_csv("days.csv").x.str.match(r"201\d-\d\d-\d\d").all()


def test_a_column_of_atoms_has_shares_and_no_h(run):
    Path("dice.txt").write_text("\n".join("123456" * 50 + "6" * 20))
    found = summary(run("dice.txt --auto --band exact --output dice.csv"))
    assert (found["h"], found["modes"]) == ("none", "none") and "The most common is 6 (22%)" in found["shape"]
    assert pd.read_csv("dice.csv").share.tolist() == [50 / 320] * 5 + [70 / 320]
    run("dice.txt --auto --output dice.svg")
    assert texts("dice.svg").count("16%") == 5


@pytest.mark.parametrize(("name", "start"), [("a.png", b"\x89PNG"), ("a.PDF", b"%PDF"), ("a.svg", b"<?xml")])
def test_pictures_are_written_and_repeat_to_the_byte(run, name, start):
    run(f"example:rain --auto --output {name}")
    first = Path(name).read_bytes()
    run(f"example:rain --auto --output {name}")
    assert first.startswith(start) and first == Path(name).read_bytes()


def test_many_groups_are_a_ridgeline_with_a_title_that_names_the_data(run):
    run("example:rain --column temp_max --group date --period month --output months.svg")
    written = texts("months.svg")
    assert "temp_max by month" in written
    assert [text[:3] for text in written if text[:3] in ("Jan", "Feb", "Dec")] == ["Jan", "Feb", "Dec"]


def test_labels_stay_text_in_pictures_and_spreadsheets(run):
    labels = [r"$\frac$ or $5", "_hidden", "=1+1", "<b>&", "東京"]
    x = np.random.default_rng(0).normal(size=500)
    pd.DataFrame({"$x^$": x, "g": labels * 100}).to_csv("odd.csv", index=False)
    run("odd.csv --group g --output odd.svg --title '$a$ and $b$'")
    assert {*labels, "$x^$", "$a$ and $b$"} <= set(texts("odd.svg"))
    run("odd.csv --group g --layout ridgeline --output odd.svg")
    assert set(labels) <= set(texts("odd.svg"))
    run("odd.csv --group g --output curves.csv")
    assert "'=1+1" in set(pd.read_csv("curves.csv").series)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("example:rain --period month", "--period needs --group"),
        ("example:rain --where wind>99", "None of the 1,461 rows meets"),
        ("example:rain --group nowhere", "no column 'nowhere'"),
        ("example:rain --boundary wrap", "wrap"),
        (". --group x", "no Parquet files"),
    ],
)
def test_an_error_names_its_cause(run, line, message):
    assert message in run(line, fails=True)


def test_estimates_of_a_column_of_dates_give_dates(run):
    found = json.loads(run("example:rain --column date --where 'wind>3' --auto --json"))
    d = kdeviz.kde(RAIN.date[RAIN.wind > 3], auto=True)
    assert found["notes"][0] == d.notes[-1]
    assert kdeviz.Explorer(RAIN.date).density.quantile(0.5) == kdeviz.kde(RAIN.date).quantile(0.5)
    assert prepare(RAIN, Request("date", group="date", period="year")).pooled.quantity.kind == "date"


def test_a_missing_code_is_suggested_only_until_it_is_given(run):
    Path("coded.txt").write_text("\n".join(map(str, [*range(1, 30), -999, -999])))
    assert "--missing -999" in run("coded.txt --json") and "--missing -999" in run("coded.txt --missing -99 --json")
    assert "kept as written" not in run("coded.txt --missing -999 --json")


def test_conditions_and_missing_codes_apply_to_a_folder_of_parquet_files(run):
    Path("parts").mkdir()
    PENGUINS[:100].to_parquet("parts/0.parquet")
    PENGUINS[100:].to_parquet("parts/1.parquet")
    found = json.loads(run("parts --column flipper_length_mm --where species=Adelie --missing 190 --json -o a.svg"))
    assert found["n"] == PENGUINS.query("species == 'Adelie' and flipper_length_mm != 190").flipper_length_mm.count()
    assert "flipper_length_mm, where species=Adelie" in texts("a.svg")


def test_times_of_day_keep_a_linear_axis_and_their_peak(run):
    minutes = np.random.default_rng(0).normal(22 * 60, 120, 400).astype(int)
    Path("times.csv").write_text("\n".join(["at", *(f"{each // 60 % 24:02}:{each % 60:02}" for each in minutes)]))
    plain, asked = (json.loads(run(f"times.csv --json {flag}")) for flag in ("", "--log-x"))
    assert (asked["modes"], asked["log_x"]) == (plain["modes"], False)
    assert any("stays linear" in note for note in asked["notes"])


@pytest.mark.parametrize("flag", ["--level 0.95", "--undersmooth", "--seed 1", "--replicates 50"])
def test_a_flag_of_the_band_gets_a_note_without_one(run, flag):
    notes = json.loads(run(f"example:faithful --json {flag}"))["notes"]
    assert notes == [f"{flag.split()[0]} has no effect without --band."]
    assert not json.loads(run(f"example:faithful --json --band exact {flag}"))["notes"]


def test_groups_are_compared_with_the_baseline(run):
    values = {label: rows.flipper_length_mm.dropna() for label, rows in PENGUINS.groupby("species")}
    found = json.loads(run(f"{FLIPPERS} --group species --baseline gentoo --json"))
    shifts = {group["label"]: group["difference"]["shift"] for group in found["groups"] if "difference" in group}
    assert found["baseline"] == "Gentoo"
    assert shifts == {label: values[label].median() - values["Gentoo"].median() for label in ("Adelie", "Chinstrap")}
    assert "'Adelie', 'Chinstrap', 'Gentoo'" in run(f"{FLIPPERS} --group species --baseline Emperor", fails=True)
    assert "--baseline has no effect without --group." in json.loads(run(f"{FLIPPERS} --baseline a --json"))["notes"]


def test_automatic_settings_take_the_largest_group_for_the_baseline(run):
    assert json.loads(run(f"{FLIPPERS} --group island --json"))["baseline"] == "Torgersen"
    largest = PENGUINS.island.value_counts().idxmax()
    out = run(f"{FLIPPERS} --group island --auto")
    assert f"--baseline {largest}" in out and f"from that of {largest}" in out


def test_the_timezone_sets_the_clock_of_periods(run):
    evenings = (pd.bdate_range("2024", periods=50) + pd.Timedelta(hours=20)).tz_localize("-08:00")
    pd.DataFrame({"when": evenings, "x": np.arange(50) % 7}).to_csv("log.csv", index=False)
    for flag, zone, first in (("", "UTC-08:00", "Mon"), ("--timezone Asia/Tokyo", "Asia/Tokyo", "Tue")):
        found = json.loads(run(f"log.csv --column x --group when --period weekday --json {flag}"))
        assert (found["timezone"], found["groups"][0]["label"]) == (zone, first)
    assert "Unknown timezone 'Mars'" in run("log.csv --timezone Mars", fails=True)


def test_several_files_are_compared_or_pooled(run):
    for name, species in (("before", "Gentoo"), ("after", "Adelie")):
        PENGUINS[PENGUINS.species == species][["flipper_length_mm"]].dropna().to_csv(f"{name}.csv", index=False)
    sizes = [len(pd.read_csv(name)) for name in ("before.csv", "after.csv")]
    groups = json.loads(run("before.csv after.csv --json"))["groups"]
    assert [group["n"] for group in groups] == sizes
    assert json.loads(run("before.csv after.csv --group '' --json"))["n"] == sum(sizes)
    assert "overwrite the data" in run("before.csv after.csv --output after.csv", fails=True)


def test_parquet_files_are_pooled_unless_split_by_file(run):
    pd.DataFrame({"x": [1.5, 2.5, 4]}).to_parquet("a.parquet")
    pd.DataFrame({"x": [3.5, 4.5, 7, 9]}).to_parquet("b.parquet")
    assert json.loads(run("a.parquet b.parquet --json"))["n"] == 7
    assert [group["n"] for group in json.loads(run("a.parquet b.parquet --group file --json"))["groups"]] == [3, 4]


def test_the_types_flag_changes_a_column(run):
    Path("race.csv").write_text("final\n09:30:00\n10:15:00\n12:00:00\n")
    assert "times of day" in json.loads(run("race.csv --json"))["notes"][0]
    assert "'09:30:00' is 9h 30m" in json.loads(run("race.csv --types final=duration --json"))["notes"][0]
