"""Several files as one table."""

import numpy as np
import pandas as pd
import pytest

import kdeviz
from kdeviz import KdevizError
from kdeviz.data.datasets import Request
from kdeviz.data.folder import DataFolder
from kdeviz.data.preparing import prepare
from kdeviz.data.roles import default_column, default_group
from kdeviz.pipeline.sources import joined_names, open_source, upload_key
from kdeviz.reading.reader import read
from tests.reading.test_misreads import DAYS, X, drawn, notes


def saved(folder, **texts):
    for name, text in texts.items():
        (folder / f"{name}.csv").write_text(text)
    return [folder / f"{name}.csv" for name in texts]


def test_columns_match_in_any_case_and_the_others_are_named(tmp_path):
    frame = read(saved(tmp_path, before="only,Took\n7.5,1.5\n9.5,2.5\n", after="Title\n\ntook\n3.5\n4.5\n"))
    assert frame["file"].tolist() == ["before.csv"] * 2 + ["after.csv"] * 2
    np.testing.assert_array_equal(frame[["only", "Took"]].T, [[7.5, 9.5, np.nan, np.nan], [1.5, 2.5, 3.5, 4.5]])
    assert "'after.csv' has no column of the same name and type as 'only'" in notes(frame)
    assert (default_column(frame), default_group(frame)) == ("Took", "file")
    assert [series.label for series in prepare(frame, Request(group="file")).series] == ["before.csv", "after.csv"]
    assert frame.attrs["skipped"] == ((1, "line above the table", "Title", "after.csv"),)


def test_units_are_converted_and_what_cannot_be_is_kept_apart():
    frame = read([b"t,file,w\n850 ms,a,1 kg\n900 ms,b,2 kg\n", b"t,w\n1.5 s,3 km\n2 s,4 km\n"])
    assert list(frame) == ["file", "t", "file (2)", "w", "w (2)"]
    assert frame["t"].tolist() == [850, 900, 1500, 2000]
    assert frame.attrs["units"] == {"t": "ms", "w": "kg", "w (2)": "km"}


@pytest.mark.parametrize("dated", [False, True])
@pytest.mark.parametrize("group", [None, "kind"])
def test_no_return_spans_two_files(dated, group):
    table = pd.DataFrame({"x": X, "kind": "a"} | ({"day": DAYS} if dated else {}))
    frame = read([part.to_csv(index=False).encode() for part in (table[:5], table[5:])])
    expected = [*np.diff(X[:5]), *np.diff(X[5:])]
    assert drawn(frame, transform="differences", group=group) == pytest.approx(expected)


def test_files_of_one_name_are_told_apart_by_their_folders(tmp_path):
    for name in ("old", "new"):
        (tmp_path / name).mkdir()
        saved(tmp_path / name, run="x\n1.5\n2.5\n")
    names = ["old/run.csv", "new/run.csv"]
    assert read([tmp_path / name for name in names]).attrs["files"] == names
    table = open_source("file:" + " + ".join(names), None, DataFolder(tmp_path), {}).table
    assert table["file"].tolist() == np.repeat(names, 2).tolist()


def test_an_error_names_its_file(tmp_path):
    with pytest.raises(KdevizError, match=r"'bad\.csv': The file is empty"):
        read(saved(tmp_path, good="1\n2\n", bad=""))
    with pytest.raises(KdevizError, match="list of files is empty"):
        read([])


@pytest.mark.parametrize("order", [1, -1])
def test_what_one_file_proves_settles_the_other(order):
    files = [b"day;x\n25/02/2024;1,5\n26/02/2024;2,25\n", b"day;x\n01/03/2024;1.250\n02/03/2024;2.500\n"]
    frame = read(files[::order]).sort_values("day")
    assert frame.day.dt.strftime("%m-%d").tolist() == ["02-25", "02-26", "03-01", "03-02"]
    assert frame.x.tolist() == [1.5, 2.25, 1250, 2500] and "dayfirst" not in notes(frame)


def test_files_that_disagree_keep_their_own_ways():
    frame = read([b"day,x\n25/02/2024,1\n", b"day,x\n02/26/2024,2\n", b"day,x\n01/03/2024,3\n"])
    assert frame.day.dt.day[:2].tolist() == [25, 26] and "dayfirst" in notes(frame)


def test_two_currencies_get_a_note():
    dollars, euros = b"price\n$1.50\n$2.75\n", "price\n1.20 €\n3.40 €\n".encode()
    assert "'price' is in $ in 'File 1' and € in 'File 2'" in notes(read([dollars, euros]))
    assert not notes(read([dollars, dollars]))


def test_times_with_no_zone_keep_their_hours_beside_a_zone():
    frame = read([b"at,x\n2024-03-01T10:00+09:00,1\n", b"at,x\n2024-03-02 10:00,2\n"])
    assert [series.label for series in prepare(frame, Request("x", group="at", period="hour")).series] == ["10:00"]
    assert "names no time zone" in notes(frame)


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ("101 102", "A7 101b", ["101", "102", "A7", "101b"]),
        ("True FALSE", "1 0", [1, 0, 1, 0]),
        ("00123 00456", "12345 67890", ["00123", "00456", "12345", "67890"]),
        ("1.5 2.5", "late lost", [1.5, 2.5, np.nan, np.nan]),
    ],
)
def test_a_column_of_one_name_stays_one(first, second, expected):
    frame = read([("c,x\n" + "".join(f"{cell},0.5\n" for cell in cells.split())).encode() for cells in (first, second)])
    assert list(frame) == ["file", "c", "x"]
    np.testing.assert_equal(frame.c.tolist(), expected)
    assert ("count as missing" in notes(frame)) == (first == "1.5 2.5")


def test_explain_takes_a_list_and_a_missing_file_is_named(tmp_path):
    files = saved(
        tmp_path,
        **{name: "x\n" + "\n".join(map(str, np.tile(X, 9) + by)) for name, by in zip("ab", (0, 40), strict=True)},
    )
    assert kdeviz.explain(files, "x").column.tolist() == ["file"]
    for call in (kdeviz.explain, kdeviz.plot):
        with pytest.raises(KdevizError, match=r"Cannot open '.*typo\.csv'"):
            call([str(files[0]), str(tmp_path / "typo.csv")], "x")


def test_a_name_may_hold_the_sign_that_joins_names(tmp_path):
    names = ["a + b.csv", "c.csv"]
    files = saved(tmp_path, **{"a + b": "x\n1\n2\n", "c": "x\n3\n4\n"})
    uploaded = open_source(upload_key(names, "0" * 12), tuple(file.read_bytes() for file in files), None, {})
    listed = open_source("file:" + joined_names(names), None, DataFolder(tmp_path), {})
    assert uploaded.table.attrs["files"] == listed.table.attrs["files"] == names


def test_against_takes_a_column_that_is_named_by_a_number():
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(50, 3)), columns=[2019, 2020, 2021])
    assert kdeviz.Explorer(table, 2019, against=2021)._model.state["against"] == "2021"
    assert kdeviz.plot(table, 2019, against=2021) is not None
