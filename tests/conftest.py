import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def shared():
    """The folder of real data, which may not be redistributed."""
    folder = os.environ.get("TAILSHIFT_SHARED", "")
    if not folder or not (Path(folder) / "data").is_dir():
        pytest.skip("TAILSHIFT_SHARED does not name the folder of real data")
    return Path(folder).resolve()
