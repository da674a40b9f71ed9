import re

import numpy as np
import pandas as pd
import pytest

from tests import direct
from tests.browser import running


@pytest.fixture(scope="session")
def team(tmp_path_factory):
    """A data folder, with a secret beside it."""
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
    return folder


@pytest.fixture(scope="session")
def server(browser, team):
    """The app's address. Anything unforeseen in its log fails the run."""
    log = team.parent / "log.txt"
    with (
        log.open("w") as file,
        running("kdeviz serve", log=file, KDEVIZ_DATA_DIR=str(team), KDEVIZ_MAX_UPLOAD_MB="60") as process,
    ):
        yield process.url
    failures = set(re.findall(r"^[\w.]+(?:Error|Exception)\b", log.read_text(), re.MULTILINE))
    assert {name for name in failures if not name.endswith("ClosedError")} == set(), (
        log.read_text()
    )  # visitors may leave


@pytest.fixture(scope="session")
def returns():
    """The opening example, worked out here."""
    import kdeviz

    return np.diff(np.log(kdeviz.read("example:usdjpy").Close.to_numpy()))[-1000:]
