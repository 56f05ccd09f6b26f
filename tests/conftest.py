import gc
import logging
import pickle
import signal
import sys
import threading
import warnings
from contextlib import nullcontext
from functools import cache
from subprocess import CompletedProcess

import pytest
import typer
from hypothesis import settings
from threadpoolctl import threadpool_limits

from benchmarks.cli import main
from benchmarks.store import database
from causev.core.runtime.seeding import seeded_globals
from causev.execution import parallel, supervisor, worker
from causev.execution.garbage import collect_less_often
from causev.execution.tasks import Report

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("quick")


#: The first of these compiles the kernels for all. The second needs none, and is run meanwhile.
#: The third is the longest, and must not be left to one worker at the end.
FIRST = ["test_jit.py", "test_fields.py", "test_docs.py"]


def pytest_configure():
    collect_less_often()


def pytest_collection_modifyitems(items):
    places = {name: place for place, name in enumerate(FIRST)}
    items.sort(key=lambda item: places.get(item.path.name, len(FIRST)))


def pytest_collection_finish():
    """By now the libraries are loaded, and the collector need not search their objects."""
    gc.freeze()


class InProcess:
    """Stands in for the workers, since starting one takes longer than most tests' work.

    Real ones serve the tests that are marked ``processes``.
    """

    def __init__(self):
        self.wanted = True
        self._lock = threading.Lock()
        self._head_start = supervisor.head_start

    def head_start(self, *arguments, **options):
        return nullcontext() if self.wanted else self._head_start(*arguments, **options)

    def supervise(self, run, echo, task):
        messages = []
        with self._lock, seeded_globals(0):
            worker.perform(pickle.loads(pickle.dumps(task)), messages.append)
        outcomes = [content for kind, content, _ in messages if kind == "outcome"]
        busy = sum(seconds for kind, _, seconds in messages if kind == "outcome")
        return Report(
            task.tag, dict(zip(task.calls, pickle.loads(pickle.dumps(outcomes)), strict=True)), busy
        )


@pytest.fixture(scope="session", autouse=True)
def _in_process():
    stand_in = InProcess()
    with pytest.MonkeyPatch.context() as patch, threadpool_limits(1):
        patch.setenv("OPENBLAS_NUM_THREADS", "1")  # A new process's idle threads would take a core.
        patch.setattr(parallel, "supervise", stand_in.supervise)
        patch.setattr(supervisor, "head_start", stand_in.head_start)
        patch.setattr(typer.main, "get_command", cache(typer.main.get_command))
        yield stand_in


@pytest.fixture(autouse=True)
def _real_workers_where_marked(request, _in_process, monkeypatch):
    if request.node.get_closest_marker("processes"):
        monkeypatch.setattr(_in_process, "wanted", False)
        monkeypatch.setattr(
            parallel, "supervise", supervisor.supervise
        )  # A cluster must import it.


@pytest.fixture(scope="session", autouse=True)
def _no_waiting_for_the_disk():
    """SQLite's waits guard against a power cut, which no test in this process can stage."""

    def connect(path):
        connection, version = real_connect(path)
        connection.execute("PRAGMA synchronous = OFF")
        return connection, version

    real_connect = database._connect
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(database, "_connect", connect)
        yield


@pytest.fixture(scope="session", autouse=True)
def house_fonts():
    """Spare the embedding of TrueType fonts, which is slow, and return the setting for it."""
    from causev.plots import style  # xdist's controller loads this file too, and can spare that.

    setting = style._STYLE["pdf.fonttype"]
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(style._STYLE, "pdf.fonttype", 3)
        yield setting


@pytest.fixture(autouse=True)
def _no_figure_files(request, monkeypatch):
    """Saving figures takes most of a short run, so only the report's own tests do it."""
    if request.path.parent.name != "report":
        monkeypatch.setattr("benchmarks.report.exports.save_png_and_pdf", lambda *_: "")


@pytest.fixture
def danube(data, monkeypatch):
    """The Danube's folder, also set as the cache from which the data set loads."""
    monkeypatch.setenv("CAUSEV_DATA", str(data / "danube"))
    return data / "danube"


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
