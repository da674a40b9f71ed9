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
