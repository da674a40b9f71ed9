"""Layouts of real files that are easy to misread, each in several spellings."""

import bz2
import datetime
import gzip
import io
import json
import lzma
import struct

import numpy as np
import pandas as pd
import pyarrow.feather
import pytest

from kdeviz import KdevizError
from kdeviz.data.datasets import Request
from kdeviz.data.preparing import prepare
from kdeviz.data.roles import default_column, group_columns
from kdeviz.reading.reader import read

X = [51.2, 48.7, 55.3, 44.9, 60.1, 47.4, 52.8, 49.6, 57.5, 46.3, 53.9, 50.4]
DAYS = pd.bdate_range("2024-03-01 17:00", periods=12, normalize=False)


def load(text):
    return read(text if isinstance(text, bytes) else text.encode())


def notes(frame):
    return " ".join(frame.attrs["notes"])


def column_of(cells, name="x"):
    return load(f"who;{name}\n" + "".join(f"r{row};{cell}\n" for row, cell in enumerate(cells)))


def drawn(frame, **request):
    return prepare(frame, Request(**request)).series[0].values


def test_shared_files_give_the_expected_column_and_open_on_it(shared_data):
    for row in pd.read_csv(shared_data / "misread" / "expected.csv").itertuples():
        frame = read(shared_data / "misread" / row.file)
        assert (frame[row.column].count(), frame[row.column].mean()) == (row.n, pytest.approx(row.mean)), row.file
        assert default_column(frame) == row.column, row.file


def test_shared_files_meet_their_remarks(shared_data):
    files = {path.stem: read(path) for path in (shared_data / "misread").iterdir() if path.stem != "expected"}
    assert (len(files["eurostat_flags"]), files["eurostat_flags"]["2020"].count()) == (12, 12)
    assert drawn(files["date_compact_newest_first"], transform="differences").mean() == pytest.approx(-0.0727273)
    buoy = files["date_in_parts_newest_first"]
    assert (drawn(buoy, last=3).mean(), len(drawn(buoy, column="WVHT"))) == (pytest.approx(1010.2), 4)
    for name in ("date_compact_chinese", "histdata_m1", "binance_no_header", "forms_gmt_offset"):
        assert files[name].iloc[0, 0].year in (2024, 2025)
    assert files["date_compact_camel"]["TradeDate"][0] == pd.Timestamp("2024-03-01")
    assert list(read(shared_data / "misread" / "index_filtered_r.txt"))[1:] == ["weight", "age"]
    assert len(files["censored_first_row"]) == 12
    assert "3 cells in 'lead' are censored" in notes(files["censored_first_row"])
    assert "biases the density" in notes(files["censored_mostly"])
    assert group_columns(files["hyperfine"]) == ["command"]
    assert "3 values of -200, kept as written" in notes(files["sentinel_minus_200"])
    assert [prepare(files[name], Request()).label for name in ("units_ms", "units_mixed")] == [
        "latency (ms)",
        "Column 1 (ms)",
    ]


SHUFFLED = [7, 3, 40, 12, 9, 31, 2, 18, 25, 11, 5, 36]


@pytest.mark.parametrize(
    "useless",
    [
        {"": SHUFFLED},
        {"": [0, 1, 2, 3, 4, 5] * 2},
        {"Unnamed: 0": SHUFFLED, "X": sorted(SHUFFLED)},
        {"k": sorted(SHUFFLED)},
        {"giorno": DAYS.strftime("%Y%m%d").astype(int)[np.argsort(SHUFFLED)]},
        {"asof": [20240301] * 6 + [20240401] * 6},
        {"Beleg": 5_100_000 + np.array(SHUFFLED)},
        {"Order #": SHUFFLED, "InvoiceNo": SHUFFLED, "customer_key": SHUFFLED},
        {"phone": np.random.default_rng(0).integers(2 * 10**9, 10**10, 12)},
        {"lp__": np.negative(X), "stepsize__": 0.9, "energy__": X},
        {"last": 0.0, "price": 1.5},
        {"yr": 2020, "t": 2020 + np.arange(12).round(4) / 12},
    ],
    ids=str,
)
def test_the_default_is_no_index_id_date_or_constant(useless):
    frame = pd.DataFrame({**useless, "mass": X})
    assert (
        default_column(load(frame.to_csv(index=False)))
        == default_column(frame.rename(columns={"": "Column 1"}))
        == "mass"
    )


