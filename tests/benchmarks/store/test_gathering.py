import sqlite3
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest

from benchmarks import load_run
from causev import InputError
from tests.support import assert_same_results, small_run, write


def test_a_narrower_command_names_the_flag_that_reports_everything(cli, caplog):
    whole = small_run(out="run", methods=["igci", "scale-rule"], scenarios=["2d", "gaussian"])
    small_run(out="run", report=True)
    assert "causev report --all run" in caplog.text
    assert len(pd.read_csv("run/results.csv")) == 4
    cli("report", "run", "--all")
    keys = ["scenario", "parameter", "replicate", "method"]
    found, expected = (
        table.astype({"method": str}).sort_values(keys)
        for table in (load_run("run", everything=True).results, whole.results)
    )
    assert_same_results(found, expected)
    assert len(pd.read_csv("run/results.csv")) == len(expected)


def test_plugins_that_a_folder_does_not_describe_are_recovered():
    """Format 1 describes only those of the last command."""
    small_run(out="run", methods=["igci"], scenarios=["gaussian"])
    small_run(out="run")
    with closing(sqlite3.connect("run/results.sqlite")) as connection, connection:
        connection.execute("UPDATE manifest SET json = json_remove(json, '$.earlier')")
    suite = load_run("run", everything=True).info["suite"]
    assert suite["scenarios"]["gaussian"]["null"]
    assert suite["methods"]["igci"]["kind"] == "mean-level"


def test_runs_of_one_seed_are_compared_as_if_they_were_one(cli):
    small_run(out="a", methods=["igci", "scale-rule"])
    small_run(out="b", methods=["cam", "scale-rule"])
    cli("report", "a", "b", "--out", "c")
    together = small_run(methods=["igci", "scale-rule", "cam"]).leaderboard
    columns = ["method", "accuracy", "ci_low", "samples"]
    pd.testing.assert_frame_equal(
        pd.read_csv("c/leaderboard.csv")[columns], together[columns], check_dtype=False
    )
    assert "holds a run" in cli("report", "a", "b", "--out", "a", status=2).stderr
    assert "--out" in cli("report", "a", "b", status=2).stderr


def test_runs_of_different_samples_are_refused_with_the_reason(cli):
    small_run(out="a")
    small_run(out="b", seed=1)
    assert "has seed 1" in cli("report", "a", "b", "--out", "c", status=2).stderr
    assert not Path("c").exists()
    for name, noise in ("d", 1), ("e", 2):
        model = (
            "def mine(size, rng):\n    x = rng.normal(size=size)\n"
            f"    return x, x + rng.normal(0, {noise}, size)"
        )
        small_run(out=name, scenarios=[f"{write('model.py', model)}:mine"])
    with pytest.raises(InputError, match="code or data differ"):
        load_run(["d", "e"])


def test_two_versions_of_a_method_and_unequal_sets_of_samples_are_kept_apart():
    for name, sign, count in ("a", "", 4), ("b", "-", 6):
        write("mine.py", f"def mine(x, y): return {sign}(y.max() - x.max())")
        small_run(out=name, methods=["mine.py:mine"], replicates=count)
    board = load_run(["a", "b"]).leaderboard
    assert list(board["method"]) == ["mine (b)", "mine"]
    assert list(board["comparable"]) == [True, False]
