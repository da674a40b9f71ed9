"""Text tables: the same figures in every ordinary spelling, and a note on whatever is skipped or guessed."""

import csv
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from kdeviz import KdevizError
from kdeviz.reading.reader import read

DAYS = pd.to_datetime(["2024-03-01", "2024-03-04", "2024-03-13", "2024-03-25"])
PLACES = ["Zürich", "São Paulo", "Paris, Nord", "Zürich"]
PRICES = [1234.5, -0.25, 998.125, 1251000.0]


def table(text, **overrides):
    return read(text.encode(), **overrides).to_dict("list")


def notes(text, **overrides):
    return " ".join(read(text.encode(), **overrides).attrs["notes"])


def saved(separator=",", number=repr, date="%Y-%m-%d", above="", below="", end="\n", encoding="utf-8"):
    file = io.StringIO()
    rows = zip(DAYS.strftime(date), PLACES, map(number, PRICES), strict=True)
    csv.writer(file, delimiter=separator, lineterminator="\n").writerows([["Date", "Café", "Price"], *rows])
    return (above + file.getvalue() + below).replace("\n", end).encode(encoding)


def grouped(thousands, decimal):
    return lambda value: f"{value:,}".translate({ord(","): thousands, ord("."): decimal})


SPELLINGS = [
    *({"encoding": name} for name in ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]),
    *({"separator": mark} for mark in ";\t| "),
    *({"end": end} for end in ["\r\n", "\r", "\r\r\n", "\n\n"]),
    *({"number": grouped(*marks)} for marks in [(",", "."), (".", ","), (" ", ","), ("\u202f", ","), ("'", ".")]),
    {"separator": ";", "number": grouped("", ",")},
    {"number": lambda value: f"${value:,}"},
    {"number": lambda value: grouped(".", ",")(value) + " €"},
    {"number": lambda value: f"({-value})" if value < 0 else f"+{value}"},
    {"number": lambda value: f"{value:.9E}".replace("-", "−")},
    *({"date": date} for date in ["%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y", "%Y.%m.%d", "%Y%m%d", "%d-%b-%y"]),
    *({"date": date} for date in ["%A, %B %d, %Y", "%Y-%m-%dT%H:%M:%SZ", "%m/%d/%Y %I:%M %p", "%Y年%m月%d日"]),
    *({"above": text} for text in ["Prices, March 2024\n", "Report,,\n,,\n", "Rows:,4\nUnit,USD\n\n", "# a\n# b\n"]),
    {"above": "sep=;\n", "separator": ";"},
    *({"below": text} for text in ["Total,,1253232.375\n", "\nSource: a bank, 2024\n", ",,\n,,\n", "\x1a"]),
]


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_ordinary_spelling_gives_the_same_table(spelling):
    assert read(saved(**spelling)).to_dict("list") == {"Date": list(DAYS), "Café": PLACES, "Price": PRICES}


def test_a_clean_file_has_no_notes():
    assert read(saved()).attrs["notes"] == []


def test_shared_files_give_the_expected_figures(shared_data):
    for row in pd.read_csv(shared_data / "formats" / "expected.csv").itertuples():
        column = read(shared_data / "formats" / row.file)[row.column]
        figures = [column.count(), column.min(), column.max(), column.sum()]
        assert figures == pytest.approx([row.count, row.min, row.max, row.sum], rel=1e-9), row.file


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=2, max_size=30))
@example([1e16, 1e16, 1e16, 1.125])
def test_floats_survive_to_the_last_bit(values):
    assert table("x\n" + "\n".join(map(repr, values))) == {"x": values}


@pytest.mark.parametrize(
    "text",
    [
        *["1.5\n2\n-3\n4", "1.5, 2, -3, 4", "1.5,2,-3,4\n", "1.5 2 -3 4", "1,5; 2; -3; 4", "1,5 2 -3 4"],
        *["[1.5, 2, -3, 4]", "[ 1.5  2.\n -3.  4. ]", "1.5, 2, -3,\n4", "x\n1.5, 2, -3, 4", "1,5\n2\n-3\n4"],
        "```\n1.5\n2\n-3\n4\n```\n",
    ],
)
def test_a_bare_list_is_one_column(text):
    assert list(table(text).values()) == [[1.5, 2, -3, 4]]