@pytest.mark.parametrize("name", ["Reynolds number", "day", "X", "population"])
def test_a_measurement_is_the_default_under_a_doubtful_name(name):
    values = np.array(SHUFFLED) * 1_000_003 if name == "population" else X
    assert default_column(pd.DataFrame({name: values, "other": X})) == name


@pytest.mark.parametrize("newest_first", [False, True])
@pytest.mark.parametrize("layout", ["OHLC", "COHL", "OCHL", "LHOC", "CHLO"])
def test_the_close_is_told_by_its_values(layout, newest_first):
    path = 100 + np.random.default_rng(0).normal(0, 0.2, (12, 20)).cumsum().reshape(12, 20).round(2)
    bars = {"O": path[:, 0], "H": path.max(axis=1), "L": path.min(axis=1), "C": path[:, -1]}
    frame = pd.DataFrame(
        {"päivä": DAYS, **{f"ö{place}": bars[part] for place, part in enumerate(layout)}, "v": SHUFFLED}
    )
    for header in (True, False):
        table = load(frame[:: -1 if newest_first else 1].to_csv(index=False, header=header))
        assert drawn(table, last=12).tolist() == bars["C"].tolist()


@pytest.mark.parametrize(
    "stamps",
    [
        *(
            DAYS.strftime(form)
            for form in ["%Y%m%d", "%Y%m%d %H%M%S", "%Y%m%d %H%M%S123", "%Y%m%dT%H%M%SZ", "%Y%m%d%H%M"]
        ),
        *(DAYS.strftime(form) for form in ["%Y%m%d-%H:%M:%S.000", "%Y;%m;%d", "%d;%m;%Y;%H", "%Y-%m-%d;%H:%M"]),
        *(DAYS.strftime(f"%Y/%m/%d %I:%M:%S %p {zone}") for zone in ["GMT+1", "UTC-5", "GMT+5:30", "MESZ"]),
        *(DAYS.strftime(form) for form in ["%a %b %d %Y %H:%M:%S GMT+0100 (CET)", "%c", "%d/%b/%Y:%H:%M:%S +0100"]),
        *(DAYS.as_unit(unit).astype("int64") for unit in ["s", "ms", "us", "ns"]),
        DAYS.as_unit("ms").astype("int64") / 1000 + 0.25,
    ],
    ids=lambda stamps: str(stamps[0]),
)
def test_newest_first_rows_are_reversed_however_time_is_written(stamps):
    frame = load("".join(f"{stamp};{x}\n" for stamp, x in zip(stamps[::-1], X[::-1], strict=True)))
    assert drawn(frame, transform="differences") == pytest.approx(np.diff(X))


@pytest.mark.parametrize(
    ("zone", "utc"), [("GMT+1", "16:00"), ("UTC-10", "03:00"), ("GMT+530", "11:30"), ("+01", "16:00")]
)
def test_an_offset_of_any_width_is_taken_off(zone, utc):
    assert f"{column_of([f'2024/03/01 5:00:00 PM {zone}'])['x'][0]:%H:%M}" == utc


def test_long_timings_are_not_dates():
    nanoseconds = [1_000_000_000 + 1_000_003 * step for step in SHUFFLED]
    assert load(pd.DataFrame({"time": nanoseconds, "x": X}).to_csv(index=False))["time"].tolist() == nanoseconds


