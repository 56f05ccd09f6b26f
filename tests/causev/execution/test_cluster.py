"""A real Dask scheduler and two worker processes, on loopback."""

import json
import shutil
import subprocess
import sys
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path

import pandas as pd
import pytest

from causev import InputError, get_method, infer_network
from causev.execution import parallel
from tests.support import (
    PLUGINS,
    assert_same_results,
    needs,
    river,
    small_run,
    stored,
    wait_until,
    with_r,
    write,
)

pytestmark = [needs("distributed"), pytest.mark.processes]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """One for all these tests. One of the last kills a worker."""
    from distributed import Client

    def start(*words):
        loopback = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
        command = sys.executable, "-m", "dask", *words, *loopback
        process = stack.enter_context(
            subprocess.Popen(command, cwd=away, stderr=subprocess.DEVNULL)
        )
        stack.callback(process.kill)
        return process

    def address():
        with suppress(OSError, ValueError):
            return json.loads((away / "scheduler.json").read_text())["address"]

    away = tmp_path_factory.mktemp("away")
    with ExitStack() as stack:
        start("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
        wait_until(address)
        workers = [start("worker", address(), "--nthreads", "1", "--no-nanny") for _ in range(2)]
        with Client(address()) as client:
            client.wait_for_workers(2, timeout=120)
        yield address(), workers


def homeless(name, **options):
    """Load a file plugin and remove its file, as a worker on another disk would find it."""
    shutil.copy(PLUGINS, "mine.py")
    return get_method(f"mine.py:{name}", **options)


def test_a_network_on_the_cluster_is_the_local_one(cluster):
    method = homeless("Spread")
    remote = infer_network(river(), method, bootstrap=60, scheduler=cluster[0])
    local = infer_network(river(), method, bootstrap=60, jobs=1)
    pd.testing.assert_frame_equal(remote.pairs, local.pairs)


def test_an_absent_scheduler_is_explained(monkeypatch):
    monkeypatch.setattr(parallel, "_CONNECT_SECONDS", 0.3)
    with pytest.raises(InputError, match="No Dask scheduler answers"):
        small_run(scheduler="tcp://127.0.0.1:9")


@with_r
def test_functions_in_r_and_python_and_programs_run_on_the_cluster(cluster):
    r = write("m.R", "gap <- function(x, y) max(y) - max(x)")
    write("p.py", "import sys; print(len(sys.stdin.read()))")
    program = f"command[run='{Path(sys.executable).as_posix()} p.py']"
    notebook = {"__name__": "notebook"}  # A function of this file would bring all its imports.
    methods = [f"{r}:gap", eval("lambda x, y: y.max() - x.max()", notebook), program]
    remote = small_run(methods=methods, scheduler=cluster[0]).results
    assert set(remote["status"]) == {"ok"}
    assert_same_results(remote, small_run(methods=methods).results)


def test_a_run_survives_the_death_of_a_worker(cluster):
    address, workers = cluster
    slowed = homeless("Slowed", nap=0.3, during=str(Path("slow").resolve()))
    settings = {"methods": [slowed, "igci"], "replicates": 60}
    local = small_run(**settings, jobs=2).results
    brake = write("slow", "")
    with ThreadPoolExecutor() as pool:
        running = pool.submit(small_run, **settings, scheduler=address, out="run")
        wait_until(lambda: running.done() or stored())
        Path("mine.py").unlink()
        workers[0].kill()
        assert stored() < 120
        brake.unlink()
        assert_same_results(running.result(timeout=200).results, local)


def test_a_cluster_with_one_worker_makes_every_call_itself(cluster):
    """The test before has left one."""
    write("where.py", "import os\ndef where(x, y): return os.getppid()")
    scores = small_run(methods=["where.py:where"], scheduler=cluster[0]).results["score"]
    assert set(scores.abs()) <= {worker.pid for worker in cluster[1]}


def test_workers_that_join_later_get_tasks():
    from distributed import Client, LocalCluster

    def meet():
        """Return once five tasks are running, which one core and its two tasks cannot reach."""
        write(f"{here}/{uuid.uuid4()}.arrived", "")
        wait_until(lambda: len(list(here.glob("*.arrived"))) >= 5, 60)

    here = Path.cwd()
    loopback = {"host": "127.0.0.1", "dashboard_address": None, "protocol": "tcp"}
    with (
        LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **loopback) as local,
        Client(local) as client,
        ThreadPoolExecutor() as pool,
    ):
        reports = pool.submit(list, parallel._on_cluster(client, iter([meet] * 8)))
        wait_until(lambda: list(here.glob("*.arrived")))
        local.scale(8)
        assert len(reports.result(timeout=100)) == 8
