import os
import threading
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest

from kdeviz import KdevizError
from kdeviz.data.folder import DataFolder
from kdeviz.pipeline.sources import open_source
from kdeviz.reading import isolated, limits


@pytest.fixture
def root(tmp_path):
    root = tmp_path / "team"
    for name in ["a.csv", "sub/B.CSV", ".hidden.csv", ".git/c.csv", "~$a.xlsx", "script.py", "../outside/secret.csv"]:
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text("x\n1\n2\n")
    (root / "alias.csv").symlink_to(root / "a.csv")
    (root / "leak.csv").symlink_to(tmp_path / "outside" / "secret.csv")
    (root / "unhidden.csv").symlink_to(root / ".hidden.csv")
    (root / "door").symlink_to(tmp_path / "outside")
    (root / "loop.csv").symlink_to(root / "loop.csv")
    os.mkfifo(root / "pipe.csv")
    return root


def test_only_visible_tables_inside_the_folder_are_listed(root):
    folder = DataFolder(root)
    assert folder.names() == ["a.csv", "alias.csv", "sub/B.CSV"]
    assert [folder.read(name)["x"].tolist() for name in folder.names()] == [[1, 2]] * 3


@pytest.mark.parametrize(
    "name",
    [
        *["../outside/secret.csv", "leak.csv", "door/secret.csv", ".hidden.csv", "unhidden.csv", "script.py"],
        *["pipe.csv", "sub", "sub/../a.csv", "./a.csv", "a.csv\0", "", None],
    ],
)
def test_an_unlisted_name_is_refused_without_revealing_the_path(root, name):
    with pytest.raises(KdevizError, match="no file") as refusal:
        DataFolder(root).read(name)
    assert root.name not in str(refusal.value)


def test_a_cached_file_is_refused_once_it_leads_outside(root):
    folder = DataFolder(root)
    folder.read("a.csv")
    (root / "a.csv").unlink()
    (root / "a.csv").symlink_to(root.parent / "outside" / "secret.csv")
    with pytest.raises(KdevizError, match="no file"):
        folder.read("a.csv")


def test_the_list_is_bounded(root, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FOLDER_FILES", 2)
    assert DataFolder(root).names() == ["a.csv", "alias.csv"]
    with pytest.raises(KdevizError, match="no file"):
        DataFolder(root).read("sub/B.CSV")


def test_a_table_is_shared_until_its_file_changes(root):
    folder = DataFolder(root)
    assert folder.read("a.csv") is folder.read("a.csv", sheet=None)
    assert list(folder.read("a.csv", header=False)) == ["Column 1"]
    (root / "a.csv").write_text("")
    with pytest.raises(KdevizError, match="empty"):
        folder.read("a.csv")
    (root / "a.csv").write_text("x\n30\n")
    assert folder.read("a.csv")["x"].tolist() == [30]


def test_the_least_recently_used_table_makes_room(tmp_path):
    for name in "abc":
        (tmp_path / f"{name}.csv").write_text("x\n" + "1.5\n" * 50_000)  # 0.38 MB of floats
    folder = DataFolder(tmp_path, cache_mb=1)
    first, second = folder.read("a.csv"), folder.read("b.csv")
    folder.read("a.csv")
    folder.read("c.csv")
    assert folder.read("a.csv") is first
    assert folder.read("b.csv") is not second


def test_first_readers_share_one_parse_and_hold_up_no_other_file(root, monkeypatch):
    started, release, parsed, read = threading.Event(), threading.Event(), [], isolated.read_isolated
    (root / "a.csv").write_text("a\n1\n2\n")

    def held_read(content, **overrides):
        parsed.append(content[:1])
        if parsed[-1] == b"a":
            started.set()
            assert release.wait(30)
        return read(content, **overrides)

    monkeypatch.setattr(isolated, "read_isolated", held_read)
    folder = DataFolder(root)
    with ThreadPoolExecutor(4) as pool:
        waiting = [pool.submit(folder.read, "a.csv") for _ in range(4)]
        assert started.wait(30)
        folder.read("sub/B.CSV")
        assert not any(future.done() for future in waiting)
        release.set()
        assert len({id(future.result()) for future in waiting}) == 1
    assert parsed == [b"a", b"x"]


def test_a_folder_of_parquet_files_is_one_entry_and_its_parts_keep_opening(tmp_path):
    root, table = tmp_path / "data", pd.DataFrame({"x": [1.0, 2.0]})
    parts = ["sales/year=2023/a", "sales/year=2024/a", "sales/_temporary/a", "lake/logs/2024/01/part-0", "months/jan"]
    for name in (*parts, "mixed/a", "../outside/secret"):
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        table.to_parquet(root / f"{name}.parquet")
    (root / "mixed/b.csv").write_text("x\n1\n")
    (root / "sales/year=2024/link.parquet").symlink_to(tmp_path / "outside/secret.parquet")
    (root / "sales/year=2025").symlink_to(tmp_path / "outside")
    (root / "linked").symlink_to(tmp_path / "outside")
    folder = DataFolder(root)
    assert [name for name in folder.names() if "_temporary" not in name] == [
        *("lake/logs/", "mixed/a.parquet", "mixed/b.csv", "months/", "months/jan.parquet", "sales/")
    ]
    sales = folder.read_partitioned("sales/")
    assert (sales.rows, sales.preview.year.unique().tolist()) == (4, [2023, 2024])
    assert len(folder.read("sales/year=2023/a.parquet")) == 2
    for name in ("../outside/", "linked/", "mixed/", "/", "sales/../../outside/"):
        with pytest.raises(KdevizError, match="There is no folder"):
            folder.read_partitioned(name)


def test_a_table_of_many_partitions_hides_no_other_entry(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FOLDER_FILES", 10)
    for day in range(30):
        (tmp_path / f"a/day={day}").mkdir(parents=True)
        pd.DataFrame({"x": [day]}).to_parquet(tmp_path / f"a/day={day}/0.parquet")
    (tmp_path / "b").mkdir()
    (tmp_path / "b/late.csv").write_text("x\n1\n2\n")
    folder = DataFolder(tmp_path)
    assert folder.names() == ["a/", "b/late.csv"]
    assert (folder.read_partitioned("a/").rows, len(folder.read("b/late.csv"))) == (30, 2)


def test_a_file_that_a_link_repeats_counts_once_and_the_uploads_limits_hold(tmp_path, monkeypatch):
    names = [f"{number}.csv" for number in range(61)]
    for name in names:
        (tmp_path / name).write_text("x\n" + "1.5\n" * 100_000 * (name in names[:3]) + "2\n")

    def opened(names):
        return open_source("file:" + " + ".join(names), None, DataFolder(tmp_path), {})

    monkeypatch.setenv("KDEVIZ_MAX_UPLOAD_MB", "1")
    assert (opened(names[:1] * 30).key, len(opened(names[:2] * 30).table)) == ("file:0.csv", 200_002)
    with pytest.raises(KdevizError, match="the limit is 1 MB"):
        opened(names[:3])
    with pytest.raises(KdevizError, match="At most 60 files"):
        opened(names)
