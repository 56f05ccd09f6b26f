import errno
import json
import random
import shutil
import signal
import socket
import sqlite3
import subprocess
import time
from contextlib import closing
from pathlib import Path

import pandas as pd
import psutil
import pytest

import benchmarks
from benchmarks import load_run
from benchmarks.store import database
from benchmarks.store.locking import locked
from benchmarks.store.migration import earlier_rows
from causev import InputError
from tests.support import (
    COMMAND,
    PLUGINS,
    ROOT,
    alive,
    assert_same_results,
    plugin,
    posix,
    python,
    small_run,
    stored,
    wait_until,
    write,
)

CELL = "-s", "2d[parameter=2]", "-u", "0.9", "--units", "native"


def computed(**settings):
    """Run in the folder `run`, and count the calls that were made."""
    before = len(load_run("run").info["computations"]) if Path("run").exists() else 0
    return sum(s["calls"] for s in small_run(out="run", **settings).info["computations"][before:])


def contents():
    return {path: path.read_bytes() for path in Path("run").rglob("*") if path.is_file()}


def test_only_what_is_new_is_computed():
    assert computed() == 4
    assert computed() == 0
    assert computed(replicates=6) == 2
    assert computed(replicates=6, thresholds=[0.9, 0.95]) == 6
    larger = {"replicates": 6, "thresholds": [0.9, 0.95], "add": [plugin("Spread")]}
    assert computed(**larger) == 12
    assert_same_results(load_run("run").results, small_run(**larger).results)
    assert computed() == computed(**larger) == 0


def test_a_changed_plugin_file_recomputes_just_that_method():
    shutil.copy(PLUGINS, "mine.py")
    assert computed(add=["mine.py:Spread"]) == 8
    write("mine.py", PLUGINS.read_text().replace("y.std() - x.std()", "x.std() - y.std()"))
    assert computed(add=["mine.py:Spread"]) == 4
    assert list(load_run("run").summary["success_rate"]) == [1, 0]


def test_errors_are_tried_again_and_skips_are_not():
    methods = [plugin("NeedsFile"), plugin("Skips")]
    assert computed(methods=methods) == 8
    write("needed", "")
    assert computed(methods=methods) == 4
    assert list(load_run("run").summary["failed"]) == [0, 4]


def test_another_bootstrap_recomputes_only_the_nulls():
    scenarios = ["2d[parameter=2]", "gaussian[parameter=0.8]"]
    assert computed(scenarios=scenarios, bootstrap=0) == 8
    assert computed(scenarios=scenarios) == 4


def test_another_seed_or_a_second_run_is_refused_and_nothing_is_overwritten():
    small_run(out="run")
    before = contents()
    with pytest.raises(InputError, match="has seed 0, not 1"):
        small_run(out="run", seed=1)
    with locked(Path("run")), pytest.raises(InputError, match="Another run is using"):
        small_run(out="run", replicates=9)
    assert contents() == before


def test_a_folder_of_someone_elses_results_is_refused():
    path = write("run/results.csv", "mine")
    with pytest.raises(InputError, match=r"would overwrite its results\.csv"):
        small_run(out="run", report=True)
    assert path.read_text() == "mine"


@pytest.mark.parametrize("marked_in", ["run.json", "database"])
def test_a_newer_format_is_refused_by_name(marked_in):
    small_run(out="run")
    if marked_in == "run.json":
        write("run/run.json", json.dumps({"format_version": 99}))
    else:
        with closing(sqlite3.connect("run/results.sqlite")) as connection:
            connection.execute("PRAGMA user_version = 99")
    before = contents()
    for action in lambda: load_run("run"), lambda: small_run(out="run"):
        with pytest.raises(InputError, match="format version 99"):
            action()
    assert contents() == before


def test_a_damaged_database_is_explained():
    write("run/results.sqlite", "not a database" * 99)
    with pytest.raises(InputError, match="not a readable causev run"):
        load_run("run")


