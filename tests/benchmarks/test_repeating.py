import json
import logging
import shutil
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import pytest

import benchmarks
from causev import CausEV, InputError
from tests.support import ROOT, assert_same_results, posix, river, small_run, with_r, write

STUDY = """
thresholds = [0.9]
replicates = 3
focus = "gap"
methods = [
    { name = "lib/mine.py:gap", k = [1, 2], tune_on = "1a[parameter=3]" },
    { name = "igci", only_on = "model" }, "scale-rule",
]
scenarios = ["lib/mine.py:model", { name = "table", file = "flows.csv", edges = "edges.csv" }]

[rankings]
"my model" = ["model"]
"""
MINE = """
from helpers.spread import spread

def gap(x, y, k=1):
    return spread(y) ** k - spread(x)

def model(size, rng):
    x = rng.exponential(size=size)
    return x, 2 * x + rng.exponential(size=size)
"""


def again(folder="run", **changes):
    return benchmarks.run(folder, **{"out": "new", "jobs": 1, "report": False} | changes)


def edit_manifest(path, value, folder="run"):
    with closing(sqlite3.connect(f"{folder}/results.sqlite")) as connection, connection:
        connection.execute(
            "UPDATE manifest SET json = json_set(json, ?, json(?))", [path, json.dumps(value)]
        )


@pytest.fixture
def study(caplog):
    caplog.set_level(logging.INFO)
    write("project/lib/mine.py", MINE)
    write("project/lib/helpers/spread.py", "def spread(v): return v.std()")
    write("project/edges.csv", "cause,effect\na,b\n")
    river().to_csv("project/flows.csv", index=False)
    return benchmarks.run(write("project/study.toml", STUDY), out="run", jobs=1, report=False)


@pytest.mark.processes
def test_a_folder_repeats_its_run_elsewhere_without_the_original_files(study, caplog, monkeypatch):
    assert not list(Path("run").rglob("*.csv"))
    Path("there").mkdir()
    for name in "run", "project/flows.csv", "project/edges.csv":
        shutil.move(name, "there")
    shutil.rmtree("project")
    monkeypatch.chdir("there")
    edit_manifest("$.versions.numpy", "0.1")
    repeated = again()
    assert_same_results(repeated.results, study.results)
    for key in "cells", "rankings", "tunings", "focus":
        assert repeated.info["suite"][key] == study.info["suite"][key]
    assert "and was 0.1" in caplog.text
    assert f"All {len(study.results)} scores" in caplog.text

    # The copy's plugins lie elsewhere, and are still the same ones.
    again("new", out="more", seed=1)
    pooled = benchmarks.load_run(["run", "more"])
    assert list(pooled.info["suite"]["methods"]) == list(study.info["suite"]["methods"])
    assert set(pooled.leaderboard["samples"]) == {6}


def test_missing_data_is_named_and_changed_data_or_code_is_said(study, caplog):
    Path("project/flows.csv").unlink()
    assert "flows.csv" in again().info["suite"]["left_out"][0]
    (2 * river()).to_csv("project/flows.csv", index=False)
    (helper,) = Path("run/code").rglob("spread.py")
    helper.write_text("def spread(v): return -v.std()")
    again()
    for words in (
        "flows.csv' differs",
        "spread.py' has been edited",
        "scores differ",
        "are not those",
    ):
        assert words in caplog.text


def test_a_merged_folder_repeats_each_of_its_parts(cli):
    write("mine.py", "def gap(x, y): return y.max() - x.max()")
    small_run(out="a", methods=["mine.py:gap"])
    small_run(out="b", seed=1)
    cli("report", "a", "b", "--out", "run")
    for folder in "a", "b":
        shutil.rmtree(folder)
    Path("mine.py").unlink()
    assert_same_results(again().results, benchmarks.load_run("run").results)


@pytest.mark.processes
def test_objects_from_python_are_carried():
    first = small_run(out="run", methods=[CausEV(levels=1), lambda x, y: y.max() - x.max()])
    assert_same_results(again().results, first.results)


@posix
@with_r
def test_r_files_and_programs_are_carried_but_not_their_data():
    write("own/helper.R", "top <- function(v) max(v)")
    write("own/gap.R", 'source("helper.R")\ngap <- function(x, y) top(y) - top(x)')
    write("own/score.sh", "#!/bin/sh\nwc -c").chmod(0o755)
    write("own/secret.csv", "1,2")
    methods = ["own/gap.R:gap", 'command[run="own/score.sh own/secret.csv"]']
    first = small_run(out="run", methods=methods)
    shutil.rmtree("own")
    assert {path.name for path in Path("run/code").rglob("*.*")} == {
        "gap.R",
        "helper.R",
        "score.sh",
    }
    assert set(first.results["status"]) == {"ok"}
    assert_same_results(again().results, first.results)


def test_reporting_never_runs_a_folders_code(study, cli):
    for file in Path("run/code").rglob("*.py"):
        file.write_text("open('ran', 'w')")
    cli("report", "run", "--all")
    cli("report", "run", "run", "--out", "merged")
    assert not Path("ran").exists()


@pytest.mark.parametrize("name", ["../outside.py", "code/../../outside.py", "/tmp/outside.py"])
def test_no_path_in_a_folder_leads_out_of_it(name, cli):
    small_run(out="run")
    small_run(out="other")
    edit_manifest("$.recipes[0].code", {name: ""})
    for words in ["run", "run", "--out", "new"], ["report", "run", "other", "--out", "new"]:
        assert "outside its folder" in cli(*words, status=2).stderr
    assert not Path("new").exists()


@pytest.mark.skipif(sys.platform == "win32", reason="links need a privilege there")
def test_no_link_in_a_folder_leads_a_report_out_of_it(cli):
    small_run(out="run")
    Path("elsewhere").mkdir()
    Path("run/tables").symlink_to("../elsewhere")
    assert "Remove the link" in cli("report", "run", status=2).stderr
    assert not list(Path("elsewhere").iterdir())


def test_a_folder_of_an_earlier_release_gives_its_command_instead():
    with pytest.raises(InputError, match="causev run"):
        again(ROOT / "tests/data/run-format-3")
