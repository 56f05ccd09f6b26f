"""What the tests and the examples in the docstrings share: a folder of their own, and real data."""

import os
import shutil
from importlib.util import find_spec
from pathlib import Path

import pytest

#: These import only with their extras.
_EXTRAS = {"baselines/mean_level/bqcd.py": "pyvinecopulib", "baselines/cdt_bridge.py": "cdt"}
collect_ignore = [path for path, module in _EXTRAS.items() if find_spec(module) is None]


@pytest.fixture(autouse=True)
def _own_folder(request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # With a proxy that does not exist on loopback, no test can reach the network by mistake.
    monkeypatch.setenv("https_proxy", "http://127.0.0.1:9")
    monkeypatch.setenv("CAUSEV_DATA", str(tmp_path / "cache"))
    if request.node.name.startswith("causev.datasets.") and ".load_" in request.node.name:
        request.getfixturevalue("downloads")


@pytest.fixture(scope="session")
def data():
    """The folder of other people's data, which is not part of the project."""
    if not os.environ.get("CAUSEV_TEST_DATA"):
        pytest.skip("CAUSEV_TEST_DATA does not name the folder of real data")
    return Path(os.environ["CAUSEV_TEST_DATA"])


@pytest.fixture
def downloads(data, tmp_path):
    """A cache that holds every data set, as if it had been downloaded."""
    cache = tmp_path / "cache"
    cache.mkdir(exist_ok=True)
    for file in {*data.rglob("*.rda"), *data.glob("*/source/*")}:
        shutil.copy(file, cache)
    return data