@pytest.mark.parametrize(
    ("cells", "values", "unit"),
    [
        (["51.2ms", "48ms", "0"], [51.2, 48, 0], "ms"),
        (["850 ms", "1.1 s", "920 ms", "70 µs"], [850, 1100, 920, 0.07], "ms"),
        (["1,5 kg", "2,25 KG", "750 g"], [1.5, 2.25, 0.75], "kg"),
        (["1.5KB", "512B", "2KB", "1MB"], [1.5, 0.512, 2, 1000], "KB"),
        (["-3.5°C", "4 °C"], [-3.5, 4], "°C"),
        (["12 mg/L", "500 µg/L", "7 mg/l"], [12, 0.5, 7], "mg/L"),
        (["45m", "2h", "30m"], [45, 120, 30], "m"),
        (["12 items", "1 item", "7 items"], [12, 1, 7], "items"),
        (["5 kg", "6 kg", "7 kg", "8 kg", "9 km"], [5, 6, 7, 8, np.nan], "kg"),
        (["1.75 m", "180 cm", "1.6 m", "175"], [1.75, 1.8, 1.6, np.nan], "m"),
        (["175", "180", "1.8 m"], [175, 180, np.nan], None),
        (["51.2 ms ± 0.3 ms", "48.7 ± 0.2 ms"], [51.2, 48.7], "ms"),
        (["51.2±0.1", "48.7 +/- 0.2", "55.3(4)", "44.9 (0.3)", "~60"], [51.2, 48.7, 55.3, 44.9, 60], None),
        (["125 b", "3.5 ep", "7*", "8 (p)", "9[3]", ": c", "10"], [125, 3.5, 7, 8, 9, np.nan, 10], None),
        (["125 p", "126 p"], [125, 126], None),
        (["４２．５", "－３", "١٢"], [42.5, -3, 12], None),
        (["2:08:51", "26:00:00.5", "59:30"], [7731, 93_600.5, 3570], "duration"),
        (["1h 5m", "45m", "2 min 3 s", "0m1.234s", "PT1H30M"], [3900, 2700, 123, 1.234, 5400], "duration"),
        (["0 days 01:00:00", "-1 days +23:00:00", "2-00:00:01"], [3600, -3600, 172_801], "duration"),
        (["1:23.456", "1:25.1"], [83.456, 85.1], "duration"),
    ],
)
def test_what_stands_beside_a_number_is_understood(cells, values, unit):
    frame = column_of(cells)
    np.testing.assert_array_equal(frame["x"], values)
    assert frame.attrs["units"].get("x") == unit


@pytest.mark.parametrize(
    "text",
    [
        *[
            "850 ms\n1.2 s\n920 ms\n",
            "Response time\n850 ms\n1.2 s\n920 ms\n",
            "850ms, 1.2s, 920ms",
            "850 ms 1.2 s 920 ms",
            "run took\na 14m 10s\nb 20m 0s\nc 15m 20s",
        ],
        *[
            "run took\na 850 ms\nb 1.2 s\nc 920 ms\n",
            "850 ± 1\n1200 ± 3\n920 ± 2\n",
            "n m\na 850 ± 1\nb 1200 ± 3\nc 920 ± 2",
        ],
    ],
)
def test_a_space_does_not_part_a_number_from_its_unit_or_error(text):
    assert load(text).iloc[:, -1].tolist() == [850, 1200, 920]


@pytest.mark.parametrize(
    "cells",
    [
        *[["12A", "14B", "3C"], ["1st", "2nd", "3rd"], ["12 Elm St", "7 Oak Rd"], ["1 Jan", "2 Jan"], ["5'11", "6'1"]],
        *[["9:00-10:00", "10:00-11:00"], ["<18", "18-24", "65+"] * 3, ["1980s", "1990s"] * 3],
        ["< 1 year", "2 years", "10+ years"] * 3,
        ["control"] * 9 + ["10", "20", "30"] * 2,
    ],
    ids=str,
)
def test_labels_that_begin_with_a_number_stay_labels(cells):
    assert load("label,x\n" + "".join(f"{cell},{row}.5\n" for row, cell in enumerate(cells)))["label"].tolist() == cells


