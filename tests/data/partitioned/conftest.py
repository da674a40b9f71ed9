import pytest

from tests.requests_table import write_requests


@pytest.fixture(scope="session")
def folder(tmp_path_factory):
    return write_requests(tmp_path_factory.mktemp("team") / "requests")
