"""Reading in a child process."""

import gzip
import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import psutil
import pytest

from kdeviz import KdevizError, read
from kdeviz.reading import isolated, limits
from kdeviz.reading.isolated import Allowance, read_isolated
from tests.browser import running, until
from tests.reading import oversized

CSV = b"Date;Price;Site;Share\n01.02.2024;1,5;north;5%\n02.02.2024;oops;south;7%\n" + b"03.02.2024;2,5;north;9%\n" * 30


def children():
    return [
        child
        for child in psutil.Process().children()
        if child.status() != psutil.STATUS_ZOMBIE and isolated.__name__ in child.cmdline()
    ]


@pytest.mark.parametrize(
    ("content", "overrides"),
    [(CSV, {}), (CSV, {"dayfirst": False}), (oversized.xlsx({"A1": "cover"}, oversized.NUMBERS), {})],
    ids=["csv", "override", "workbook"],
)
def test_the_table_and_all_its_attrs_come_back(content, overrides):
    here, apart = read(content, **overrides), read_isolated(content, **overrides)
    pd.testing.assert_frame_equal(apart, here)
    assert apart.attrs == here.attrs and apart.attrs["notes"]


def test_small_files_and_refusals_share_one_child():
    read_isolated(CSV)
    before = children()
    with pytest.raises(KdevizError, match="The file is a PDF document"):
        read_isolated(b"%PDF-1.7")
    assert len(read_isolated(CSV)) == 32
    assert children() == before and len(before) == 1


def test_readers_at_once_get_their_own_tables_even_if_the_child_has_died():
    read_isolated(CSV)
    children()[0].kill()
    until(lambda: not children())
    with ThreadPoolExecutor(2) as pool:
        tables = pool.map(read_isolated, [b"x\n%d\n" % number for number in range(6)])
    assert [table.x[0] for table in tables] == list(range(6)) and len(children()) == 1


def test_a_file_that_takes_too_much_memory_ends_only_its_child(monkeypatch):
    monkeypatch.setattr(limits, "READING_MB", 300)
    with pytest.raises(KdevizError, match="more than the 300 MB of memory"):
        read_isolated(oversized.unmarked_xlsx())
    assert len(read_isolated(CSV)) == 32


def test_a_file_that_takes_too_long_is_given_up(monkeypatch):
    monkeypatch.setattr(limits, "READING_SECONDS", 0.2)
    with pytest.raises(KdevizError, match=r"more than the 0\.2 seconds"):
        read_isolated(gzip.compress(json.dumps([{"x": 1.5}] * 1_000_000).encode(), 1))


def test_a_table_too_large_for_a_server_stays_in_the_child():
    with pytest.raises(KdevizError, match="limit for a file of its size is 128 MB"):
        read_isolated(oversized.parquet({"x": np.zeros(20_000_000, np.int8)}))


def test_a_large_file_is_given_more():
    small, large = Allowance.for_size(900_000), Allowance.for_size(200 * 2**20)
    assert small.megabytes < 1000 and small.seconds < 5
    assert large.seconds > 300 and large.megabytes > min(10_000, psutil.virtual_memory().available / 2**21)


def test_it_works_with_neither_fork_nor_rlimits(tmp_path):
    # For the child too, which gets the same path. psutil needs the module itself on Linux.
    (tmp_path / "resource.py").write_text("RLIMIT_CORE = 0\ndef setrlimit(*_): raise OSError")
    script = (
        f"import os, sys; sys.path.insert(0, {str(tmp_path)!r}); del os.fork\n"
        "from kdeviz.reading.isolated import read_isolated; print(read_isolated(b'x\\n1\\n2').x.sum())"
    )
    assert float(subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout) == 3


@pytest.mark.long
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux holds a process to a limit on memory")
def test_a_server_under_a_3_gb_cap_outlives_uploads_and_team_files(visit, tmp_path):
    (tmp_path / "team.xlsx").write_bytes(oversized.unmarked_xlsx())
    command = f"sh -c 'ulimit -v 3000000; exec kdeviz serve --data-dir {tmp_path}'"
    with running(command) as process:
        visitor = visit(process.url + "?data=file:team.xlsx")
        visitor.sees("The file cannot be read")
        visitor.upload("stray.ods", oversized.stray_ods())
        visitor.sees("as far as CA1048576")
        visitor.upload("unmarked.xlsx", oversized.unmarked_xlsx())
        visitor.page.get_by_text("as far as CA1048576").wait_for(state="hidden")
        visitor.sees("needs more memory than the server has")
        visitor.upload("good.csv", CSV)
        visitor.sees("good.csv: 32 rows")
        readers = psutil.Process(process.pid).children()
        visitor.context.close()
    assert process.log.read_text().count("\n") == 1  # where it is, and no panic
    until(lambda: not any(child.is_running() and child.status() != psutil.STATUS_ZOMBIE for child in readers))