@pytest.mark.parametrize(
    ("name", "cells", "first"),
    [
        ("time", ["09:30:00", "16:05:10"], datetime.time(9, 30)),
        ("x", ["1:15 AM", "2:00 am"], datetime.time(1, 15)),
        ("sunrise", ["5:42", "6:10"], datetime.time(5, 42)),
        ("time", ["02:08:51", "04:15:00"], 7731),
        ("Duration", ["09:30:00", "16:05:10"], 34_200),
        ("sleep", ["7:30", "8:05"], 27_000),
    ],
)
def test_a_clock_is_a_time_of_day_or_a_duration(name, cells, first):
    assert column_of(cells, name)[name][0] == first


def test_letters_beside_numbers_are_a_column_unless_all_are_units():
    assert load("170 m\n160 f\n180 m\n").to_dict("list") == {"Column 1": [170, 160, 180], "Column 2": ["m", "f", "m"]}


def test_a_file_of_dates_or_times_alone_opens_on_them():
    assert prepare(load("seen\n2024-03-01\n2024-03-04\n"), Request()).quantity.kind == "date"
    assert drawn(load("id,seen\n1,23:30\n2,06:15\n3,12:00\n")).tolist() == [23.5, 6.25, 12]


@pytest.mark.parametrize(
    ("limit", "lost"), [("<0.01", "lowest"), ("< LOD", "lowest"), ("BDL", "lowest"), ("≥100", "highest")]
)
@pytest.mark.parametrize("share", [2, 10])
def test_censored_cells_are_counted_and_their_rows_kept(limit, lost, share):
    cells = [limit] * share + X[share:]
    frame = load("site,a,b\n" + "".join(f"s{row},{cell},{cell}\n" for row, cell in enumerate(cells)))
    np.testing.assert_array_equal(frame["b"], [np.nan] * share + X[share:])
    assert f"{share} cells in 'b' are censored" in notes(frame) and f"lacks the {lost} values" in notes(frame)


def test_a_column_of_nothing_but_limits_is_named_in_the_refusal():
    with pytest.raises(KdevizError, match=r"such as '<0\.01'"):
        column_of(["<0.01"] * 4)


@pytest.mark.parametrize("word", ["MM", "no data", ""])
def test_a_column_that_is_nearly_all_missing_is_numeric(word):
    cells = [word] * 9000
    cells[1500:1512] = X
    assert drawn(load("n,x\n" + "".join(f"{n},{cell}\n" for n, cell in enumerate(cells))), column="x").tolist() == X


@pytest.mark.parametrize(
    ("others", "code", "suspected"),
    [
        *((X, code, True) for code in (-200, -1, -99.99, 9999, 999.9, -32768)),
        ([1000 + 20 * x for x in X], -200, True),
        ([x - 50 for x in X], -200, True),
        ([0.1, 0.4, 2, 7, 30, 55], 0, False),
        ([0, 1, 2, 3, 4, 5], -1, False),
        (X, 70, False),
        (X, 4321.5, False),
    ],
)
def test_a_code_for_missing_is_told_by_its_isolation(others, code, suspected):
    frame = column_of([*others, code, code])
    assert (f"2 values of {code}, kept" in notes(frame)) == suspected
    assert prepare(frame, Request()).suspected_code == (code if suspected else None)


@pytest.mark.parametrize("label", ["{},Subtotal", "{} Total,", ",Summe", "Total {0},all", "{},小計"])
@pytest.mark.parametrize("above", [False, True])
def test_subtotals_are_left_out_wherever_they_stand(label, above):
    lines = []
    for region, values in (("north", X[:5]), ("south", X[5:])):
        rows, total = [f"{region},item,{x}" for x in values], f"{label.format(region)},{sum(values):.1f}"
        lines += [total, *rows] if above else [*rows, total]
    frame = load("\n".join(["region,what,x", *lines, f",,{sum(X):.1f}"]))
    assert (frame["x"].tolist(), "3 summary rows" in notes(frame)) == (X, True)


def test_a_firm_called_total_is_data():
    firms = ["Shell", "Total", "BP", "Total Energies"] * 3
    assert load(pd.DataFrame({"n": SHUFFLED, "firm": firms, "x": X}).to_csv(index=False))["x"].tolist() == X


