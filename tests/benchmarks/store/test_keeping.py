"""No command loses a result that it was not asked to replace, even if it is killed."""

import os
import shutil
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest

from benchmarks import load_run
from causev import InputError
from tests.support import posix, python, small_run, write


def held(folder):
    """Return every stored row, whether or not a report would show it."""
    query = "SELECT method, replicate, score FROM results JOIN series ON series = id"
    with closing(sqlite3.connect(Path(folder, "results.sqlite"))) as database:
        return set(database.execute(query))


@pytest.fixture
def runs(cli):
    for folder, method in zip("abc", ("igci", "scale-rule", "shape-rule"), strict=True):
        small_run(out=folder, methods=[method])
    cli("report", "a", "b", "--out", "all")


def test_a_merge_replaces_only_a_merge_whose_scores_it_has(runs, cli):
    before = held("all")
    assert "name 'all' among the runs" in cli("report", "b", "c", "--out", "all", status=2).stderr
    small_run(out="a", methods=["igci"], replicates=2)
    cli("report", "a", "b", "--out", "all", status=2)
    assert held("all") == before
    cli("report", "all", "c", "--out", "all")
    assert held("all") == before | held("c")


def test_a_report_replaces_only_a_report_of_the_same_run(runs, cli):
    cli("report", "a", "--out", "shown")
    small_run(out="a", methods=["igci"], replicates=6)
    cli("report", "a", "--out", "shown")
    for folders in ["b"], ["b", "c"]:
        assert "another run" in cli("report", *folders, "--out", "shown", status=2).stderr
    assert list(pd.read_csv("shown/results.csv")["method"]) == ["igci"] * 6
    with pytest.raises(InputError, match="holds another run"):
        load_run("a").write_report("b")


@pytest.mark.parametrize("source", ["a", "all"])
def test_a_repeat_computes_into_a_place_of_its_own_every_time(source, runs, cli):
    with closing(sqlite3.connect(f"{source}/results.sqlite")) as database, database:
        database.execute("UPDATE results SET score = -score")
    before = held(source)
    for number in 2, 3:
        done = cli("run", source, "--out", source, "--replicates", 3, "--jobs", 1)
        count = len(before) * 3 // 4
        assert f"{count} of {count} scores differ" in done.stderr
        assert "Reusing" not in done.stderr
        assert str(Path(f"{source}-{number}", "report.html")) in done.stdout
    assert held(source) == before


def test_a_repeat_without_a_score_does_not_call_the_scores_the_same(cli):
    small_run(out="a", methods=[f"{write('bad.py', 'def bad(x, y): return 1 // 0')}:bad"])
    assert "no score to compare" in cli("run", "a", "--jobs", 1).stderr


def test_force_does_not_delete_the_replicates_that_it_leaves_out(runs):
    with pytest.raises(InputError, match="Give --replicates 4"):
        small_run(out="b", replicates=2, force=True)
    assert len(held("b")) == 4


def scores(cli, folder):
    cli("export", folder, "--out", "exported")
    pd.read_csv("exported/index.csv").assign(score=1.5).to_csv("scores.csv", index=False)


def test_an_export_spares_an_index_with_scores_and_an_import_an_earlier_method(runs, cli):
    scores(cli, "a")
    shutil.copy("scores.csv", "exported/index.csv")
    assert "would overwrite" in cli("export", "a", "--out", "exported", status=2).stderr
    small_run(out="a")
    cli("import", "scores.csv", "--into", "a", "--name", "igci", status=2)


#: Runs a command again and again in forks, each killed at a later step that changes a file: a
#: rename, or a statement that writes to a database. Each leaves a copy of the folder behind.
KILLER = """
import os, shutil, signal, sqlite3, sys
from benchmarks import api, importing
from benchmarks.cli import main
from benchmarks.report import exports, page
from causev.execution import parallel, supervisor
from tests.conftest import InProcess

exports.Exports.picture = lambda *_: ""
stand_in = InProcess()
parallel.supervise, supervisor.head_start = stand_in.supervise, stand_in.head_start
connect, replace, steps = sqlite3.connect, os.replace, 0

def step():
    global steps
    steps += 1
    if steps == fatal:
        os.kill(os.getpid(), signal.SIGKILL)

def traced(*arguments, **options):
    database = connect(*arguments, **options)
    database.set_trace_callback(lambda sql: sql.startswith(("REPLACE", "COMMIT")) and step())
    return database

def renamed(*paths):
    step()
    replace(*paths)

sqlite3.connect, os.replace, sys.argv[1:] = traced, renamed, {words}
for fatal in {points}:
    shutil.copytree("start", f"killed/{{fatal}}")
    if not os.fork():
        os.chdir(f"killed/{{fatal}}")
        main()
    print(os.wait()[1] == signal.SIGKILL, file=open("signals", "a"))
"""


@posix
@pytest.mark.skipif(sys.platform == "darwin", reason="a fork after loading libraries is unsafe")
@pytest.mark.parametrize(
    ("words", "points", "result", "count"),
    [
        (["report", "all", "c", "--out", "all"], [2, 8, 16, 19], "all", 12),
        (["import", "scores.csv", "--into", "a", "--name", "x"], [3, 6, 9], "a", 8),
        (["run", "a", "--out", "a", "--jobs", "1"], [1, 4, 9], "a-2", 4),
        (["run", "all", "--out", "all", "--jobs", "1"], [6, 22, 45], "all-2", 8),
    ],
    ids=["report", "import", "repeat", "repeat of a merge"],
)
@pytest.mark.slow
def test_a_killed_command_loses_nothing_and_can_be_given_again(
    words, points, result, count, runs, cli, request, monkeypatch
):
    scores(cli, "a")
    before = {folder: held(folder) for folder in ("a", "b", "c", "all")}
    shutil.copytree(".", "start", ignore=shutil.ignore_patterns("start"))
    python(KILLER.format(words=words, points=points), PYTHONPATH=str(request.config.rootpath))
    assert Path("signals").read_text().split() == ["True"] * len(points)
    for place in list(Path("killed").resolve().iterdir()):
        monkeypatch.chdir(place)
        for folder, rows in before.items():
            assert held(folder) >= rows
            assert len(load_run(folder).results) >= len(rows)
        cli(*words)
        assert len(pd.read_csv(f"{result}/results.csv")) == count, os.fspath(place)
