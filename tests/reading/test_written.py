"""Rows that are listed or exported are the file's."""

import csv
import datetime
import io
import json

import pandas as pd
import pytest

from kdeviz import KdevizError
from kdeviz.cli import main
from kdeviz.data.folder import DataFolder
from kdeviz.data.spreadsheets import as_csv
from kdeviz.model.model import Model
from kdeviz.pipeline.behind import question_of
from kdeviz.pipeline.sources import given_source, open_source
from kdeviz.reading.overrides import Overrides
from kdeviz.reading.reader import read, read_with
from kdeviz.reading.tables.written import written_cells
from kdeviz.ui import export
from kdeviz.ui.tabs.behind import _rows_html

ROWS = [
    ["mass", "lead", "price", "lap", "phone", "town", "note"],
    ["1.50", "<0.50", "on request", "0:13:34", "+491700000000", "Zürich", "=1+1"],
    ["2.5", "0.80", "12.00", "1:02:03", "", "Köln", "-"],
    ["9", "1.20", "-7", "0:09:10", "+491700000002", "Łódź", ""],
    ["20", "0.7", "8", "0:10:00", "+491700000003", "Bern", "x"],
]
TEXT = "A title\n\n" + "".join(",".join(row) + "\n" for row in ROWS)
SELECTED = [[cell.replace("=1", "'=1") for cell in row] for row in ROWS[:4]]


def rows_in(text):
    return list(csv.reader(io.StringIO(text)))


def test_the_app_lists_and_exports_the_cells_as_written():
    model = Model()
    model.open("upload:lab.csv", (TEXT.encode(),), {"column": "mass", "between": (None, 10.0)})
    assert rows_in(export._rows(model.finished)) == SELECTED
    listed = _rows_html(question_of(model.finished), 3)
    assert all(f"<td>{cell}</td>" in listed for cell in ("&lt;0.50", "on request", "0:13:34", "+491700000000"))


def test_rows_with_decimal_commas_are_exported_with_semicolons():
    model, settings = Model(), {"column": "x", "transform": "differences", "between": (None, 1.0)}
    model.open("upload:lab.csv", (b"x;y\n1,50;a\n2,25;b\n9;c\n",), settings)
    assert export._rows(model.finished).splitlines() == ["x;y;differences of x", "2,25;b;0,75"]


def test_the_command_writes_them_with_the_mark_that_excel_needs(tmp_path):
    (tmp_path / "lab.csv").write_text(TEXT, encoding="utf-8")
    arguments = ["explain", str(tmp_path / "lab.csv"), "--column", "mass", "--between", ",10", "--rows"]
    main([*arguments, "--output", str(tmp_path / "rows.csv")])
    content = (tmp_path / "rows.csv").read_bytes()
    assert content.startswith(b"\xef\xbb\xbf") and rows_in(content.decode("utf-8-sig")) == SELECTED


def test_stored_values_come_as_they_were_stored():
    table = pd.DataFrame({"x": [1.25, 2.0], "id": pd.array([491700000000, None], "Int64"), "lead": ["<0.50", "0.80"]})
    expected = [["x", "id", "lead"], ["1.25", "491700000000", "<0.50"], ["2", "", "0.80"]]
    table.to_excel(book := io.BytesIO(), index=False)
    records = json.dumps([{"x": 1.25, "id": 491700000000, "lead": "<0.50"}, {"x": 2, "id": None, "lead": "0.80"}])
    for content in (book.getvalue(), table.to_parquet(), records.encode()):
        assert rows_in(as_csv(given_source(content, {}).cells)) == expected


def test_a_workbooks_duration_is_written_on_a_clock():
    from openpyxl import Workbook

    (book := Workbook()).active.append(["x", "lap"])
    for x, seconds in enumerate([814, 100_000.5]):
        book.active.append([x, datetime.timedelta(seconds=seconds)])
    book.save(content := io.BytesIO())
    assert given_source(content.getvalue(), {}).cells.lap.tolist() == ["0:13:34", "27:46:40.5"]


def test_several_files_keep_their_own_cells_and_a_changed_one_is_refused(tmp_path):
    (tmp_path / "a.csv").write_text("x,lead\n1.50,<1\n2,3\n")
    (tmp_path / "b.csv").write_text("x\n4.0\n5\n")
    first, second = (open_source("file:a.csv + b.csv", None, DataFolder(tmp_path), {}) for _ in range(2))
    assert as_csv(first.cells).split() == ["file,x,lead", "a.csv,1.50,<1", "a.csv,2,3", "b.csv,4.0,", "b.csv,5,"]
    (tmp_path / "b.csv").write_text("x\n6\n7\n")
    with pytest.raises(KdevizError, match="has changed since it was opened"):
        as_csv(second.cells)


@pytest.mark.long
def test_keeping_the_text_changes_no_real_table(shared_data):
    compared = 0
    for path in sorted(path for path in shared_data.rglob("*") if path.is_file() and path.stat().st_size < 2e6):
        try:
            table = read(path)
        except KdevizError:
            continue
        again = read_with(path, Overrides(keep_text=True))
        assert again.equals(table) and len(written_cells(again)) == len(table), path.name
        compared += 1
    assert compared > 20