ROWS = "".join(f"{x} {n}\n" for x, n in zip(X, SHUFFLED, strict=True))
COMMAS = ROWS.replace(" ", ",")


def barred(bar):
    return "".join(f"{bar} {line.replace(' ', f' {bar} ')} {bar}\n" for line in ROWS.splitlines())


@pytest.mark.parametrize(
    "text",
    [
        "| x | n |\n|---:|:-:|\n" + barred("|"),
        "+---+---+\n| x | n |\n+---+---+\n" + barred("|") + "+---+---+\n12 rows in set (0.00 sec)\n",
        " x | n\n---+---\n" + ROWS.replace(" ", " | ") + "(12 rows)\n",
        "┌───┬───┐\n│ x ┆ n │\n│ --- ┆ --- │\n│ f64 ┆ i64 │\n╞═══╪═══╡\n" + barred("│") + "└───┴───┘\n",
        "x    n\n===  ===\n" + ROWS,
        *(f"{mark} x n\n" + ROWS for mark in ("Data:", "#Fields:", "%", "# Columns:")),
        "# Two measures, one plant\nx,n\n" + COMMAS,
        'x,n\nHeight,Count\n"{""ImportId"":""QID1""}","{""ImportId"":""QID2""}"\n' + COMMAS,
        "x,n\nHow tall are you?,How many?\n" + COMMAS,
        "% a, b\n@RELATION r\n@ATTRIBUTE 'x' REAL\n@ATTRIBUTE n INTEGER\n\n@DATA\n% c\n" + COMMAS,
        "Probe\tA, B\nRate\t2,5\n\nx\tn\tRemark\n" + ROWS.replace(" ", "\t").replace(".", ","),
        "Logger 7, room 2\nGain;1,5\nx;n\n" + ROWS.replace(" ", ";").replace(".", ","),
        "x n\n" + ROWS.replace("55.3", "\nx n\n55.3").replace("53.9", "\n\nx n\n53.9"),
        "x,n\ncm,kg\n" + COMMAS.replace("55.3", "\nx,n\ncm,kg\n55.3"),
    ],
)
def test_the_names_and_all_rows_are_found(text):
    frame = load(text)
    assert (frame["x"].tolist(), frame["n"].tolist()) == (X, SHUFFLED)


@pytest.mark.parametrize("title", ["# Please cite these\n", "# Made at home\n#\n# by us\n", "Results of trial\n"])
def test_a_sentence_is_not_a_header(title):
    assert list(load(title + ROWS.replace("\n", " 7.5\n"))) == ["Column 1", "Column 2", "Column 3"]


@pytest.mark.parametrize(
    "names", [["2021", "2020", "2019"], ["1990", "2000", "2005"], ["100m", "400m", "5km"], ["<5", "5-9", ">9"]]
)
def test_names_that_look_like_values_are_names(names):
    frame = load("\t".join(["geo", *names]) + "\n" + "".join(f"G\t{x}\t{x} e\t:\n" for x in X) + "G\t1\t2\t3\n")
    assert (list(frame)[1:], frame[names[1]].tolist()) == (names, [*X, 2])


@pytest.mark.parametrize("row", [0, 5, 11])
@pytest.mark.parametrize("typo", ["18//03/2024", "1O/03/2024", "Marhc 3 2024"])
def test_a_row_with_a_typo_in_its_date_is_kept(row, typo):
    frame = pd.DataFrame({"Date": DAYS.strftime("%d/%m/%Y"), "Ref": map(str, SHUFFLED), "x": X})
    frame.loc[row, ["Date", "Ref"]] = typo, "FP"
    assert load(frame.to_csv(index=False))["x"].tolist() == X


@pytest.mark.parametrize(
    "text", ["[1] 1.5 NA 3", "> x\n [1] 1.5  NA\n [3] 3.0\n> ", "## [1] 1.5 NA\n## [3] 3", "x <- c(1.5, NA, 3)"]
)
def test_a_vector_from_r_is_one_list(text):
    np.testing.assert_array_equal(load(text), [[1.5], [np.nan], [3]])


