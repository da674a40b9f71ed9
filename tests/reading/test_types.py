"""The type that a column is guessed to have, and the one that is asked for."""

import datetime
import json

import numpy as np
import pandas as pd
import pytest

from kdeviz import KdevizError
from kdeviz.reading.overrides import parse_types, types_as_text
from kdeviz.reading.reader import read
from tests.reading.test_misreads import DAYS, X, column_of, load, notes


def clock(minutes):
    return [f"{minute // 60:02}:{minute % 60:02}" for minute in minutes]


MINUTES = np.array([500, 610, 455, 570, 640, 480, 530, 590, 660, 470, 550, 600])
FULL = [f"{cell}:00" for cell in clock(MINUTES)]


@pytest.mark.parametrize(
    ("beside", "cells", "seconds"),
    [
        ({"50k": [f"{cell}:00" for cell in clock(MINUTES // 2)]}, FULL, 60 * MINUTES),
        ({"a": DAYS, "b": DAYS + pd.to_timedelta(MINUTES, "min")}, clock(MINUTES), 60 * MINUTES),
        ({"a": DAYS}, [f"00:{minute // 20}:00" for minute in MINUTES], 60 * (MINUTES // 20)),
        ({"a": DAYS.date}, [f"00:{minute // 20}:00" for minute in MINUTES], 60 * (MINUTES // 20)),
    ],
)
def test_lengths_of_time_are_told_by_their_neighbours(beside, cells, seconds):
    frame = load(pd.DataFrame(beside | {"Time": cells}).to_csv(index=False))
    assert frame["Time"].tolist() == seconds.tolist() and "'Time' as durations" in notes(frame)


def test_a_guessed_time_of_day_is_noted():
    frame = column_of(FULL)
    assert frame.attrs["types"] == {"who": "text", "x": "time"} and "type to duration" in notes(frame)


@pytest.mark.parametrize(
    ("cells", "first"),
    [
        (["17.00.00", "9.30.00", "10.05.30"], datetime.time(17)),
        (["2024-03-01 17.30.05", "2024-03-02 08.00.00"], pd.Timestamp("2024-03-01 17:30:05")),
        (["17.03.24", "18.03.24"], pd.Timestamp("2024-03-17")),
        (["1,180", "523", "630", "734"], 1180),
        (["1.180", "523", "630", "734"], 1180),
        (["1,125", "2", "3", "1"], 1.125),
        *(([5, 6, 7] * 3 + [word] * 20, 5) for word in ("MM", "XXX", "no data", "///")),
    ],
    ids=str,
)
def test_other_cells_settle_what_a_cell_is(cells, first):
    assert column_of(cells)["x"][0] == first


@pytest.mark.parametrize(
    ("cells", "kind", "first"),
    [
        (["09:30:00", "16:05:10"], "duration", 34_200),
        (["90", "1.5"], "duration", 90),
        (["850 ms", "2 s"], "duration", 0.85),
        (["2:08:51", "3:00:00"], "time", datetime.time(2, 8, 51)),
        (["1730", "905"], "time", datetime.time(17, 30)),
        (["007", "012"], "number", 7),
        (["5", "high", "low", "none given"], "number", 5),
        ([f"202403{day:02}" for day in range(1, 13)], "number", 20240301),
        (["45352", "45353"], "date", pd.Timestamp("2024-03-01")),
        (["1999", "2004"], "date", pd.Timestamp("1999-01-01")),
        (["1.50", "2.25"], "text", "1.50"),
        (["2024-03-01", "2024-03-02"], "text", "2024-03-01"),
    ],
    ids=str,
)
@pytest.mark.parametrize("form", ["csv", "json", "parquet"])
def test_a_type_can_be_asked_for_and_costs_no_row(cells, kind, first, form):
    table = pd.DataFrame({"x": cells, "y": X[: len(cells)]})
    written = {"csv": table.to_csv(index=False).encode(), "json": json.dumps(table.to_dict("list")).encode()}
    frame = read(written.get(form) or table.to_parquet(), types={"X": kind})
    assert (frame["x"][0], frame.attrs["types"]["x"], len(frame)) == (first, kind, len(cells))


def test_stored_types_can_be_changed():
    table = pd.DataFrame({"a": [1.234, None], "b": [datetime.time(2), None], "c": [20240301, 20240302], "d": [1.5, 2]})
    frame = read(table.to_parquet(), types="a=text,b=duration,c=date,d=duration")
    assert frame.iloc[0].tolist() == ["1.234", 7200, pd.Timestamp("2024-03-01"), 1.5]


@pytest.mark.parametrize(
    ("types", "message"),
    [
        ({"who": "date"}, "No cell of 'who' can be read as a date"),
        ({"who": "number"}, "No cell of 'who' can be read as a number"),
        ({"x": "float"}, "float"),
        ("x", "as in final=duration"),
        (5, "as in final=duration"),
    ],
)
def test_a_type_that_cannot_be_given_is_refused(types, message):
    with pytest.raises(KdevizError, match=message):
        read(b"who,x\np,1\nq,2\n", types=types)


def test_a_type_for_no_column_is_noted():
    assert "no column 'z'" in notes(read(b"x\n1\n2\n", types={"z": "text"}))


def test_types_come_back_from_their_text():
    types = {"Weight, kg": "number", "a=b": "text", "time": "time", "終値": "duration"}
    assert parse_types(types_as_text(types)) == types
    assert parse_types("a = text, b=date,") == {"a": "text", "b": "date"}