def test_a_list_on_one_line_may_be_longer_than_the_limit_on_columns():
    assert list(table(",".join(map(str, range(50_000)))).values()) == [list(range(50_000))]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a b\n  1,5   2,3\n  4,1   5,2\n", {"a": [1.5, 4.1], "b": [2.3, 5.2]}),
        ("Body weight  Height\n70.5  180\n80.1  175", {"Body weight": [70.5, 80.1], "Height": [180, 175]}),
        ("# x y\n1.5 2\n2.5 3", {"x": [1.5, 2.5], "y": [2, 3]}),
        ('"x" "y"\n"1" 0.5 2\n"2" 0.7 3', {"Column 1": [1, 2], "x": [0.5, 0.7], "y": [2, 3]}),
        ("a,b\n1,5\n2,3", {"a": [1, 2], "b": [5, 3]}),
        ("Export, 2024\n\nx\n89,4\n102,6\n96,9", {"x": [89.4, 102.6, 96.9]}),
        ("Weight, kg\n1,5\n2\n3,25\n4,5", {"Weight, kg": [1.5, 2, 3.25, 4.5]}),
        ("n,at,x\n1,123 Elm St,3\n2,456 Oak Rd,4", {"n": [1, 2], "at": ["123 Elm St", "456 Oak Rd"], "x": [3, 4]}),
        ("t,d\ns,m\n1,2\n3,4", {"t": [1, 3], "d": [2, 4]}),
        ("Land,2019,2020\nA,1.5,2\nB,3,4", {"Land": ["A", "B"], "2019": [1.5, 3], "2020": [2, 4]}),
        (",0\n0,0.5\n1,0.7", {"Column 1": [0, 1], "0": [0.5, 0.7]}),
        ("x,x,,x (2)\n1,2,3,4", {"x": [1], "x (3)": [2], "Column 3": [3], "x (2)": [4]}),
        ("a,b\n1,2,\n3,4,", {"a": [1, 3], "b": [2, 4]}),
        ("Site,Oslo\nLat,59.9\n\nname,x\na,1\nb,2\nc,3", {"name": ["a", "b", "c"], "x": [1, 2, 3]}),
        ("v\n1.5K\n2M\n0.25B\n7", {"v": [1500, 2e6, 2.5e8, 7]}),
        ("v\n1.5%\n-2 %", {"v": [1.5, -2]}),
    ],
)
def test_layouts_are_recognised(text, expected):
    assert table(text) == expected


@pytest.mark.parametrize(
    "columns",
    [
        {"zip": ["00501", "10001", "02134"]},
        {"year": [1999, 2000, 2001]},
        {"count": [192607, 192608, 192609], "mass": [20240101, 20240102, 20240103]},
        {"country": ["NA", "None", "-"]},
        {"tenor": ["1M", "3M", "1Y"]},
        {"version": ["1.2.10", "1.3.11", "2.1.12"]},
        {"remark": ["two\nlines", "3,4\n5,6", 'a "quote"']},
        {"serial": [2**53 + 1, 2**53 + 3, 5]},
        {"<img src=x onerror=alert(1)>": [1, 2, 3], "$$x$$": [4, 5, 6], "=1+1": [7, 8, 9], "<b>": [1, 1, 2]},
    ],
)
def test_ordinary_columns_stay_as_written(columns):
    columns = {**columns, "x": [1.5, 2.5, 3.5]}
    assert table(pd.DataFrame(columns).to_csv(index=False)) == columns


@pytest.mark.parametrize(
    ("text", "taken", "override", "other"),
    [
        ("x\n1,234\n2,345", [1234, 2345], {"decimal": ","}, [1.234, 2.345]),
        ("x\n1.234\n2.345", [1.234, 2.345], {"decimal": ","}, [1234, 2345]),
        ("x;y\n1,234;5\n2,345;6", [1.234, 2.345], {"decimal": "."}, [1234, 2345]),
        ("1,5\n7,25", [1.5, 7.25], {"separator": ","}, [1, 7]),
        ("d,x\n03/04/2024,1", [pd.Timestamp("2024-03-04")], {"dayfirst": True}, [pd.Timestamp("2024-04-03")]),
        ("d,x\n03.04.2024,1", [pd.Timestamp("2024-04-03")], {"dayfirst": False}, [pd.Timestamp("2024-03-04")]),
        ("2019,2020\n1.5,2\n3,4", [1.5, 3], {"header": False}, [2019, 1.5, 3]),
    ],
)
def test_an_ambiguous_reading_is_named_with_its_override(text, taken, override, other):
    assert next(iter(table(text).values())) == taken
    assert next(iter(override)) in notes(text)
    assert next(iter(table(text, **override).values())) == other
    assert notes(text, **override) == ""


def test_one_column_settles_the_decimal_mark_of_another():
    assert table("a\tb\n1,234\t0,5\n2,345\t1,25")["a"] == [1.234, 2.345]
    assert table("a\tb\n1,234\t0.5\n2,345\t1.25")["a"] == [1234, 2345]


def test_conventions_that_show_only_once_deep_in_the_file_decide_every_row():
    rows = ["01/02/2024\t1,234"] * 60_000
    rows[41_234] = "13/02/2024\t0,5"
    frame = read("\n".join(["d\tx", *rows]).encode())
    assert frame.iloc[0].tolist() == [pd.Timestamp("2024-02-01"), 1.234]
    assert frame.attrs["notes"] == []


@pytest.mark.parametrize(("late", "value"), [("2.5", 2.5), ("2,5", 2.5), ("$1,200.50", 1200.5), ("NA", np.nan)])
def test_a_late_change_of_spelling_is_read(late, value):
    cells = [str(number) for number in range(5000)]
    cells[3333] = late
    expected = np.where(np.arange(5000) == 3333, value, np.arange(5000))
    np.testing.assert_array_equal(table("n;x\n" + "\n".join(f"a;{cell}" for cell in cells))["x"], expected)


