"""Which rows are data, which table is read, and where its names come from."""

import copy
import io
import json
import zipfile

import numpy as np
import pandas as pd
import pytest

from kdeviz import KdevizError
from kdeviz.data.roles import default_column
from kdeviz.reading import limits, reader
from kdeviz.reading.reader import read
from tests.reading.test_misreads import COMMAS, DAYS, ROWS, SHUFFLED, X, drawn, load, notes

DATES = DAYS.strftime("%Y-%m-%d")


def test_shared_files_give_the_expected_column_and_meet_their_remarks(shared_data):
    folder, files = shared_data / "misread_later", {}
    for row in pd.read_csv(folder / "expected.csv").itertuples():
        if row.remark.startswith("Damaged"):
            with pytest.raises(KdevizError, match="numbers hold commas"):
                read(folder / row.file)
            continue
        frame = files[row.file.split(".")[0]] = read(folder / row.file)
        found = frame[row.column]
        assert (found.count(), found.mean()) == (row.n, pytest.approx(row.mean, abs=1e-6)), row.file
        if row.file.startswith(("default", "ping", "settings")):
            assert default_column(frame) == row.column, row.file
    for file, name in (("race_final_over_nine_hours", "final"), ("time_in_bed", "Time in bed")):
        assert files[file].attrs["types"][name] == "duration" and f"'{name}' as durations" in notes(files[file])
    assert "channel numbers (first: line 4" in notes(files["channel_numbers_under_header"])
    assert drawn(files["times_with_dots"], last=3).tolist() == [3.7, 2.3, 4.3]
    assert list(files["xvg_names"]) == ["Time (ns)", "Drift (nm)"]
    assert list(files["comment_header_with_commas"])[:3] == ["Year", "Month", "Level"]
    assert files["fixed_width_stars"].count().tolist() == [16, 16, 16, 15, 15, 14]


@pytest.mark.parametrize("label", ["Total coliforms", "Total", "Sum of PAHs", "Nitrogen (total)", "mean"])
def test_a_label_that_recurs_is_data_even_with_an_empty_unit(label):
    # The first of the four is by chance the sum of the two above it.
    counts = [1, 2, 3, 5, 4, 2, 7, 1, 4, 6, 3, 5]
    table = pd.DataFrame({"what": ["Lead", "Zinc", label] * 4, "unit": ["mg", "mg", ""] * 4, "n": counts, "x": X})
    assert load(table.to_csv(index=False))["x"].tolist() == X


def test_a_recurring_label_whose_sums_hold_is_a_total():
    text = "".join(f"f,{a}\nm,{b}\nTotal,{a + b:.1f}\n" for a, b in zip(X[::2], X[1::2], strict=True))
    assert load("sex,x\n" + text)["x"].tolist() == X


def test_an_unproven_total_goes_only_at_the_foot():
    rows = [f"{day},rent,{x}\n" for day, x in zip(DATES, X, strict=True)]
    assert load("".join(["day,what,x\n", *rows, ",Total rent,7\n"]))["x"].tolist() == X
    frame = load("".join(["day,what,x\n", *rows[:6], ",Total rent,7\n", *rows[6:]]))
    assert frame["x"].tolist() == [*X[:6], 7, *X[6:]] and "Kept 1 row with a total's label" in notes(frame)


def test_a_word_in_the_first_cell_of_the_first_row_costs_only_that_cell():
    assert load("age,a,b\nabout 26,1.5,2.5\n" + "30,3.5,4.5\n" * 5)["a"].tolist() == [1.5] + [3.5] * 5


def test_every_skipped_line_is_listed_with_its_reason():
    frame = load("Report\n\nwho,x\np,2\n# off\nq,6\nr,1,2,3\nwho,x\ns,4\nTotal,12\n")
    assert [line[:3] for line in frame.attrs["skipped"]] == [
        (1, "line above the table", "Report"),
        (5, "line of text", "# off"),
        (7, "row with more or fewer than 2 cells", "r,1,2,3"),
        (8, "line of text", "who,x"),
        (10, "summary row", "Total,12"),
    ]
    assert copy.deepcopy(frame.attrs)["skipped"] is frame.attrs["skipped"]
    assert json.loads(json.dumps(frame.attrs))["skipped"][0][0] == 1
    assert not read(frame.to_parquet()).attrs["skipped"]


