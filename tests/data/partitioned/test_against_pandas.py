"""A folder gives the rows, groups and curves that pandas and the same table in memory give."""

import json
from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest

import kdeviz
from kdeviz.cli import main
from kdeviz.data.conditions import filter_menu
from kdeviz.data.datasets import Request
from kdeviz.data.partitioned import pieces
from kdeviz.data.partitioned.datasets import prepare_partitioned
from kdeviz.data.partitioned.files import parquet_files
from kdeviz.data.partitioned.surveys import filter_menu_of
from kdeviz.data.partitioned.table import open_table
from kdeviz.data.preparing import prepare
from kdeviz.scene.axis import LogAxis
from kdeviz.scene.partitioned_cards import PartitionedDeck
from tests.requests_table import ROWS, requests

TABLE = requests()


@pytest.fixture
def table(folder):
    return open_table(parquet_files([str(folder)]))


@pytest.mark.parametrize(
    "asked",
    [
        {},
        {"column": "size", "where": ("service=search|login", "when>=2024-02", "cached=True")},
        {"column": "waited", "weights": "w"},
        {"column": "when"},
        {"compare": ("size",), "transform": "log"},
        {"group": "service"},
        {"group": "service", "where": ("service!=search",), "weights": "store", "weight_kind": "frequency"},
        {"group": "cached"},
        {"group": "tier", "where": ("tier>low",)},
        {"group": "year"},
        {"group": "store", "column": "size", "most_groups": 12},
        {"group": "when"},
        {"group": "when", "period": "hour", "timezone": "America/New_York", "where": ("year=2023",)},
    ],
    ids=str,
)
def test_each_series_is_that_of_the_table_in_memory(table, asked):
    request = Request(**{"column": "latency", **asked})
    found, expected = prepare_partitioned(table, request), prepare(TABLE, request)
    for about in ("label", "rows", "period", "timezone", "quantity", "in_natural_order"):
        assert getattr(found, about) == getattr(expected, about)
    assert [(s.label, s.colour, s.sample.n) for s in found.series] == [
        (s.label, s.colour, s.sample.n) for s in expected.series
    ]
    pairs = [(own.sample, other.sample) for own, other in zip(found.series, expected.series, strict=True)]
    for summary, exact in [*pairs[:4], (found.pooled, expected.pooled)]:
        assert (summary.smallest, summary.largest) == (exact.smallest, exact.largest)
        assert summary.moments.mean == pytest.approx(exact.moments.mean)
        assert summary.recording.point_masses == exact.recording.point_masses
        d, other = kdeviz.kde(summary), kdeviz.kde(exact)
        assert d.h == pytest.approx(other.h, rel=0.01)
        assert d.pdf(other.x) == pytest.approx(other.y, abs=1e-3 * other.y.max())


def test_the_command_splits_a_folder_as_pandas_does(folder, capsys):
    main(["estimate", str(folder), "--column", "latency", "--group", "service", "--where", "size>700", "--json"])
    groups = {group["label"]: group for group in json.loads(capsys.readouterr().out)["groups"]}
    expected = TABLE[TABLE["size"] > 700].fillna({"service": "(missing)"}).groupby("service").latency
    assert {label: group["n"] for label, group in groups.items()} == expected.count().to_dict()
    for label, values in expected:
        own, d = groups[label], kdeviz.kde(values, bandwidth=groups[label]["h"])
        assert own["y"] == pytest.approx(d.pdf(own["x"]), abs=1e-3 * d.y.max())


def test_the_command_explains_a_folder_from_a_draw(folder, capsys):
    main(["explain", str(folder), "--column", "latency", "--json"])
    found = json.loads(capsys.readouterr().out)
    assert [one["column"] for one in found["findings"]] == ["service"]
    assert "drawn at random" in found["notes"][0]


def test_decimals_and_single_precision_keep_their_labels(tmp_path):
    prices = [Decimal(cents) / 100 for cents in range(1230, 1240)]
    table = opened(tmp_path, a={"x": range(10), "price": prices, "narrow": np.array(prices, "f4")})
    for column in ("price", "narrow"):
        assert [one.label for one in prepare_partitioned(table, Request("x", group=column)).series] == [
            *map(str, prices)
        ]
    assert prepare_partitioned(table, Request("x", where=("price=12.37",))).series[0].sample.smallest == 7


def test_quantile_ranges_hold_the_rows_that_their_labels_name(table):
    found = prepare_partitioned(table, Request("w", group="latency", period="quartile"))
    *ranges, unlabelled = found.series
    assert unlabelled.sample.n == TABLE.latency.isna().sum()
    assert [one.sample.n for one in ranges] == [one.group.holds(TABLE.latency.to_numpy()).sum() for one in ranges]
    assert [one.sample.n / ROWS for one in ranges] == pytest.approx([0.245] * 4, abs=0.02)


@pytest.mark.parametrize("column", ["service", "latency", "when", "cached", "tier", "year"])
def test_a_filter_is_offered_the_labels_and_ends_of_all_the_rows(table, column):
    found, expected = filter_menu_of(table, column), filter_menu(TABLE, column)
    assert found == expected


