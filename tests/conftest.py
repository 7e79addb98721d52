import os
import socket
from pathlib import Path

import pytest

# Before numpy loads. The workers already fill the cores, and BLAS threads that wait for one slow every test down.
for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
    os.environ.setdefault(name, "1")


def pytest_addoption(parser):
    parser.addoption("--live", action="store_true", help="let tests/live contact the real services")


@pytest.fixture(scope="session", autouse=True)
def no_live_services(tmp_path_factory):
    """A test that forgets to start its own server meets a port of ours that refuses, and no developer's key."""
    with pytest.MonkeyPatch.context() as patch, socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        nowhere = f"http://127.0.0.1:{closed.getsockname()[1]}"
        patch.delenv("CDSAPI_KEY", raising=False)
        patch.delenv("CDSAPI_URL", raising=False)
        patch.setenv("CDSAPI_RC", str(tmp_path_factory.mktemp("home") / "no-cdsapirc"))
        for service in ("ZENODO", "CPC", "GEOSPHERE", "GHCN", "ERA5_OPEN", "GISTEMP"):
            patch.setenv(f"TAILSHIFT_{service}_URL", nowhere)
        yield


@pytest.fixture(scope="session")
def shared():
    """The folder of real data, which may not be redistributed."""
    folder = os.environ.get("TAILSHIFT_SHARED", "")
    if not folder or not (Path(folder) / "data").is_dir():
        pytest.skip("TAILSHIFT_SHARED does not name the folder of real data")
    return Path(folder).resolve()
