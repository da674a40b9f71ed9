import gc
import os
from pathlib import Path

import pytest

from tests import faults

# Test processes share the cores, and idle BLAS threads spin on them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_collection_modifyitems(items):
    """The app's tests take longest, so they go first, and neither process is left alone with one at the end."""
    items.sort(key=lambda item: "ui" not in item.path.parts[-3:])


def pytest_collection_finish():
    """Spare the garbage collector all the modules that are now loaded."""
    gc.freeze()


def _fail_on_faults():
    if found := faults.take_faults():
        pytest.fail("A page or a server went wrong:\n\n" + "\n\n".join(found), pytrace=False)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    try:
        return (yield)
    finally:
        _fail_on_faults()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_teardown():
    """What happens as the visitors leave counts too."""
    try:
        result = yield
        _fail_on_faults()
        return result
    finally:
        faults.forget_pages()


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


@pytest.fixture
def operate(team):
    """Opens the query of a link with no browser, for a test of what the widgets do."""
    from tests.desk import Desk

    desks = []

    def new_desk(query="", team=team):
        desks.append(Desk(query, team))
        return desks[-1]

    yield new_desk
    for desk in desks:
        desk.close()


@pytest.fixture(scope="session")
def team(tmp_path_factory):
    """A data folder, with a secret beside it."""
    import numpy as np
    import pandas as pd

    from tests import direct

    folder = tmp_path_factory.mktemp("host") / "data"
    folder.mkdir()
    (folder.parent / "secret.csv").write_text("secret\n1\n2\n4\n")
    (folder / "link.csv").symlink_to(folder.parent / "secret.csv")
    rng = np.random.default_rng(0)
    survey = {"wage": rng.lognormal(size=301), "hours": rng.normal(3, 1, 301), "w": rng.uniform(1, 3, 301)}
    pd.DataFrame({**survey, "site": ["north"] * 200 + ["south"] * 100 + ["lone"]}).to_csv(
        folder / "survey.csv", index=False
    )
    pd.DataFrame({"x": direct.make_sample("outlier", 20_000)}).to_parquet(folder / "outlier.parquet")
    days = pd.date_range("2020", periods=1461)
    rain = rng.lognormal(1, 1.5, 1461) * (rng.random(1461) < 0.4 + 0.2 * np.cos(days.day_of_year / 58))
    heat = rng.normal(12 - 8 * np.cos(days.day_of_year / 58), 3)
    weather = {"day": days, "rain": rain, "heat": heat, "sky": rng.choice(["<b>sun", "fog", "$$rain$$"], 1461)}
    pd.DataFrame(weather).to_parquet(folder / "weather.parquet")
    return folder


@pytest.fixture(scope="session")
def server(browser, team):
    """The app's address."""
    from tests.browser import running

    with running("kdeviz serve", KDEVIZ_DATA_DIR=str(team), KDEVIZ_MAX_UPLOAD_MB="60") as process:
        yield process.url


@pytest.fixture(scope="session")
def returns():
    """The opening example, worked out here."""
    import numpy as np

    import kdeviz

    return np.diff(np.log(kdeviz.read("example:usdjpy").Close.to_numpy()))[-1000:]
