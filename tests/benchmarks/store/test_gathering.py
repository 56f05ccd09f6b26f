import sqlite3
from contextlib import closing

import pandas as pd
import pytest

from benchmarks import load_run
from causev import InputError
from tests.support import assert_same_results, river, small_run, write


def in_order(run):
    return run.results.sort_values(["scenario", "replicate", "method"])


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
    assert_same_results(*(in_order(load_run(folders)) for folders in ("c", ["a", "b"])))
    cli("report", "b", "a", "--out", "c")
    assert "holds a run" in cli("report", "a", "b", "--out", "a", status=2).stderr
    assert "--out" in cli("report", "a", "b", status=2).stderr


def test_runs_of_different_samples_are_refused_with_the_reason():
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


def test_other_seeds_pool_into_more_replicates_and_no_sample_counts_twice(cli):
    pd.DataFrame(river()).to_csv("river.csv", index=False)
    write("edges.csv", "cause,effect\na,b\nb,c\n")
    scenarios = ["2d[parameter=2]", "table[file=river.csv,edges=edges.csv]"]
    runs = {
        n: small_run(out=f"s{n}", seed=n, replicates=20 + n, scenarios=scenarios) for n in (0, 7)
    }
    cli("report", "s0", "s7", "--out", "pool")
    cli("report", "s7", "pool", "--out", "again")
    for folder in "pool", "again":
        pooled = load_run(folder)
        simulated = pooled.results[pooled.results["scenario"] == "2d"]
        for seed, run in runs.items():
            own = run.results.loc[run.results["scenario"] == "2d", "score"]
            assert list(simulated.loc[simulated["seed"] == seed, "score"]) == list(own)
        assert (len(simulated), len(pooled.results)) == (47, 47 + 3)
        assert pooled.fairness["samples"][0] == 47
    with pytest.raises(InputError, match="pools several seeds"):
        small_run(out="pool")


def test_a_control_on_fewer_samples_is_still_heard(cli):
    small_run(out="a", methods=["igci"], replicates=30)
    small_run(out="b", replicates=20)
    said = cli("report", "a", "b", "--out", "c").stdout
    assert "No control was run" not in said
    assert "scale-rule is right in 100%" in said


def test_nulls_without_a_test_stay_without_a_verdict_in_a_merged_folder(cli):
    small_run(out="a", methods=["igci"], scenarios=["gaussian[parameter=0.8]"], bootstrap=0)
    small_run(out="b", scenarios=["gaussian[parameter=0.8]"])
    cli("report", "a", "b", "--out", "c")
    counted = load_run("c").results.groupby("method", observed=True)["success"].count()
    assert dict(counted) == {"igci": 0, "scale-rule": 4}
