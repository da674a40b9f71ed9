"""The reader's child inside a container's limit, with control groups made of plain files."""

import psutil
import pytest

import kdeviz
from kdeviz.reading import limits
from kdeviz.reading.isolated import read_isolated

MB = limits.MB


@pytest.fixture
def contain(tmp_path, monkeypatch):
    def write(membership, files):
        for name, content in {"own": membership, **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{content}\n")

    monkeypatch.setattr(limits, "CGROUPS", tmp_path)
    monkeypatch.setattr(limits, "OWN_CGROUPS", tmp_path / "own")
    return write


def test_free_memory_is_what_the_tightest_group_has_left_besides_cached_files(contain):
    assert limits.free_memory_mb() == pytest.approx(psutil.virtual_memory().available / MB, rel=0.5)
    outer = {
        "a/memory.max": 512 * MB,
        "a/memory.current": 500 * MB,
        "a/memory.stat": f"anon 1\ninactive_file {30 * MB}",
    }
    contain("0::/a/b", outer | {"a/b/memory.max": "max", "a/b/memory.current": 400 * MB})
    assert limits.free_memory_mb() == 42


def test_the_older_kind_of_group_is_found_from_inside_a_container(contain):
    files = {"limit_in_bytes": 512 * MB, "usage_in_bytes": 500 * MB, "stat": f"total_inactive_file {MB}"}
    contain(
        "5:cpu,cpuacct:/x\n4:memory:/docker/unseen", {f"memory/memory.{name}": value for name, value in files.items()}
    )
    assert limits.free_memory_mb() == 13


def test_in_a_full_container_a_large_file_is_refused_and_a_small_one_is_read(contain):
    contain("0::/", {"memory.max": 512 * MB, "memory.current": 500 * MB, "memory.stat": "inactive_file 0"})
    with pytest.raises(kdeviz.KdevizError, match="memory that the server has free"):
        read_isolated(b"x,y\n" + b"1.5,2.25\n" * 8_000_000)
    assert len(read_isolated(b"x\n1\n2\n")) == 2
