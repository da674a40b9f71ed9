"""A folder of Parquet files in the app."""

import pytest
from distributed import LocalCluster

import kdeviz
from tests.browser import running, until
from tests.faults import take_faults
from tests.requests_table import ROWS, requests, write_requests

TABLE = requests()


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    return write_requests(tmp_path_factory.mktemp("team") / "requests").parent


@pytest.mark.long
def test_a_folder_is_explored_like_a_file_on_a_cluster_that_comes_and_goes(visit, data):
    options = {"host": "127.0.0.1", "dashboard_address": None, "processes": False, "protocol": "tcp"}
    with (
        LocalCluster(n_workers=0, **options) as cluster,
        running("kdeviz serve", KDEVIZ_DATA_DIR=str(data), KDEVIZ_SCHEDULER=cluster.scheduler_address) as server,
    ):
        visitor = visit(server.url)
        assert [name for name in visitor.offered("Source") if "requests" in name] == ["requests/"]
        visitor.choose("Source", "requests/")
        visitor.sees("Reading 'latency', pass 1 of 2: 0%")
        visitor.click("Cancel")
        visitor.sees("Cancelled.")
        assert visitor.count() == 1000

        cluster.scale(1)
        visitor.choose("Source", "requests/")
        until(lambda: visitor.count() == TABLE.latency.count())
        visitor.sees("Two real peaks")
        visitor.sees("a folder keeps no order of rows")
        assert visitor.offered("Transform") == ["None", "Logarithm"]
        before = visitor.subtitle()
        visitor.slider.press("ArrowRight")
        until(lambda: visitor.subtitle() != before)

        visitor.click("Look through the other columns")
        visitor.sees(f"100,000 of the {ROWS:,} rows, drawn at random")
        visitor.click("service")
        until(lambda: {"search", "login", "<b>cart", "(missing)"} <= set(visitor.legend()))
        visitor.click("+ Filter")
        visitor.choose("Filter by", "year")
        rows = TABLE[TABLE.year == 2023]
        visitor.choose("Keep", f"2023 ({len(rows):,})")
        visitor.sees(f"{len(rows):,} of {ROWS:,} rows")
        until(lambda: visitor.count() == rows.latency.count() and "where=year" in visitor.address())

        cluster.scale(0)
        until(lambda: not cluster.scheduler.workers)
        shown = visitor.address()
        visitor.choose("Column", "size")
        visitor.click("Cancel")
        until(lambda: visitor.control("Column").locator("select").input_value() == "latency")
        assert (visitor.address(), visitor.count()) == (shown, rows.latency.count())

        visitor.choose("Column", "w")
        visitor.sees("Waiting for a Dask worker")
        cluster.close()
        visitor.sees("Lost the connection to the Dask scheduler that KDEVIZ_SCHEDULER names")
    assert any("The Dask cluster failed" in fault for fault in take_faults())  # for the host, in the log


def test_every_tab_of_a_folder_answers_or_says_why_not(data):
    explorer = kdeviz.Explorer(data / "requests", "size", where=["year=2024"], auto=True)
    screen, model = explorer.__panel__(), explorer._model

    def words(tab):
        model.change(tab=tab)
        return " ".join(str(getattr(part, "value", "")) for part in screen.select())

    assert explorer.density.n == (TABLE.year == 2024).sum()
    assert "10 columns, where year=2024" in words("columns")
    assert "rows, drawn at random" in words("two-columns")
    assert "needs the rows in order" in words("risk")
    model.change(transform="differences")
    assert "Differences need the rows in order" in model.error
