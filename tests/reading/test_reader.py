"""Formats, sources, limits and refusals."""

import gzip
import io
import pickle
import zipfile
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt

from kdeviz import KdevizError
from kdeviz.reading import limits
from kdeviz.reading.reader import read

TABLE = pd.DataFrame(
    {
        "day": pd.to_datetime(["2024-03-01", "2024-03-04", "2024-03-13"]),
        "site": ["north", "south", "north"],
        "x": [1.234, 2.345, 3.456],
        "n": [7, 8, 12],
    }
)
CSV = TABLE.to_csv(index=False).encode()


def written(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue()


def zipped(**members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return written(book.save)


def xls():
    book = xlwt.Workbook()
    sheet = book.add_sheet("data")
    for row, cells in enumerate([list(TABLE), *TABLE.to_numpy()]):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell, xlwt.easyxf(num_format_str="General" if column else "YYYY-MM-DD"))
    return written(book.save)


FORMATS = {
    "csv": lambda: CSV,
    "gzip": lambda: gzip.compress(CSV),
    "zip": lambda: zipped(table=CSV),
    "xlsx": lambda: written(lambda file: TABLE.to_excel(file, index=False, engine="openpyxl")),
    "ods": lambda: written(lambda file: TABLE.to_excel(file, index=False, engine="odf")),
    "xls": xls,
    "parquet": TABLE.to_parquet,
    "parquet with a date index": TABLE.set_index("day").to_parquet,
    "parquet of strings": TABLE.assign(day=TABLE["day"].astype(str), n=TABLE["n"].astype(str)).to_parquet,
    "stata 114": lambda: written(lambda file: TABLE.to_stata(file, write_index=False, version=114)),
    "stata 118": lambda: written(lambda file: TABLE.to_stata(file, write_index=False, version=118)),
    "json records": lambda: TABLE.to_json(orient="records", date_format="iso").encode(),
    "json lines": lambda: TABLE.to_json(orient="records", lines=True, date_format="iso").encode(),
    "json split": lambda: TABLE.to_json(orient="split", date_format="iso").encode(),
    "npy": lambda: written(lambda file: np.save(file, TABLE.to_records(index=False, column_dtypes={"site": "U5"}))),
}


@pytest.mark.parametrize("name", FORMATS)
def test_every_format_gives_the_table_that_was_saved(name):
    frame = read(FORMATS[name]())
    assert frame.to_dict("list") == TABLE.to_dict("list")
    assert frame.attrs["notes"] == []


@pytest.mark.parametrize("name", FORMATS)
def test_a_damaged_file_is_read_or_refused_in_one_line(name):
    data, rng = FORMATS[name](), np.random.default_rng(0)
    for end in rng.integers(1, len(data), 8):
        try:
            assert len(read(data[:end])) <= len(TABLE)
        except KdevizError as error:
            assert "\n" not in str(error)


def test_paths_bytes_and_files_are_alike_and_the_name_does_not_matter(tmp_path):
    path = tmp_path / "misnamed.xlsx"
    path.write_bytes(CSV)
    for source in (path, str(path), bytearray(CSV), io.BytesIO(CSV)):
        assert read(source).to_dict("list") == TABLE.to_dict("list")


def test_the_table_can_be_changed_in_place():
    frame = read(CSV)
    frame.loc[0] = frame.loc[1]
    assert frame.loc[0].tolist() == TABLE.loc[1].tolist()


def test_threads_do_not_mix_their_tables_or_notes():
    texts = [f"x;y\n{n},5;1\n".encode() + b"\n" * n + b"1;2\n" for n in range(2, 42)]
    with ThreadPoolExecutor(4) as pool:
        for n, frame in enumerate(pool.map(read, texts), 2):
            assert (frame["x"][0], frame.attrs["notes"]) == (n + 0.5, [f"Skipped {n} empty rows."])


def test_the_first_sheet_with_a_table_is_read_and_another_can_be_chosen():
    data = workbook(Cover=[["Report"], ["Version", 2]], Spring=[["x"], [1], [2], [3]], Autumn=[["y"], [4], [5]])
    frame = read(data)
    assert (frame.attrs["sheets"], frame.attrs["sheet"]) == (["Cover", "Spring", "Autumn"], "Spring")
    assert "'Autumn'" in frame.attrs["notes"][0]
    assert read(data, sheet="autumn").to_dict("list") == read(data, sheet=3).to_dict("list") == {"y": [4, 5]}
    with pytest.raises(KdevizError, match="'Cover', 'Spring', 'Autumn'"):
        read(data, sheet="Winter")


def test_a_sheet_may_have_margins_a_title_and_a_total():
    rows = [[], [None, "Sales"], [], [None, "shop", "x"], [None, "a", 1.5], [None, "b", 2], [None, "Total", 3.5]]
    for header in (None, 4):
        assert read(workbook(Data=rows), header=header).to_dict("list") == {"shop": ["a", "b"], "x": [1.5, 2]}


@pytest.mark.parametrize("decimal", [None, ","])
def test_stored_numbers_are_not_reread_by_the_convention_of_text_beside_them(decimal):
    assert read(workbook(Data=[["x"], [1.234], ["2,5"], [3.75]]), decimal=decimal)["x"].tolist() == [1.234, 2.5, 3.75]


def test_stata_labels_name_groups_but_do_not_replace_measurements():
    table, labels = (
        pd.DataFrame({"sex": [0, 1], "age": [31, 99]}),
        {"sex": {0: "man", 1: "woman"}, "age": {99: "refused"}},
    )
    frame = read(written(lambda file: table.to_stata(file, write_index=False, value_labels=labels)))
    assert frame.to_dict("list") == {"sex": ["man", "woman"], "age": [31, 99]}
    assert "'age'" in frame.attrs["notes"][0]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (b'{"a": [1, 2], "b": ["p", "q"]}', {"a": [1, 2], "b": ["p", "q"]}),
        (b'{"ok": true, "data": [{"a": {"b": 1}}, {"a": {"b": 2}}]}', {"a.b": [1, 2]}),
        (b'{"a": {"p": 1.5, "q": 2.5}}', {"Column 1": ["p", "q"], "a": [1.5, 2.5]}),
        (b"[1, 2]\n[3, 4]", {"Column 1": [1, 3], "Column 2": [2, 4]}),
    ],
)
def test_json_of_other_shapes_becomes_a_table(text, expected):
    assert read(text).to_dict("list") == expected


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf \n\n", "empty"),
        (b"a,b\n", "no numbers"),
        (b"Dear all,\nthe meeting is in room 4 today.\nSee you there", "no column of numbers"),
        (b"name,town\nAnn,Oslo\n", "no column of numbers"),
        (b"\x89PNG\r\n\x1a\n" + bytes(40), "picture"),
        (np.random.default_rng(0).bytes(2000), "neither text"),
        (pickle.dumps([1.0, 2.0]), "pickle"),
        (written(lambda file: np.save(file, np.array([1, None]))), "pickled"),
        (written(lambda file: np.save(file, np.zeros((2, 3, 4)))), "shape"),
        (FORMATS["xlsx"]()[:2000], "workbook.*cut short"),
        (gzip.compress(CSV)[:-12], "cut short"),
        (zipped(a=CSV, b=CSV), "'a', 'b'"),
        (b'[{"a": 1},\n{"a": ', "line 2"),
        ("no such file.csv", "no such file"),
        (".", "is a folder.*Name a file in it"),
        ("file:///table.csv", "address"),
        (42, "type int"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_table_gets_a_plain_message(source, cause):
    with pytest.raises(KdevizError, match=cause):
        read(source)


@pytest.mark.parametrize(
    "override",
    [{"separator": "::"}, {"decimal": ";"}, {"encoding": "klingon"}, {"header": 0}, {"header": 99}, {"dayfirst": "y"}],
)
def test_a_bad_override_is_named_with_its_value(override):
    with pytest.raises(KdevizError, match=str(*override.values())):
        read(CSV, **override)


@pytest.mark.parametrize(
    "pack", [gzip.compress, lambda data: zipped(a=data), lambda data: zipped(**{"xl/workbook.xml": data})]
)
def test_an_archive_is_not_unpacked_past_the_limit(pack, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_MB", 1)
    with pytest.raises(KdevizError, match="limit of 1 MB"):
        read(pack(b"1\n" * 2**20))


def test_too_many_columns_are_refused():
    with pytest.raises(KdevizError, match=f"limit is {limits.MAX_COLUMNS:,}"):
        read((b"1.5," * limits.MAX_COLUMNS + b"1.5\n") * 3)


def test_a_stray_cell_far_down_a_sheet_is_refused_before_it_fills_the_memory():
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["ZZ1000000"] = 1
    with pytest.raises(KdevizError, match="1,000,000 rows by 702 columns"):
        read(written(book.save))


def test_taking_a_column_copies_nothing_that_grows_with_the_columns():
    for frame in (read(b"x,y\n1,2\n3,4\n"), read([b"x,y\n1,2\n3,4\n"] * 2)):
        assert all(frame["x"].attrs[name] is frame.attrs[name] for name in ("types", "units", "notes"))
