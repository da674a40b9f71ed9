"""Time zones, nights and nanoseconds in tables, against pandas."""

import datetime

import numpy as np
import pandas as pd
import polars as pl
import pytest

import kdeviz
from kdeviz.data.columns import select
from kdeviz.data.conditions import filter_menu, read_value
from kdeviz.data.datasets import Request
from kdeviz.data.partitioned.datasets import prepare_partitioned
from kdeviz.data.partitioned.files import parquet_files
from kdeviz.data.partitioned.table import open_table
from kdeviz.data.preparing import prepare
from kdeviz.reading.tables.frames import as_frame

ZONE = "America/Los_Angeles"
EVENINGS = (pd.bdate_range("2024-01-01", periods=260) + pd.Timedelta(hours=20)).tz_localize(ZONE)
RAW = pd.DataFrame({"when": EVENINGS, "x": np.arange(260.0)})
WITH_OFFSETS = [datetime.datetime.fromisoformat(when.isoformat()) for when in EVENINGS]
TABLES = {
    "CSV": lambda: kdeviz.read(RAW.to_csv(index=False).encode()),
    "worded": lambda: kdeviz.read(RAW.to_csv(index=False, date_format="%d/%b/%Y:%H:%M:%S %z").encode()),
    "JSON": lambda: kdeviz.read(RAW.assign(when=EVENINGS.map(str)).to_json(orient="records").encode()),
    "Parquet": lambda: kdeviz.read(RAW.to_parquet()),
    "Parquet of text": lambda: kdeviz.read(RAW.assign(when=EVENINGS.map(str)).to_parquet()),
    "Polars": lambda: as_frame(pl.from_pandas(RAW)),
    "objects": lambda: as_frame(RAW.assign(when=pd.Series(WITH_OFFSETS, dtype=object))),
}


def split(table, **request):
    dataset = prepare(table, Request("x", group="when", **request))
    return dataset, {series.label: series.values.tolist() for series in dataset.series}


@pytest.mark.parametrize("kind", TABLES)
@pytest.mark.parametrize("timezone", [None, "UTC", "Asia/Kolkata", "UTC-11:00"])
def test_periods_filters_and_axes_go_by_one_clock_in_every_format(kind, timezone):
    table, zone = TABLES[kind](), timezone or ZONE
    shown = EVENINGS.tz_convert(zone).tz_localize(None)
    kept = shown < "2024-07-02"
    dataset, groups = split(table, period="weekday", where=("when<=2024-07-01",), timezone=timezone)
    assert groups == {day: rows.tolist() for day, rows in RAW.x[kept].groupby(shown[kept].strftime("%a"))}
    assert dataset.timezone == zone and f"'when' goes by the clock of {zone}." in dataset.notes[0]
    assert filter_menu(table, "when", timezone).ends == (str(shown[0]), str(shown[-1]))
    assert (select(table, "x", timezone=timezone).dates == shown).all()

    drawn = prepare(table, Request("when", timezone=timezone))
    last = drawn.series[0].sample.largest
    assert last == pytest.approx(EVENINGS[-1].timestamp() / 86_400, abs=1e-9)
    assert (drawn.label, drawn.quantity.write(last)) == (f"when ({zone})", f"{shown[-1]:%Y-%m-%d %H:%M}")
    assert read_value(drawn.quantity.write(last), drawn.quantity) == last


def test_the_reader_keeps_its_types_and_names_the_clock():
    from_text, from_parquet = TABLES["CSV"](), TABLES["Parquet"]()
    assert from_text.when.dtype == "datetime64[us]" and (from_text.when == EVENINGS.tz_convert(None)).all()
    assert (from_text.attrs["timezones"], str(from_parquet.when.dt.tz)) == ({"when": ZONE}, ZONE)


@pytest.mark.parametrize(
    ("cells", "zone"),
    [
        (["2024-01-01T20:00:00-08:00", "", "2024-07-01T20:00:00-08:00"], "UTC-08:00"),
        (["2024-01-01T20:00:00.123+0545", "2024-01-02T20:00:00.5+0545"], "UTC+05:45"),
        (["2024-01-01 20:00:00+01", "2024-07-01 20:00:00+02"], "Europe/Berlin"),
        (["2024-01-01T20:00:00Z", "2024-07-01T20:00:00+01:00"], "Europe/London"),
        (["2024-01-01T20:00:00-03:30", "2024-07-01T20:00:00-02:30"], "America/St_Johns"),
        (["2024-01-01T20:00:00.057Z", "2024-01-02T20:00:00.540Z"], "UTC"),
        (["1 Jan 2024 20:00 GMT", "2 Jan 2024 20:00 GMT"], "UTC"),
        (["1704139200", "1704139260"], "UTC"),
        (["2024-01-01 20:00", "2024-01-02 20:00"], None),
        (["1 Jan 2024 20:00", "2 Jan 2024 20:00"], None),
    ],
)
def test_the_clock_is_told_from_the_offsets(cells, zone):
    table = kdeviz.read("\n".join(["timestamp,x", *(f"{cell},1.5" for cell in cells)]).encode())
    assert table.attrs["timezones"].get("timestamp") == zone


