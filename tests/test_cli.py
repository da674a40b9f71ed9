import io
import json
import sys

import numpy as np
import pandas as pd
import pytest

import kdeviz
from kdeviz.cli import main
from tests import direct

X = direct.make_sample("normal", 1400) / 100
PRICES = 100 * np.exp(np.cumsum(X))


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Runs a command in a folder with a price file, newest first. Gives its exit code, output and errors."""
    monkeypatch.chdir(tmp_path)
    table = pd.DataFrame(
        {"Date": pd.date_range("2020", periods=1400), "Close": PRICES, "Volume": np.arange(1400) % 7 + 1}
    )
    table[::-1].to_csv("quotes.csv", index=False)

    def command(line):
        try:
            main(line.split())
        except SystemExit as stop:
            return stop.code, *capsys.readouterr()
        return 0, *capsys.readouterr()

    return command


@pytest.mark.parametrize(
    ("flags", "settings"),
    [
        ("", {}),
        (
            "--kernel epan2 --bandwidth isj --adjust 2 --adaptive",
            {"kernel": "epan2", "bandwidth": "isj", "adjust": 2, "adaptive": 1},
        ),
        (
            "--bounds -0.05, --boundary linear --points 50 --bandwidth 0.01",
            {"bounds": (-0.05, None), "boundary": "linear", "points": 50, "bandwidth": 0.01},
        ),
        (
            "--kernel fejer-type --gamma 1 --no-positive --bounds data",
            {"kernel": "fejer-type", "gamma": 1, "positive": False, "bounds": "data"},
        ),
        (
            "--weights volume --weight-kind frequency",
            {"weights": np.arange(1, 1400) % 7 + 1, "weight_kind": "frequency"},
        ),
    ],
)
def test_json_holds_the_librarys_estimate(run, flags, settings):
    code, out, err = run(f"estimate quotes.csv --column CLOSE --transform log-returns --json {flags}")
    result, d = json.loads(out), kdeviz.kde(X[1:], **settings)
    assert (code, result["n"], result["h"]) == (0, d.n, pytest.approx(d.h))
    assert (result["x"], result["y"]) == (pytest.approx(d.x), pytest.approx(d.y, abs=1e-6))
    assert "oldest first" in result["notes"][0] and f"Note: {result['notes'][0]}" in err


def test_standard_input_gives_a_summary(run, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"1 2 3 4 5 6 7 8 13\n")))
    summary = dict(line.split(maxsplit=1) for line in run("estimate - --bandwidth 2")[1].splitlines())
    assert (summary["n"], summary["range"], summary["h"]) == ("9", "1, 13", "2 (gaussian kernel, as given)")


def test_output_writes_the_curve_with_its_band(run):
    run("estimate quotes.csv --band bootstrap --level 0.9 --undersmooth --seed 4 --output curve.csv")
    d = kdeviz.kde(PRICES)
    pd.testing.assert_frame_equal(pd.read_csv("curve.csv"), d.to_frame(d.band(0.9, "bootstrap", True, seed=4)))


def test_output_writes_a_page_whose_slider_works(run, visit, tmp_path):
    run("estimate quotes.csv --output chart.html")
    visitor = visit((tmp_path / "chart.html").as_uri(), offline=True)
    visitor.slider.press("Home")
    d = kdeviz.kde(PRICES, adjust=1 / 8)
    visitor.shows(d.x, d.y)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("estimate quotes.csv --column open", "no column 'open'. Choose from: 'Date', 'Close', 'Volume'"),
        ("estimate missing.csv", "Cannot open 'missing.csv'"),
        ("estimate quotes.csv --kernel blunt", "Unknown kernel 'blunt'"),
        ("estimate quotes.csv --bounds 500,", "below the lower bound"),
        ("estimate quotes.csv --output curve.doc", "must end in .csv or .html or .png"),
        ("estimate quotes.csv --output quotes.csv", "would overwrite"),
        ("estimate quotes.csv --nonsense", "No such option"),
        ("estimate none/*.parquet", "no Parquet files"),
        ("estimate . --transform returns", "no Parquet files"),
        ("estimat", "Cannot open 'estimat'"),
        ("quotes.csv --column open", "no column 'open'"),
        ("backtest quotes.csv --last 5", "No such option"),
        ("backtest quotes.csv --days 1300", "needs 1,552 returns, and there are 1,399"),
        ("simulate --runs 1", "runs must be"),
    ],
)
def test_an_error_is_one_line_and_a_non_zero_exit(run, line, message):
    code, out, err = run(line)
    assert code != 0 and out == ""
    assert len(err.splitlines()) == 1 and message in err


def test_version_and_help_with_examples(run):
    assert run("--version")[1] == f"kdeviz {kdeviz.__version__}\n"
    for command in ("", "estimate", "backtest", "simulate", "serve"):
        assert "Examples:" in run(f"{command} --help")[1]


def test_backtest_takes_returns_of_prices_and_names_the_windows_it_leaves_out(run):
    _, out, err = run("backtest quotes.csv --json --output table.csv")
    rows = json.loads(out)["rows"]
    assert len(rows) == 24 and "needs 1,504 returns" in err
    for row in rows:
        method = {"method": row["model"]} if row["model"] in ("normal", "historical") else {"kernel": row["model"]}
        assert row["violations"] == kdeviz.backtest(X[1:], row["p"], row["window"], **method).violations
    assert list(pd.read_csv("table.csv").violations) == [row["violations"] for row in rows]


def test_backtest_prints_the_thesis_table(run, shared_data):
    out = run(f"backtest {shared_data}/prices/djia_2007_2015.csv --bandwidth 0.002 --kernel gaussian")[1]
    assert "252 99% 5 to 16 26* 10 10" in [" ".join(line.split()) for line in out.splitlines()]


def test_simulate_gives_the_librarys_table(run):
    out = run("simulate --density t15 --n 20,40 --kernel sinc --bandwidth cv,0.5 --runs 4 --seed 2 --json")[1]
    expected = kdeviz.simulate("t15", [20, 40], "sinc", ["cv", 0.5], runs=4, seed=2)
    assert [row["mise"] for row in json.loads(out)["rows"]] == list(expected.mise)


@pytest.mark.parametrize("source", ["parts", "parts/*.parquet", "parts --scheduler {address}"])
def test_parquet_parts_are_summarised_locally_or_on_a_cluster(run, tmp_path, cluster, source):
    (tmp_path / "parts").mkdir()
    for number, part in enumerate(np.split(PRICES, 4)):
        pd.DataFrame({"Close": part, "other": 1}).to_parquet(tmp_path / f"parts/{number}.parquet")
    _, out, err = run(
        f"estimate {source.format(address=cluster.scheduler.address)} --column close --transform log --json"
    )
    result, d = json.loads(out), kdeviz.kde(np.log(PRICES))
    assert (result["n"], result["h"]) == (1400, pytest.approx(d.h, rel=0.01))
    assert result["y"] == pytest.approx(d.pdf(result["x"]), abs=1e-3 * d.y.max())
    assert "100% Completed" in err or "%" not in err  # a bar only for passes that take a while
