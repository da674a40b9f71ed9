"""A folder says what the same rows say in memory, however other programs wrote it."""

import datetime
import re
from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import kdeviz
from kdeviz.data.folder import DataFolder
from tests.drawings import finished, row

X = np.arange(300.0)
LAWS = {
    "uniform": lambda rng, n: rng.random(n),
    "exponential": lambda rng, n: rng.exponential(1, n),
    "log-normal": lambda rng, n: rng.lognormal(3, 1, n),
    "two peaks": lambda rng, n: rng.normal(10, 1, n) + 4 * (rng.random(n) < 0.3),
    "rain": lambda rng, n: rng.exponential(5, n) * (rng.random(n) < 0.4),
    "ages": lambda rng, n: rng.normal(40, 12, n).round(),
    "wide whole numbers": lambda rng, n: rng.integers(0, 10**6, n),
    "cents": lambda rng, n: rng.gamma(3, 20, n).round(2),
}
NUMBER = re.compile(r"-?\d[\d,]*(?:\.\d+)?")


def write(folder, parts, **options):
    for name, columns in parts.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        pq.write_table(pa.table(columns), folder / name, **options)
    return folder


def rows(data, **settings):
    return finished(data, **{"column": "x"} | settings).dataset.rows.kept


@pytest.mark.parametrize("n", [40_000, 1_600_000])
@pytest.mark.parametrize("law", LAWS)
def test_the_sentence_and_the_choices_are_the_same(tmp_path, law, n):
    x = LAWS[law](np.random.default_rng(0), n)
    write(tmp_path, {f"{number}.parquet": {"x": part} for number, part in enumerate(np.split(x, 4))})
    whole, parts = (finished(data, auto=True) for data in (pd.DataFrame({"x": x}), tmp_path))
    said = [drawing.findings.shape for drawing in (whole, parts)]
    assert NUMBER.sub("#", said[1]) == NUMBER.sub("#", said[0])
    numbers = [[float(number.replace(",", "")) for number in NUMBER.findall(words)] for words in said]
    assert numbers[1] == pytest.approx(numbers[0], abs=0.01 * x.std())
    assert all(parts.values[name] == whole.values[name] for name in ("scale", "atoms", "debias"))
    if law == "ages":
        assert (parts.values["step"], row(parts)) == (1, row(whole))


@pytest.mark.parametrize("change", ["rewritten", "added", "removed"])
def test_a_change_under_an_open_page_is_said_and_a_click_reopens(operate, tmp_path, change):
    folder = write(tmp_path / "log", {f"{name}.parquet": {"x": X, "y": -X} for name in "ab"})
    desk = operate("?data=file:log/&column=x&kernel=epanechnikov", team=tmp_path)
    if change == "removed":
        (folder / "b.parquet").unlink()
    else:
        write(folder, {"c.parquet" if change == "added" else "b.parquet": {"x": X[:50], "y": X[:50]}})
    desk.choose("Column", "y")
    desk.sees(f".parquet' has been {change}.")
    desk.click("Open the folder again")
    drawing = desk.model.finished
    assert drawing.dataset.rows.total == {"rewritten": 350, "added": 650, "removed": 300}[change]
    assert (drawing.values["column"], drawing.values["kernel"], desk.model.error) == ("y", "epanechnikov", "")
    assert "Open the folder again" not in desk.text()
    if change == "added":  # and so back to a state that was seen before
        (folder / "c.parquet").unlink()
        desk.choose("Column", "x")
        desk.click("Open the folder again")
        assert "Open the folder again" not in desk.text()


def test_times_with_and_without_a_zone_stay_times(tmp_path):
    days = pd.date_range("2024", periods=300)
    write(tmp_path, {"a.parquet": {"x": X, "at": days}, "b.parquet": {"x": X, "at": days.tz_localize("UTC")}})
    assert rows(tmp_path, where=["at<2024-02"]) == 62


def test_files_are_known_by_content_and_counted_once(tmp_path):
    names = ["2024-01-01/000000_0", "2024-01-02/part.snappy", "2024-01-03/day.parquet.gz"]
    folder = write(tmp_path / "daily", {name: {"x": X} for name in names})
    write(folder, {"2024-01-01/none.parquet": {"x": pa.array([], pa.string())}})
    (folder / "2024-01-01/README.md").write_text("About these files")
    (folder / "2024-01-02/empty.parquet").touch()
    (folder / "latest").symlink_to(folder / "2024-01-03")
    (folder / "2024-01-03/again").symlink_to(folder / names[0])
    drawing, team = finished(folder), DataFolder(tmp_path)
    assert drawing.dataset.rows.total == team.read_partitioned("daily/").rows == 900
    assert drawing.dataset.notes == ("Skipped 2 files with no Parquet data (first: '2024-01-01/README.md').",)
    assert [name for name in team.names() if name.endswith("/")] == ["daily/"]