@pytest.mark.parametrize("version", [1, 2, 3, 4, "4-recipe", 5])
def test_a_released_run_opens_whole_and_unchanged(version, cli):
    shutil.copytree(ROOT / f"tests/data/run-format-{version}", "run")
    names, before = ("run/results.csv", "run/summary.csv"), contents()[Path("run/results.sqlite")]
    released = [pd.read_csv(name) for name in names]
    cli("report", "run")
    for name, table in zip(names, released, strict=True):
        found = pd.read_csv(name)[table.columns]
        # Format 1 took real pairs as independent, and format 3 the links of a few rivers.
        if version in (1, 3) and "ci_low" in table:
            real = table["parameter"].isna()
            assert not (found["ci_low"] > table["ci_low"] + 1e-12)[real].any()
            found.loc[real, ["ci_low", "ci_high"]] = table.loc[real, ["ci_low", "ci_high"]]
        pd.testing.assert_frame_equal(found, table)
    assert set(released[0]["status"]) == {"ok", "skipped", "error"}
    assert Path("run/results.sqlite").read_bytes() == before


def test_an_older_run_says_which_rows_its_methods_saw():
    board = load_run(ROOT / "tests/data/run-format-3").leaderboard.set_index("method")["rows"]
    assert dict(board[["causev", "broken"]]) == {"causev": "tail", "broken": "all"}
    labels = "resit", "cam[sample=whole]", "cdt:RECI", "mine"
    found = [earlier_rows(label, "mean-level", []) for label in labels]
    assert found == ["joint", "all", "joint", "unknown"]


def test_a_run_in_format_1_resumes_and_keeps_every_row():
    shutil.copytree(ROOT / "tests/data/run-format-1", "run")
    released = load_run("run").results
    assert computed(methods=[plugin("Undecided")]) == 4
    held = load_run("run", everything=True).results
    assert len(held[held["scenario"] != "2d"]) == len(released[released["scenario"] != "2d"])
    again = small_run(out="run", methods=["causev"], replicates=2).results
    before = released.query("method == 'causev' and scenario == '2d' and units == 'native'")
    assert list(again["score"]) == pytest.approx(list(before["score"]), abs=1e-6)
    with closing(sqlite3.connect("run/results.sqlite")) as connection:
        assert connection.execute("PRAGMA user_version").fetchone() == (5,)
        assert connection.execute("SELECT count(*) FROM results").fetchone() == (48 + 4 + 2,)


def test_a_run_in_format_4_repeats_and_resumes(cli):
    fixture = ROOT / "tests/data/run-format-4-recipe"
    shutil.copytree(fixture, "run")
    released = load_run("run").results
    said = cli("run", "run", "--out", "again", "--jobs", 1).stderr
    assert "differ from" not in said
    for name in "study.toml", "mine.py", "flows.csv", "links.csv":
        shutil.copy(fixture / name, name)
    write("study.toml", Path("study.toml").read_text().replace("sample=whole", "rows=all"))
    cli("run", "study.toml", "--out", "run", "--jobs", 1)
    for folder in "again", "run":
        found = load_run(folder).results
        assert list(found["status"]) == list(released["status"])
        assert list(found["score"]) == pytest.approx(list(released["score"]), nan_ok=True, abs=1e-6)


def test_force_computes_again_what_no_fingerprint_can_see():
    write(
        "outside.py", "def read(x, y):\n    return float(open('sign').read()) * (y.max() - x.max())"
    )
    write("sign", "1")
    assert computed(methods=["outside.py:read"]) == 4
    write("sign", "-1")
    assert computed(methods=["outside.py:read"]) == 0
    assert computed(methods=["outside.py:read"], force=True) == 4
    assert list(load_run("run").summary["success_rate"]) == [0]