def test_cards_count_every_row(table):
    deck, rows = PartitionedDeck(table, Request(where="size<800")), TABLE[TABLE["size"] < 800]
    latency, service = deck.card("latency"), deck.card("service")
    assert (latency.count, latency.missing) == (rows.latency.count(), [pytest.approx(rows.latency.isna().mean())])
    assert isinstance(latency.picture.scene.axis, LogAxis)
    shares = rows.service.fillna("(missing)").value_counts(normalize=True).to_dict()
    assert {bar.label: bar.shares[0] for bar in service.bars} == pytest.approx(shares)


def test_other_columns_are_judged_on_a_fair_draw_of_whole_rows(table):
    rows, remark = prepare_partitioned(table, Request("latency", where=("service!=search",))).with_rows()
    kept = TABLE[TABLE.service != "search"]
    assert f"100,000 of the {len(kept):,} rows, drawn at random" in remark
    assert len(rows.table.merge(kept, on=["when", "w", "size"])) == 100_000
    assert rows.table.year.mean() == pytest.approx(kept.year.mean(), abs=0.003)
    few, remark = prepare_partitioned(table, Request("latency", where=("size>1100",))).with_rows()
    assert (len(few.table), remark) == ((TABLE["size"] > 1100).sum(), "")


def test_a_pass_reads_only_the_columns_that_it_needs(table, monkeypatch):
    read, batches = set(), pq.ParquetFile.iter_batches

    def noting(file, size, groups, columns, **options):
        read.add(tuple(sorted(columns)))
        return batches(file, size, groups, columns, **options)

    monkeypatch.setattr(pq.ParquetFile, "iter_batches", noting)
    prepare_partitioned(table, Request("w", group="tier", where=("size>1", "year>2000")))
    assert read == {("size", "tier"), ("size", "tier", "w")}


def test_a_row_group_larger_than_a_batch_is_read_in_several(folder, monkeypatch):
    monkeypatch.setattr(pieces, "MOST_ROWS", 9_000)
    table = open_table(parquet_files([str(folder)]), root=folder.parent)  # and so not the one that others opened
    sizes = table.scan(["year"], lambda frame: [len(frame)], lambda parts: [n for part in parts for n in part], "")
    assert sum(sizes) == ROWS and max(sizes) < 2 * 9_000


def opened(folder, **files):
    for name, columns in files.items():
        pd.DataFrame(columns).to_parquet(folder / f"{name}.parquet")
    return open_table(parquet_files([str(folder)]))


def test_files_whose_columns_differ_lose_no_row(tmp_path):
    table = opened(tmp_path, a={"x": [1, 2, 4], "tags": [[1], [], [2]]}, b={"x": [0.5, None], "late": ["u", "v"]})
    found = prepare_partitioned(table, Request("x", group="late"))
    assert {one.label: one.sample.n for one in found.series} == {"u": 1, "(missing)": 3}
    assert "Left out 'tags'" in found.notes[0] and "lack 'late'" in found.notes[1]


def test_a_column_that_is_empty_in_the_preview_can_be_opened(tmp_path):
    opened(tmp_path, a={"x": np.arange(9000.0), "rare": [None] * 8997 + [1.0, 2.0, 4.5]})
    explorer = kdeviz.Explorer(tmp_path)
    explorer.widgets["column"].value = "rare"
    assert (explorer.widgets["column"].values, explorer.density.n) == (["x", "rare"], 3)


def test_a_changed_file_is_read_again(tmp_path):
    before = opened(tmp_path, a={"x": [1.0, 2.0]})
    assert opened(tmp_path) is before
    assert prepare_partitioned(opened(tmp_path, a={"x": [1.0, 2.0, 3.5]}), Request()).series[0].sample.n == 3


def test_what_is_no_table_is_refused_by_the_files_name(tmp_path):
    opened(tmp_path, a={"x": [1, 2]})
    (tmp_path / "b.parquet").write_bytes(b"PAR1 and no more")
    with pytest.raises(kdeviz.KdevizError, match=r"The file 'b.parquet' cannot be read as Parquet") as refusal:
        opened(tmp_path)
    assert str(tmp_path) not in str(refusal.value)
    table = opened(tmp_path, b={"x": [3, 4]})
    (tmp_path / "b.parquet").unlink()
    with pytest.raises(kdeviz.KdevizError, match=r"'b.parquet' has been removed"):
        prepare_partitioned(table, Request())


def test_a_code_for_missing_values_is_suspected_however_rare(tmp_path):
    table = opened(tmp_path, a={"x": np.append(np.random.default_rng(0).normal(size=50_000), -999)})
    assert prepare_partitioned(table, Request()).suspected_code == -999
    assert prepare_partitioned(table, Request(missing=(-999,))).suspected_code is None


def test_plot_takes_a_folder(folder):
    chart = kdeviz.plot(folder, "waited", group="year", auto=True)
    zeros = (TABLE.waited == 0).groupby(TABLE.year).mean()
    assert {label: d.atoms[0] for label, d in chart.estimates.items()} == pytest.approx(zeros.rename(str).to_dict())
