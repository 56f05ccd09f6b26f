import logging
import os
import shutil
import signal
import sys
import warnings
from pathlib import Path
from subprocess import CompletedProcess

import pytest
from hypothesis import settings

from benchmarks.cli import main
from benchmarks.report.exports import Exports

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # With a proxy that does not exist on loopback, no test can reach the network by mistake.
    monkeypatch.setenv("https_proxy", "http://127.0.0.1:9")
    monkeypatch.setenv("CAUSEV_DATA", str(tmp_path / "cache"))


@pytest.fixture(autouse=True)
def _no_figure_files(request, monkeypatch):
    """Saving figures takes most of a short run, so only the report's own tests do it."""
    if request.path.parent.name != "report":
        monkeypatch.setattr(Exports, "picture", lambda *_: "")


@pytest.fixture(scope="session")
def data():
    """The folder of other people's data, which is not part of the project."""
    if not os.environ.get("CAUSEV_TEST_DATA"):
        pytest.skip("CAUSEV_TEST_DATA does not name the folder of real data")
    return Path(os.environ["CAUSEV_TEST_DATA"])


@pytest.fixture
def danube(data, monkeypatch):
    """The Danube's folder, also set as the cache from which the data set loads."""
    monkeypatch.setenv("CAUSEV_DATA", str(data / "danube"))
    return data / "danube"


@pytest.fixture
def downloads(data, tmp_path):
    """A cache that holds every data set, as if it had been downloaded."""
    (cache := tmp_path / "cache").mkdir(exist_ok=True)
    for file in {*data.rglob("*.rda"), *data.glob("*/source/*")}:
        shutil.copy(file, cache)
    return data


@pytest.fixture
def cli(capsys, monkeypatch):
    """Run the command in this process, and insist on an exit status."""

    def run(*words, status=0):
        monkeypatch.setattr(sys, "argv", ["causev", *map(str, words)])
        handlers, on_term = logging.root.handlers[:], signal.getsignal(signal.SIGTERM)
        capsys.readouterr()
        try:
            with warnings.catch_warnings(), pytest.raises(SystemExit) as stop:
                main()
        finally:
            logging.root.handlers[:] = handlers
            signal.signal(signal.SIGTERM, on_term)
        done = CompletedProcess(words, stop.value.code or 0, *capsys.readouterr())
        assert status is None or done.returncode == status, done.stderr
        return done

    return run
