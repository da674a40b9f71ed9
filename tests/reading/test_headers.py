"""Which of several lines above the data holds the names, and cells that only look like something else."""

import numpy as np
import pandas as pd
import pytest

from kdeviz.reading.reader import read
from tests.reading.test_misreads import X, load, notes

ROWS = "".join(f"2024-05-{day:02},{x},{2 * x}\n" for day, x in enumerate(X, 1))
NAMES = "date,depth,flow\n"


def test_the_shared_files_give_their_values(shared_data):
    folder = shared_data / "misread_c64fec0"
    for row in pd.read_csv(folder / "expected.csv").itertuples():
        cells = read(folder / row.file)[row.column]
        values = (cells - pd.Timestamp(0)) / pd.Timedelta(days=1) if cells.dtype.kind == "M" else cells
        assert (values.count(), values.mean()) == (row.n, pytest.approx(row.mean, abs=1e-6)), row.file
    assert read(folder / "nbsp_in_label.csv").site.nunique() == 2


@pytest.mark.parametrize(
    "above",
    [
        "Owner,Site,Gauge,River,Basin\nAgency,12,7,Aire,North\n" + NAMES,
        NAMES + "TS,metres,litres/second\n,Avg,Avg\n",
        "Made on a Monday\n\n" + NAMES + ",,\n,,checked\n",
        "Owner,Site,Gauge\n\n" + NAMES,
    ],
)
def test_the_names_are_those_that_fit_the_data(above):
    frame = load(above + ROWS)
    assert list(frame) == ["date", "depth", "flow"] and frame.depth.tolist() == X


def test_a_click_on_a_line_makes_it_the_header(operate):
    desk = operate()
    desk.upload("gauge.csv", f"{NAMES}date,level,rate\n{ROWS}".encode())
    desk.choose("Column", "rate")
    desk.click("line 1: 'date,depth,flow'")
    assert desk.rows("preview")[0] == ["date", "depth", "flow"] and len(desk.model.source.table) == len(X)
    assert desk.choice("Column") == "flow"
    desk.click("line 2: 'date,level,rate'")
    assert desk.offered("Column")[-1] == "rate"


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["(7) Fully", "(2)", "(5)", "n/a", "(3)"], [7, 2, 5, np.nan, 3]),
        (["(2)", "(5)", "(3)"], [2, 5, 3]),
        (["(2)", "5", "(3)"], [-2, 5, -3]),
        (["0 = never", "4", "7", "10: always", "5"], [0, 4, 7, 10, 5]),
    ],
)
def test_the_points_of_a_scale(cells, expected):
    frame = load("who,answer\n" + "".join(f"{who},{cell}\n" for who, cell in zip("abcde", cells, strict=False)))
    np.testing.assert_array_equal(frame.answer, expected)
    assert bool(notes(frame)) == (min(expected) >= 0)


def test_a_scale_with_words_at_every_point_stays_labels():
    frame = load("x,answer\n" + "".join(f"{x},{['1 - Poor', '2 - Fair'][at % 2]}\n" for at, x in enumerate(X)))
    assert set(frame.answer) == {"1 - Poor", "2 - Fair"}


def test_words_after_the_last_value_are_a_remark_but_a_name_of_two_words_is_not():
    lines = [f"Leeds {x} {2 * x}" for x in X]
    frame = load("\n".join(["town low high", *lines, "York 1.5 3 not yet checked", "New York 2.5 5"]))
    assert frame.low.tolist() == [*X, 1.5] and frame.iloc[-1, -1] == "not yet checked"