@pytest.mark.parametrize(
    "records",
    [
        {
            "results": [
                {"name": "a", "mean": 2, "t": [1, 3], "exit": [0, 0]},
                {"name": "b", "mean": 5, "t": [5], "exit": [0]},
            ]
        },
        [{"name": "a", "stats": {"t": [1, 3]}}, {"name": "b", "stats": {"t": [5]}}],
        [{"name": "a", "t": ["1", "3"]}, {"name": "b", "t": ["5"]}],
        [{"name": "a", "runs": [{"t": 1}, {"t": 3}]}, {"name": "b", "runs": [{"t": 5}]}],
    ],
)
def test_arrays_inside_records_become_rows(records):
    frame = load(json.dumps(records))
    assert (drawn(frame).tolist(), frame["name"].tolist()) == ([1, 3, 5], ["a", "a", "b"])


def test_coordinates_inside_records_do_not_multiply_the_rows():
    assert load(json.dumps([{"mag": x, "at": [8.5, 47.4, 10]} for x in X]))["mag"].tolist() == X


@pytest.mark.parametrize("index", [None, SHUFFLED, list("abcdefghijkl"), DAYS])
def test_a_series_in_json_is_one_column(index):
    frame = load(pd.Series(X, index).to_json(date_format="iso"))
    assert (default_column(frame), drawn(frame).tolist()) == ("Column 1", X)


@pytest.mark.filterwarnings("ignore:Feather V1")
@pytest.mark.parametrize("options", [{}, {"compression": "zstd"}, {"version": 1}])
def test_feather_is_read_and_refused_when_cut_short(options):
    file, table = io.BytesIO(), pd.DataFrame({"day": DAYS, "x": X})
    pyarrow.feather.write_feather(table, file, **options)
    assert load(file.getvalue()).to_dict("list") == table.to_dict("list")
    with pytest.raises(KdevizError, match="Feather file is damaged"):
        load(file.getvalue()[:-30])


def test_a_sas_transport_file_is_read():
    """Laid out as in SAS's technical paper TS-140, with IBM's floats for 1, 0, missing and -2.5."""

    def record(name, digits="0" * 30):
        return f"HEADER RECORD*******{name:8}HEADER RECORD!!!!!!!{digits}  "

    made = "01MAR24:00:00:00"
    lines = [record("LIBRARY"), f"SAS     SAS     SASLIB  9.4     Linux   {'':24}{made}", made]
    lines += [record("MEMBER", "0" * 17 + "1600000000140"), record("DSCRPTR")]
    lines += [
        f"SAS     T       SASDATA 9.4     Linux   {'':24}{made}",
        made,
        record("NAMESTR", "0" * 9 + "1" + "0" * 20),
    ]
    variable = struct.pack(">hhhh8s", 1, 0, 8, 1, b"X       ") + b" " * 48 + bytes(8) + b" " * 8 + bytes(60)
    numbers = b"".join(bytes.fromhex(number).ljust(8, b"\0") for number in ("4110", "00", "2e", "c128"))
    data = "".join(line.ljust(80) for line in lines).encode() + variable.ljust(160) + record("OBS").encode()
    np.testing.assert_array_equal(load(data + numbers.ljust(80))["X"], [1, 0, np.nan, -2.5])


@pytest.mark.parametrize(
    ("data", "advice"),
    [
        (b"$FL2@(#) IBM SPSS STATISTICS" + bytes(200), "SPSS.*Save As"),
        (gzip.compress(b"X\n\0\0\0\3\0\4\2\2" + bytes(50)), "R object.*readRDS"),
        *(
            (pack(b"RDX3\nX\n\0\0\0\3" + bytes(50)), "R workspace.*write.csv")
            for pack in (bytes, bz2.compress, lzma.compress)
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_files_of_spss_and_r_are_named_with_how_to_export_them(data, advice):
    with pytest.raises(KdevizError, match=advice):
        load(data)