@pytest.mark.parametrize(("first", "kept"), [(",1,2", False), (",101,205", False), (",50.5,7", True), (",4,4", True)])
def test_channel_numbers_are_no_data_but_an_undated_reading_is(first, kept):
    frame = load(f"day,a,b\n{first}\n" + "".join(f"{day},{x},{x}\n" for day, x in zip(DATES, X, strict=True)))
    assert (len(frame), len(frame.attrs["skipped"])) == (12 + kept, 1 - kept)


@pytest.mark.parametrize("lost", [[0], [1], [2], [0, 1], [1, 2]])
@pytest.mark.parametrize("row", [0, 5, 11])
def test_stars_cost_their_cell_and_not_the_row(lost, row):
    values = np.array([X, X[::-1], np.negative(X)]).T
    values[row, lost] = np.nan
    lines = (f"{2000 + n}" + "".join(f"{x:7.1f}" for x in cells) for n, cells in enumerate(values))
    frame = load("year      a      b      c\n" + "\n".join(lines).replace("    nan", "*" * 7))
    np.testing.assert_array_equal(frame[["a", "b", "c"]], values)


def test_stars_of_significance_leave_their_number():
    assert load("x n\n" + ROWS.replace("55.3", "55.3***"))["x"].tolist() == X


SMALL = {
    "narrower": "gain,level\na,1\nb,2\nc,3\n",
    "wider": "a,b,c,d\n1,2,3,4.5\n5,6,7,8.5\n9,8,7,6.5\n",
    "other separator": "a;b\n1;2,5\n3;4,5\n5;6,5\n",
    "as wide": "Summary\nsite,low,high\nu,1,2\nv,3,4\nw,5,6\n",
}


@pytest.mark.parametrize("small", SMALL.values(), ids=SMALL)
@pytest.mark.parametrize("small_first", [True, False])
@pytest.mark.parametrize("repeats", [1, 8])
def test_the_largest_table_is_read_and_the_other_offered(small, small_first, repeats):
    large = "day,x,n\n" + "".join(f"{day},{x},{n}\n" for day, x, n in zip(DATES, X, SHUFFLED, strict=True)) * repeats
    text = "\n".join([small, large] if small_first else [large, small]).encode()
    frame = read(text)
    assert (frame["x"].tolist(), len(frame.attrs["sheets"])) == (X * repeats, 2)
    other = frame.attrs["sheets"][not small_first]
    assert other in notes(frame) and other != frame.attrs["sheet"]
    for sheet in (other, 2 - small_first):
        pd.testing.assert_frame_equal(read(text, sheet=sheet), load(small))


def test_a_remark_after_a_gap_does_not_end_the_table():
    assert load(f"x,n\n{COMMAS}\nsensor restarted\n{COMMAS}")["x"].tolist() == X * 2


def test_each_of_many_tables_can_be_read():
    text = "".join(f"Run {run}\nx,n\n{COMMAS * size}\n" for run, size in enumerate([1, 1, 9, 2, 1])).encode()
    assert [len(read(text, sheet=sheet)) for sheet in (None, 1, 2, 3, 4, 5)] == [108, 12, 12, 108, 24, 12]
    assert len(read(text).attrs["skipped"]) == 5 * 12 + 9


def test_a_long_table_is_not_given_the_types_of_a_longer_one_below():
    text = "x,n\n" + COMMAS * 6 + "\nday,who\n" + "".join(f"{day},p\n" for day in DATES) * 20
    assert read(text.encode(), sheet=1).to_dict("list") == {"x": X * 6, "n": SHUFFLED * 6}
    with pytest.raises(KdevizError, match="no sheet '3'"):
        read(text.encode(), sheet=3)


@pytest.mark.parametrize("corner", ["<>", ""])
@pytest.mark.parametrize("separator", ",\t")
def test_a_plate_wins_over_its_settings(corner, separator):
    plate = pd.DataFrame(np.arange(96).reshape(8, 12) * 37 % 101 + 500, list("ABCDEFGH"), range(1, 13))
    settings = "".join(f"Setting {letter}{separator}{n}\n" for letter, n in zip("abcdefghijkl", SHUFFLED, strict=True))
    frame = load(settings + "\n" + plate.to_csv(sep=separator, index_label=corner))
    assert frame["12"].tolist() == plate[12].tolist()
    spaced_out = load(plate.to_csv(sep=separator, index_label=corner).replace("\n", "\n\n", 1))
    assert spaced_out["12"].tolist() == plate[12].tolist()


