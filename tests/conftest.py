import os
from pathlib import Path

import pytest

# Test processes share the cores, and idle BLAS threads spin on them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(scope="session")
def shared_data():
    """Third-party files and reference values, kept beside the checkout and never inside it."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("../shared/data, with the outside reference files, is absent")
    return folder


@pytest.fixture(scope="module")
def cluster():
    """A client of two Dask worker processes on loopback."""
    from distributed import Client, LocalCluster

    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**options) as workers, Client(workers, set_as_default=False) as client:
        yield client


@pytest.fixture(scope="session")
def browser():
    from tests.browser import chromium, find_chromium

    if find_chromium() is None:
        reason = "Chromium is not on the path; install it or set CHROMIUM"
        pytest.fail(reason) if os.environ.get("CI") == "true" else pytest.skip(reason)
    with chromium() as launched:
        yield launched


@pytest.fixture
def visit(browser):
    """Opens an address as a new visitor. A console error or an outside request fails the test."""
    from tests.browser import Visitor

    visitors = []

    def new_visitor(url, chart=True, **options):
        visitors.append(Visitor(browser, permissions=["clipboard-read", "clipboard-write"], **options))
        return visitors[-1].go(url, chart)

    yield new_visitor
    for visitor in visitors:
        visitor.context.close()
    assert [problem for visitor in visitors for problem in visitor.problems] == []
