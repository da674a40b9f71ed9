"""Several files as one table."""

import numpy as np
import pandas as pd
import pytest

from kdeviz import KdevizError
from kdeviz.data.datasets import Request, prepare
from kdeviz.data.folder import DataFolder
from kdeviz.data.roles import default_column, default_group
from kdeviz.model.sources import open_source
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