@pytest.mark.parametrize("header", ["-load- -cpu-\nx n\n", "\nmemory\nx n\n", "x n\nkB ms\n", "a -- b -- c\nx n\n"])
def test_a_header_of_two_lines_that_repeats_is_one_table(header):
    frame = load((header + ROWS) * 3)
    assert (frame["x"].tolist(), frame.attrs["sheets"]) == (X * 3, [])


@pytest.mark.parametrize(
    "comment",
    [
        "# Made at home\n# air temp., count\n",
        "% air temp.; count\n\n",
        "# air temp. | count\n#\n",
        "# Column 1: air temp.\n# Column 2: count\n",
        "#  1 air temp.   in the shade\n#  2 count\n",
        '@ xaxis label "air temp."\n@ yaxis label "all"\n@TYPE xy\n@ s0 legend "count"\n',
    ],
)
def test_names_are_taken_from_a_comment_where_they_fit(comment):
    assert load(comment + ROWS).to_dict("list") == {"air temp.": X, "count": SHUFFLED}


@pytest.mark.parametrize("end", ["", ",", ",,,"])
@pytest.mark.parametrize("whole", [0, 8])
def test_a_file_whose_columns_shift_is_refused(end, whole):
    cells = [f"{x:.0f}" if row < whole else str(x).replace(".", ",") for row, x in enumerate(X)]
    with pytest.raises(KdevizError, match="3 names for 4 columns, as happens when numbers hold commas"):
        load(f"day,x,n{end}\n" + "".join(f"{day},{x},7{end}\n" for day, x in zip(DATES, cells, strict=True)))


@pytest.mark.parametrize(
    ("top", "line", "foot"),
    [
        ("PING a (192.0.2.1): 56 data bytes\n", "64 bytes from a: icmp_seq={n} ttl=57 time={x} ms", "rtt = 1/2 ms\n"),
        ("Pinging a with 32 bytes of data:\n", "Reply from a: bytes=32 time={x}ms TTL=117", "Minimum = 1ms\n"),
        ("", "[17000000{n:02}.5] 64 bytes from a: seq={n} time={x} ms", ""),
        ("", 'ts=2024-03-01T10:00:{n:02}Z level=info msg="took \\"a\\", n=3" time={x}ms status=200', ""),
        ("starting\n", "2024-03-01 10:00:{n:02},120 INFO done (time={x}, ok=true)", ""),
    ],
)
def test_lines_of_keys_and_values_are_a_table(top, line, foot):
    frame = load(top + "".join(line.format(n=n, x=x) + "\n" for n, x in enumerate(X)) + foot)
    assert (default_column(frame), frame["time"].tolist()) == ("time", X)
    assert [skipped.text for skipped in frame.attrs["skipped"]] == (top + foot).splitlines()


def test_a_key_that_comes_again_in_a_line_loses_no_value():
    frame = load("hop=1 rtt=1.5 rtt=2.5 rtt=3.5\nhop=2 rtt=4.5 rtt=5.5 rtt=6.5\n")
    assert frame[["rtt", "rtt (2)", "rtt (3)"]].to_numpy().tolist() == [[1.5, 2.5, 3.5], [4.5, 5.5, 6.5]]


def test_a_reply_in_under_a_millisecond_is_censored():
    frame = load("Reply: time=3ms\nReply: time<1ms\nReply: time=5ms\n")
    assert frame["time"].count() == 2 and "1 cell in 'time' is censored" in notes(frame)


@pytest.mark.parametrize("top", ["x,n,more\n", "x\tn\tmore\n", "x n more\n", "", "a=1\nb=2\nx,n,more\n"])
def test_a_table_with_such_cells_stays_a_table(top):
    mark = top[-6:-5] or ","
    assert load(top + COMMAS.replace("\n", ",mode=3\n").replace(",", mark)).iloc[:, 0].tolist() == X


def test_a_zip_that_states_too_much_is_refused_unopened(monkeypatch):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("x.csv", "1\n" * limits.MB)
    monkeypatch.setattr(limits, "MAX_UNPACKED_MB", 1)
    monkeypatch.setattr(reader, "_inflate", lambda file: pytest.fail("unpacked"))
    with pytest.raises(KdevizError, match="more than the limit of 1 MB"):
        read(file.getvalue())