@posix
@pytest.mark.parametrize("code", [errno.ENOLCK, errno.ENOSYS])
def test_a_file_system_without_locks(code, monkeypatch):
    def refuse(*_):
        raise OSError(code, "No locks available")

    def connect(address, **options):
        if "nolock" not in str(address):
            raise sqlite3.OperationalError("disk I/O error")
        return real_connect(address, **options)

    real_connect = sqlite3.connect
    monkeypatch.setattr("fcntl.flock", refuse)
    monkeypatch.setattr(database.sqlite3, "connect", connect)
    assert computed() == 4
    with locked(Path("run")), pytest.raises(InputError, match="Another run is using"):
        small_run(out="run")
    dead = python("import os; print(os.getpid())")
    write("run/.claim", f"{dead}\n{socket.gethostname()}\n")
    assert computed(replicates=5) == 1


def test_a_full_disk_is_explained_and_the_run_resumes(monkeypatch):
    def connect(*arguments, **options):
        connection = real_connect(*arguments, **options)
        connection.execute("PRAGMA max_page_count = 8")  # SQLite then fails as on a full disk.
        return connection

    real_connect = sqlite3.connect
    with monkeypatch.context() as patch:
        patch.setattr(database.sqlite3, "connect", connect)
        with pytest.raises(InputError, match=r"disk is full.*free some space"):
            small_run(out="run", replicates=600)
    assert 0 < stored() < 600
    assert_same_results(
        small_run(out="run", replicates=600).results, small_run(replicates=600).results
    )


@posix
@pytest.mark.slow
def test_killed_five_times_a_run_ends_as_an_unbroken_one(cli):
    methods = "-m", plugin("Slowed[nap=0.1,during=slow]"), "-m", plugin("Coin")
    brake = write("slow", "")
    command = COMMAND, "run", *CELL, *methods, "--replicates", "200", "--jobs", "2", "--out"
    moments = random.Random(0)
    for _ in range(5):
        before = stored()
        with subprocess.Popen([*command, "run"], stderr=subprocess.DEVNULL) as process:
            wait_until(lambda before=before: stored() > before)
            time.sleep(moments.uniform(0, 0.3))
            workers = psutil.Process(process.pid).children()
            process.kill()
        assert process.returncode == -signal.SIGKILL
        wait_until(lambda workers=workers: not any(map(alive, workers)))
    assert stored() < 400
    brake.unlink()
    assert "Reusing" in cli(*command[1:], "run").stderr
    cli(*command[1:], "unbroken")
    assert_same_results(pd.read_csv("run/results.csv"), pd.read_csv("unbroken/results.csv"))


@posix
def test_ctrl_c_stops_even_a_hanging_method_and_says_how_to_resume():
    with subprocess.Popen(
        [COMMAND, "run", *CELL, "-m", plugin("Hangs"), "--out", "run"],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            children = psutil.Process(process.pid).children
            wait_until(children)
            time.sleep(1)
            workers = children()
            process.send_signal(signal.SIGINT)
            message = process.communicate(timeout=30)[1]
        finally:
            process.kill()
    assert process.returncode == 130
    assert "Repeat the command to resume" in message
    assert "Traceback" not in message
    assert not any(map(alive, workers))


def test_looking_at_a_run_that_is_just_starting_writes_nothing():
    write("run/results.sqlite", b"")
    with pytest.raises(InputError, match="no run"):
        load_run("run")
    assert Path("run/results.sqlite").stat().st_size == 0


def test_a_stored_run_repeats_though_its_code_imports_a_module_that_has_moved():
    imports = "from causev.core.errors import InputError\n"
    code = write("mine.py", f"{imports}def gap(x, y):\n    return y.max() - x.max()\n")
    first = small_run(methods=[f"{code}:gap"], out="run")
    (carried,) = Path("run/code").glob("*/mine.py")
    write(carried, carried.read_text().replace("causev.core.errors", "causev.errors"))
    assert_same_results(benchmarks.run("run", jobs=1, progress=False).results, first.results)
