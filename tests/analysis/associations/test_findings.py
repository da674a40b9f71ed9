import gc
import weakref

import numpy as np
import pandas as pd
import pytest

import kdeviz
from kdeviz.analysis.associations.findings import explanation
from kdeviz.analysis.associations.peak_ranges import peak_range
from kdeviz.analysis.associations.rows import open_column, selected_rows
from kdeviz.analysis.bumps.peaks import find_peaks
from kdeviz.analysis.rulers import LogRuler
from kdeviz.data.datasets import Request
from kdeviz.data.preparing import prepare
from kdeviz.reading.tables.frames import as_frame
from tests.benchmarks.explain import CAUSES, EFFECTS, planted_table

PENGUINS = kdeviz.read("example:penguins")
FLIPPERS = prepare(PENGUINS, Request("flipper_length_mm"))


@pytest.mark.parametrize("effect", ["Spread × 2", "A 3% tail"])
@pytest.mark.parametrize(
    ("cause", "period"),
    [
        ("one label of 5", [None]),
        ("a range of a number, 15% of the rows", ["quartile", "decile"]),
        ("3 hours of a date", ["hour"]),
        ("being missing, 15% of the rows", ["quartile"]),
    ],
)
def test_a_planted_cause_comes_first_with_a_split_that_can_be_drawn(cause, period, effect):
    table = planted_table(0, CAUSES[cause], EFFECTS[effect])
    found = explanation(prepare(table, Request("x")))
    assert found.order[0] == found.findings[0].column == "cause" and found.findings[0].period in period
    assert len(prepare(table, Request("x", group="cause", period=found.findings[0].period)).series) >= 4


def test_a_rare_label_among_hundreds_is_found_where_it_fills_a_tail():
    rng = np.random.default_rng(0)
    host = rng.integers(1, 500, 20_000)
    host[:15] = 0
    table = as_frame({"x": rng.normal(size=20_000) + 9 * (host == 0), "host": [f"h{number}" for number in host]})
    (found,) = explanation(prepare(table, Request("x")), (6, None)).findings
    assert found.sentence == "Of the 15 rows from 6 up, 100% have host = h0, against none of the others."


def test_the_selected_rows_are_those_of_pandas():
    expected = PENGUINS[PENGUINS.flipper_length_mm.between(190, 206)]
    pd.testing.assert_frame_equal(selected_rows(FLIPPERS, (206, 190)), expected)
    pd.testing.assert_frame_equal(selected_rows(FLIPPERS, (190, 206), most=5), expected.head())
    round_the_seam = selected_rows(FLIPPERS, (225, 180), wraps=True)
    pd.testing.assert_frame_equal(round_the_seam, PENGUINS.query("flipper_length_mm >= 225 | flipper_length_mm <= 180"))


def test_a_return_belongs_to_its_later_row_in_a_table_that_is_newest_first():
    prices = kdeviz.read("example:usdjpy")
    returns = np.log(prices.Close / prices.Close.shift()).tail(500)
    dataset = prepare(as_frame(prices[::-1]), Request("Close", "log-returns", last=500))
    rows, falls = selected_rows(dataset, (None, -0.01))[::-1], returns[returns <= -0.01]
    assert rows.Date.tolist() == prices.Date[falls.index].tolist() and len(falls) > 5
    assert rows["log returns of Close"].to_numpy() == pytest.approx(falls.to_numpy())


def test_a_split_leaves_the_explanation_as_it_is():
    split = prepare(PENGUINS, Request("flipper_length_mm", group="species"))
    assert explanation(split) == explanation(FLIPPERS)


def test_levels_are_shared_between_columns_and_do_not_keep_the_table_alive():
    table = PENGUINS.copy()
    first, second = (prepare(table, Request(name)) for name in ("body_mass_g", "bill_depth_mm"))
    assert explanation(first).findings and open_column(first).scope.levels("sex") is open_column(second).scope.levels(
        "sex"
    )
    alive = weakref.ref(table)
    del table, first, second
    gc.collect()
    assert alive() is None


def test_a_peak_reaches_to_the_valleys_beside_it():
    estimate = kdeviz.kde(np.random.default_rng(0).normal([0, 10, 30], 2, (5000, 3)).ravel(), bandwidth=2)
    peaks = find_peaks(estimate).real
    assert [peak_range(estimate, peaks, at) for at in (1, 9, 33)] == [(None, 5), (5, 20), (20, None)]


def test_a_lone_peak_gives_its_width_at_half_height_on_its_own_axis():
    logs, half = np.random.default_rng(0).normal(size=50_000), np.sqrt(2 * np.log(2))
    assert peak_range(kdeviz.kde(logs), [0], 0) == pytest.approx((-half, half), abs=0.12)
    ends = peak_range(kdeviz.kde(np.exp(logs), scale="log"), [1], 1, LogRuler())
    assert np.log(ends) == pytest.approx((-half, half), abs=0.12)


def test_a_peak_at_midnight_runs_through_it():
    hours = np.random.default_rng(0).normal([0, 12], 2, (5000, 2)).ravel() % 24
    estimate = kdeviz.kde(hours, bounds=(0, 24), boundary="wrap", bandwidth=1)
    assert peak_range(estimate, [0.1, 12], 0.1) == pytest.approx((18, 6), abs=0.5)