def test_numbers_that_begin_only_after_many_rows_are_found():
    frame = read(("name,x\n" + "A1,\n" * 3000 + "B2,1.5\n").encode())
    assert (len(frame), frame["x"].sum()) == (3001, 1.5)


FACTORS = """Made from the 2021 database.

,Mkt,RF
192607,  2.96,  0.22
192608,  2.64,  0.25
192609,  0.36,  0.23

 Annual Factors: January-December
,Mkt,RF
  1927,  29.47,  3.12
  1928,  35.39,  3.56

Copyright 2021
"""


def test_a_second_table_is_left_out_and_can_be_asked_for():
    months = list(pd.date_range("1926-07", periods=3, freq="MS"))
    assert table(FACTORS) == {"Column 1": months, "Mkt": [2.96, 2.64, 0.36], "RF": [0.22, 0.25, 0.23]}
    assert "set header to 9" in notes(FACTORS)
    assert table(FACTORS, header=9) == {"Column 1": [1927, 1928], "Mkt": [29.47, 35.39], "RF": [3.12, 3.56]}


@pytest.mark.parametrize(
    ("text", "values", "note"),
    [
        ("a,x\n1,2\n3,oops\n5,6", [2, np.nan, 6], "1 cell in 'x' could not be read as a number"),
        ('a,x\n"p\nq",2\nr,oops\ns,6', [2, np.nan, 6], "'oops', line 4"),
        ("a,x\n1,2\n\n,\n5,6", [2, 6], "2 empty rows"),
        ("a,x\n1,2\n3,4,5\n5,6", [2, 6], "1 row with more or fewer than 2 cells (first: line 3"),
        ("a,x\n1,2\n3\n5,6", [2, np.nan, 6], "1 short row"),
        ("a b x\n1 2 3\n4 5\n6 7 8", [3, 8], "1 row with more or fewer than 3 cells"),
        ("a,x\n1,2\na,x\n5,6", [2, 6], "1 line of text (first: line 3"),
        ("a,x\n1,2\n# 3,4\n5,6", [2, 6], "1 line of text"),
        ("a,x\np,2\nq,6\nTotal,8", [2, 6], "1 summary row"),
        ("Title\nMore\na,x\n1,2", [2], "line 3 and skipped 2 other lines"),
        ("a,x\n1,2\n3,-999\n5,6", [2, -999, 6], "1 value of -999"),
        ("d,x\n2024-02-30,1\n2024-03-01,2\n2024-03-02,3", [1, 2, 3], "could not be read as a date"),
    ],
)
def test_whatever_is_skipped_is_counted(text, values, note):
    np.testing.assert_array_equal(table(text)["x"], values)
    assert note in notes(text)


@pytest.mark.parametrize("mark", ["", "NA", "n/a", "NaN", "null", ".", "-", "#N/A", "#DIV/0!", "?"])
def test_marks_for_missing_leave_the_column_numeric(mark):
    np.testing.assert_array_equal(table(f"a,x\np,{mark}\nq,1.5\nr,{mark}")["x"], [np.nan, 1.5, np.nan])


@pytest.mark.parametrize(
    "text",
    [
        "<DATE>\t<TIME>\t<OPEN>\t<HIGH>\t<LOW>\t<CLOSE>\n2024.10.23\t09:30:00\t151.064\t153.183\t151.049\t152.751",
        "2024.10.23,09:30,151.064,153.183,151.049,152.751,5\n",
        "2024.10.23 09:30,151.064,153.183,151.049,152.751,5,0\n",
    ],
)
def test_metatrader_exports_get_plain_names(text):
    bar = {"Date": pd.Timestamp("2024-10-23 09:30"), "Open": 151.064, "High": 153.183, "Low": 151.049, "Close": 152.751}
    assert read(text.encode()).iloc[0, :5].to_dict() == bar
    assert notes(text) == ""


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("3. März 2024", "2024-03-03"),
        ("March 5th, 2024 3:04 PM", "2024-03-05 15:04"),
        ("2024-01-01 00:30:00.25-05:30", "2024-01-01 06:00:00.25"),
        ("13/01/2024 00:30 +0100", "2024-01-12 23:30"),
        ("2024Q3", "2024-07-01"),
        ("2024-11", "2024-11-01"),
        ("12/31/55", "1955-12-31"),
        ("1700000000", "2023-11-14 22:13:20"),
        ("45352", "2024-03-01"),
    ],
)
def test_dates_mean_what_they_say(written, meant):
    assert table(f"Date;x\n{written};1")["Date"] == [pd.Timestamp(meant)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('t,x\n"a,1\nb,2\nc,3', "quote on line 2"),
        ("Date,Close\n2024-01-01,1,5\n2024-01-02,2,5", "numbers hold commas"),
    ],
)
def test_a_text_that_cannot_be_split_safely_is_refused(text, cause):
    with pytest.raises(KdevizError, match=cause):
        table(text)


def test_a_year_among_names_is_a_name():
    table = read(b"name,other,2024\na,5,1.5\nb,7,2.25\n")
    assert table.to_dict("list") == {"name": ["a", "b"], "other": [5, 7], "2024": [1.5, 2.25]}
