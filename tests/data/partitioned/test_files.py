"""Folders and globs of Parquet files, through the command that reads them."""

import json
import warnings
from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest

from kdeviz import KdevizError
from kdeviz.cli import main
from kdeviz.data.datasets import Request
from kdeviz.data.partitioned.datasets import prepare_partitioned
from kdeviz.data.partitioned.files import parquet_files
from kdeviz.data.partitioned.table import open_table

CENTS = np.random.default_rng(0).integers(100, 10_000, 1000)
TABLE = pd.DataFrame(
    {
        "price": [Decimal(int(cents)) / 100 for cents in CENTS],
        "site": ["north"] * 300 + ["south"] * 700,
        "w": CENTS % 3 + 1,
    }
)


@pytest.fixture(autouse=True)
def _job(tmp_path, monkeypatch):
    """As Spark leaves it after a failed attempt, in a folder whose own name begins with _."""
    monkeypatch.chdir(tmp_path)
    parts = {"year=2023/0": TABLE[:500], "year=2024/0": TABLE[500:], "_temporary/0/year=2024/0": TABLE}
    for name, rows in parts.items():
        (tmp_path / "_job" / name).parent.mkdir(parents=True)
        rows.to_parquet(f"_job/{name}.parquet", index=False)
    (tmp_path / "_job/_SUCCESS").touch()


def sample(*paths, **request):
    return prepare_partitioned(open_table(parquet_files(paths or ["_job"])), Request(**request)).series[0].sample


@pytest.mark.parametrize(
    "paths",
    ["_job", "_job/*", "_job/**", "_job/**/*.parquet", "_job/_SUCCESS _job/_temporary _job/year=2023 _job/year=2024"],
)
def test_unfinished_files_are_skipped_with_the_only_note(capsys, paths):
    with warnings.catch_warnings():
        warnings.simplefilter("always")
        main(["estimate", *paths.split(), "--json"])
    out, err = capsys.readouterr()
    assert (json.loads(out)["n"], json.loads(out)["column"]) == (1000, "price")
    (note,) = [line for line in err.splitlines() if "Note" in line]
    assert note.startswith("Note: Skipped 1 file") and "_temporary" in note


def test_what_is_asked_for_by_name_is_read():
    assert [sample(path).n for path in ("_job/year=*", "_job/year=2023", "_job/_temporary")] == [1000, 500, 1000]


def test_decimals_are_numbers_and_can_be_weighted():
    assert sample(column="PRICE", transform="log").moments.mean == pytest.approx(np.log(CENTS / 100).mean())
    assert sample(weights="w").moments.mean == pytest.approx(np.average(CENTS / 100, weights=TABLE.w))


def test_an_empty_first_file_hides_no_column():
    pd.read_parquet("_job/year=2023/0.parquet").to_parquet("_job/year=2023/1.parquet")
    pq.write_table(pq.ParquetFile("_job/year=2023/0.parquet").read()[:0], "_job/year=2023/0.parquet")
    assert sample().n == 1000


def test_conditions_and_missing_codes_apply_to_every_file():
    assert sample(where=["site=south", "year<2024"]).moments.mean == pytest.approx(CENTS[300:500].mean() / 100)
    assert sample(where=["site=north"]).n == 300
    assert sample(column="w", missing=[3]).n == (TABLE.w != 3).sum()
    pd.DataFrame({"x": np.array([1, 2, 3, 4, -99.99], "f4")}).to_parquet("narrow.parquet")
    assert sample("narrow.*", missing=[-99.99]).n == 4


@pytest.mark.parametrize(
    ("request_", "cause"),
    [
        ({"column": "site", "transform": "log"}, "'site' is not a column of numbers .* Choose from: 'price'"),
        ({"column": "site"}, "'site' is not a column of numbers"),
        ({"weights": "site"}, "'site' is not a column of numbers"),
        ({"transform": "returns"}, "Returns need the rows in order"),
        ({"where": "site=east"}, "None of the 1,000 rows meets 'site=east'. 'site' has no 'east'"),
    ],
)
def test_what_cannot_be_done_is_refused_with_its_cause(request_, cause):
    with pytest.raises(KdevizError, match=cause):
        sample(**request_)
