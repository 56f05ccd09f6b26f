import json
import signal
import subprocess
from pathlib import Path

import pandas as pd
import psutil
import pytest

from causev import InputError
from tests.support import (
    COMMAND,
    alive,
    assert_same_results,
    plugin,
    posix,
    river,
    small_run,
    wait_until,
    write,
)

pytestmark = pytest.mark.processes

FAULTS = {
    "Raises": ("error", "RuntimeError: out of luck"),
    "Exits": ("error", "SystemExit"),
    "Returns": ("error", "returned nan"),
    "Returns[value=x]": ("error", "returned 'x'"),
    "Overwrites": ("error", "read-only"),
    "Forces": ("ok", ""),
    "Prints": ("ok", ""),
    "Skips": ("skipped", "Not my kind of sample."),
    "Hangs": ("timeout", "no answer within 1.5 s"),
    "Dies": ("error", "killed its worker"),
    "Unprepared": ("error", "no licence"),
}


def test_every_fault_is_a_row_and_leaves_the_others_untouched(capfd):
    methods = [*map(plugin, FAULTS), "scale-rule"]
    results = small_run(methods=methods, timeout=1.5, replicates=2, jobs=2).results
    for name, (status, message) in FAULTS.items():
        rows = results[results["method"] == name]
        assert list(rows["status"]) == [status] * 2, name
        assert all(message in text for text in rows["message"]), name
    control = results[results["method"] == "scale-rule"].drop(columns="value")
    assert_same_results(control, small_run(replicates=2).results)
    assert "chatter" not in "".join(capfd.readouterr())


def test_the_time_out_is_for_each_call_and_not_for_a_whole_bootstrap():
    run = small_run(
        methods=[plugin("Spread[nap=0.05]")],
        scenarios=["confounded[parameter=4]"],
        replicates=1,
        timeout=1.5,
    )
    assert (run.results["status"][0], run.results["resamples"][0]) == ("ok", 39)


def test_a_scenario_that_fails_gives_rows():
    results = small_run(scenarios=[plugin("BrokenScenario"), "2d[parameter=2]"]).results
    assert list(results["status"]) == ["error"] * 4 + ["ok"] * 4
    assert "no data" in results["message"][0]


def test_a_plugin_that_fails_to_import_is_reported_and_stops_nothing_else(caplog):
    broken = f"{write('broken.py', 'import absent_library')}:Mine"
    run = small_run(methods=[broken, plugin("Unpicklable"), "scale-rule"])
    assert set(run.results["method"]) == {"scale-rule"}
    assert "absent_library" in caplog.text
    assert len(run.info["suite"]["left_out"]) == 2
    with pytest.raises(InputError, match="absent_library"):
        small_run(methods=[broken])


def test_pair_survives_what_run_survives(cli):
    river().to_csv("a.csv", index=False)
    names = "Dies", "Hangs", "Unpicklable", "Coin"
    words = "pair", "a.csv", "a", "b", "--timeout", 1.5, "--json", "--seed"
    verdicts = json.loads(
        cli(*words, 1, *(w for name in names for w in ("-m", plugin(name)))).stdout
    )
    assert [verdict["status"] for verdict in verdicts] == ["error", "timeout", "ok", "ok"]
    again, other = (
        json.loads(cli(*words, seed, "-m", plugin("Coin")).stdout)[0] for seed in (1, 2)
    )
    assert verdicts[-1]["score"] == again["score"] != other["score"]


@pytest.mark.parametrize(
    ("name", "message"),
    [("Dies", "killed its"), ("DiesOnTables", "killed its"), ("Hangs", "no answer within")],
)
def test_a_network_of_a_method_that_dies_or_hangs_replaces_the_earlier_one(name, message, cli):
    river().to_csv("a.csv", index=False)
    cli("network", "a.csv", "-m", "scale-rule", "--bootstrap", 39)
    done = cli("network", "a.csv", "-m", plugin(name), "--timeout", 1, status=2)
    assert message in done.stderr
    assert (
        "Replacing the network of scale-rule (threshold 0.9, 39 resamples, seed 0)" in done.stderr
    )
    assert pd.read_csv("runs/network/edges.csv").empty
    assert json.loads(Path("runs/network/network.json").read_text())["method"] == name


@posix
@pytest.mark.parametrize("number", ["SIGTERM", "SIGKILL"])
def test_ending_a_network_ends_its_workers(number):
    river().assign(**{f"s{n}": lambda t, n=n: t["a"] + t["b"] * n for n in range(50)}).to_csv(
        "a.csv"
    )
    with subprocess.Popen(
        [COMMAND, "network", "a.csv", "-m", plugin("Hangs"), "--jobs", "2"],
        stderr=subprocess.DEVNULL,
    ) as process:
        try:
            children = psutil.Process(process.pid).children
            wait_until(lambda: len(children()) == 2)
            workers = children()
            process.send_signal(getattr(signal, number))
            assert process.wait(30) != 0
        finally:
            process.kill()
    wait_until(lambda: not any(map(alive, workers)), 30)