@pytest.mark.parametrize(
    ("kind", "log"), [("Delta", "_delta_log/0.json"), ("Iceberg", "metadata/v1.metadata.json"), ("Hudi", ".hoodie/a")]
)
def test_a_table_with_a_log_of_its_files_is_refused_by_name(tmp_path, kind, log):
    write(tmp_path / "t", {"data/year=2024/old.parquet": {"x": X}})
    (tmp_path / "t" / log).parent.mkdir()
    (tmp_path / "t" / log).write_text("{}")
    for attempt in (lambda: rows(tmp_path / "t"), lambda: DataFolder(tmp_path).read_partitioned("t/data/")):
        with pytest.raises(kdeviz.KdevizError, match=f"in {kind}'s format"):
            attempt()


def test_a_column_whose_types_differ_is_text(tmp_path):
    write(tmp_path, {"a.parquet": {"x": X, "code": [7] * 300}, "b.parquet": {"x": X, "code": ["7", "A"] * 150}})
    assert rows(tmp_path, where=["code=7"]) == 450
    assert (
        "'code' is int64 in 'a.parquet' and string in 'b.parquet', so it is read as text." in finished(tmp_path).notes
    )


def both(tmp_path, table, **options):
    """The table as a folder, and as one file."""
    write(tmp_path / "parts", {"a.parquet": table[:100], "b.parquet": table[100:]}, **options)
    return tmp_path / "parts", write(tmp_path, {"whole.parquet": table}, **options) / "whole.parquet"


def test_columns_of_one_name_are_told_apart(tmp_path):
    for data in both(tmp_path, pa.table([X, -X, 2 * X], ["x", "y", "x"])):
        assert [finished(data, column=name).dataset.pooled.largest for name in ("x", "x (2)")] == [299, 598]


def test_the_year_9999_stays(tmp_path):
    ends = pa.array([datetime.datetime(9999, 12, 31), datetime.datetime(2024, 1, 1)] * 150, pa.timestamp("us"))
    for data in both(tmp_path, pa.table({"x": X, "end": ends}), use_deprecated_int96_timestamps=True):
        assert rows(data, where=["end>9000"]) == 150
    early = ends.take([1] * 300).cast(pa.timestamp("ns"))
    mixed = write(tmp_path / "mixed", {"a.parquet": {"x": X, "end": ends}, "b.parquet": {"x": X, "end": early}})
    assert rows(mixed, where=["end>9000"]) == rows(sorted(mixed.iterdir()), where=["end>9000"]) == 150


def test_a_long_decimal_matches_its_filter(tmp_path):
    prices = [Decimal(int(cents)) / 100 for cents in np.random.default_rng(0).integers(10**6, size=299)]
    prices.append(Decimal("9498.28"))
    for data in both(tmp_path, pa.table({"x": X, "price": pa.array(prices, pa.decimal128(38, 18))})):
        assert rows(data, where=["price=" + "|".join(map(str, prices))]) == 300


def test_codes_in_the_names_of_folders_keep_their_zeros(tmp_path):
    write(tmp_path, {"zip=01234/month=01/a.parquet": {"x": X}, "zip=1234/month=11/a.parquet": {"x": X[:50]}})
    assert [rows(tmp_path, where=[one]) for one in ("zip=01234", "zip=1234", "month<2")] == [300, 50, 300]


def test_an_index_of_dates_is_a_column(tmp_path):
    dated = pd.DataFrame({"x": X}, pd.date_range("2024", periods=300))
    for data in both(tmp_path, pa.Table.from_pandas(dated)):
        assert rows(data, where=["Date<2024-02"]) == 31


@pytest.mark.parametrize("gap", [False, True])
@pytest.mark.parametrize(("first", "kind"), [(2**62, pa.int64()), (2**63 + 2**62, pa.uint64())])
def test_a_64_bit_id_is_told_from_its_neighbours(tmp_path, first, kind, gap):
    ids = [None if gap and number == 5 else first + number // 10 for number in range(300)]
    (tmp_path / "ids.csv").write_text("x,id\n" + "".join(f"{x},{one or ''}\n" for x, one in zip(X, ids, strict=True)))
    table = pa.table({"x": X, "id": pa.array(ids, kind)})
    for data in (*both(tmp_path, table), table, tmp_path / "ids.csv"):
        assert [rows(data, where=[one]) for one in (f"id={first + 3}", f"id={first + 3}|{first + 20}")] == [10, 20]