def test_rows_from_several_places_go_by_utc_with_a_note():
    table = kdeviz.read(b"when,x\n2024-01-01T20:00:00-08:00,1\n2024-01-01T21:00:00+09:00,2\n")
    assert table.attrs["timezones"] == {"when": "UTC"}
    assert table.attrs["notes"] == ["No one time zone has all the offsets in 'when', so its clock is UTC."]


def test_times_without_a_zone_are_taken_for_utc_and_days_stay_as_they_are():
    plain = RAW.assign(when=EVENINGS.tz_convert(None))
    assert split(plain, period="weekday")[0].notes == ()
    dataset, groups = split(plain, period="weekday", timezone=ZONE.lower())
    assert list(groups) == ["Mon", "Tue", "Wed", "Thu", "Fri"] and "were taken for UTC" in dataset.notes[0]
    dataset, groups = split(RAW.assign(when=EVENINGS.tz_localize(None).normalize()), period="weekday", timezone=ZONE)
    assert list(groups) == ["Mon", "Tue", "Wed", "Thu", "Fri"] and "changes nothing" in dataset.notes[0]


def test_compared_columns_share_one_clock():
    table = RAW.assign(there=EVENINGS.tz_convert("Asia/Tokyo"))
    dataset = prepare(table, Request("when", compare=("there",)))
    assert dataset.label == f"when, there ({ZONE})" and "Tokyo" not in " ".join(dataset.notes)
    assert dataset.series[0].values.tolist() == dataset.series[1].values.tolist()


def test_a_folder_of_parquet_files_goes_by_the_same_clock(tmp_path):
    RAW[:100].to_parquet(tmp_path / "a.parquet")
    RAW[100:].to_parquet(tmp_path / "b.parquet")
    for timezone in (None, "Asia/Tokyo"):
        dataset = prepare_partitioned(
            open_table(parquet_files([str(tmp_path)])), Request("x", where=("when<=2024-07-01",), timezone=timezone)
        )
        assert dataset.series[0].sample.n == EVENINGS.searchsorted(pd.Timestamp("2024-07-02", tz=timezone or ZONE))
        assert (timezone or ZONE) in dataset.notes[0]


@pytest.mark.parametrize(("name", "advice"), [("new york", "America/New_York"), ("UTC+25:00", "Europe/Berlin")])
def test_an_unknown_timezone_is_refused(name, advice):
    with pytest.raises(kdeviz.KdevizError, match=f"Unknown timezone .* such as {advice}"):
        Request(timezone=name)


@pytest.mark.parametrize(
    ("where", "hours"),
    [
        (("at>=22:00", "at<02:00"), [0, 1, 22, 23]),
        (("at<=02:00", "x!=1", "at>22:00"), [0, 2, 23]),
        (("at>=21:00", "at<03:00", "at!=23:00"), [0, 1, 2, 21, 22]),
        (("at>=02:00", "at<05:00"), [2, 3, 4]),
        (("at>=22:00", "at<00:00"), [22, 23]),
        (("at>=00:00", "at<24:00"), list(range(24))),
    ],
)
def test_a_range_of_times_may_run_through_midnight(where, hours):
    table = as_frame({"at": [*map(datetime.time, range(24)), None], "x": np.arange(25.0)})
    dataset = prepare(table, Request("x", where=where))
    assert dataset.series[0].values.tolist() == hours


def test_nanoseconds_survive_filters_and_differences():
    waits = np.random.default_rng(0).integers(200, 400, 100)
    table = pd.DataFrame({"took": pd.to_timedelta(waits, "ns")})
    table["at"] = pd.Timestamp("2024-03-01", tz=ZONE) + table.took.cumsum()
    between = prepare(table, Request("at", "differences"))
    assert 1e9 * between.series[0].values == pytest.approx(waits[1:])
    lowest, highest = filter_menu(table, "took").ends
    for where, kept in (
        (("took>300ns",), waits > 300),
        (("took<=0.25µs",), waits <= 250),
        ((f"took>={lowest}", f"took<={highest}"), waits > 0),
    ):
        dataset = prepare(table, Request("took", where=where))
        assert 1e9 * dataset.series[0].values == pytest.approx(waits[kept])
