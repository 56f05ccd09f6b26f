"""A run as a gate for continuous integration."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from benchmarks.summary.baseline import compare
from tests.support import small_run, write

RUN = "run", "-m", "mine.py:mine", "-s", "2d", "-u", 0.9, "--units", "native", "--replicates", 5


def method(body):
    write("mine.py", f"import numpy as np\n\ndef mine(x, y):\n    return {body}\n")


def test_only_a_strict_run_fails_on_errors(cli):
    method("1 / 0")
    done = cli(*RUN)
    assert "(mine.py, line 4)" in done.stdout
    assert done.stdout.splitlines()[-1].startswith("Every call of mine failed")
    result = json.loads(cli(*RUN, "--strict", "--json", status=1).stdout)
    assert not result["passed"]
    assert result["failures"][0]["calls"] == 15


def test_a_strict_repeat_fails_only_if_it_differs(cli):
    method("y.max() - x.max()")
    cli(*RUN, "--out", "first", "--strict")
    cli("run", "first", "--out", "same", "--strict")
    (carried,) = Path("first").glob("code/*/mine.py")
    write(carried, "def mine(x, y):\n    return x.max() - y.max()\n")
    assert "scores differ" in cli("run", "first", "--out", "other", "--strict", status=1).stdout


def test_a_baseline_catches_a_loss_and_shows_a_gain(cli):
    method("y.max() - x.max()")
    cli(*RUN, "--out", "good")
    assert "the same samples are right" in cli(*RUN, "--baseline", "good").stdout
    method("x.max() - y.max()")
    worse = cli(*RUN, "--baseline", "good", "--out", "bad", status=1).stdout
    assert "significantly worse than in the baseline on 2d" in worse
    method("y.max() - x.max()")
    (row,) = json.loads(cli(*RUN, "--baseline", "bad", "--json").stdout)["baseline"]
    assert (row["verdict"], row["gained"], row["lost"]) == ("better", 15, 0)


@pytest.mark.parametrize(
    ("words", "reason"), [(["--seed", 1], "same samples"), (["--out", "good"], "its baseline")]
)
def test_a_baseline_that_can_show_nothing_is_an_error(cli, words, reason):
    method("y.max() - x.max()")
    cli(*RUN, "--out", "good")
    assert reason in cli(*RUN, "--baseline", "good", *words, status=2).stderr


def test_an_equally_good_method_seldom_fails():
    scenarios = [f"{name}[parameter=3]" for name in ("1a", "2c", "2d", "3e")]
    findings = small_run(scenarios=scenarios, replicates=40, exceedances=[10]).findings
    rng = np.random.default_rng(0)

    def anew():
        right = rng.random(len(findings.every)) < 0.7
        return replace(findings, every=findings.every.assign(success=right.astype(float)))

    failed = [(compare(anew(), anew())["verdict"] == "worse").any() for _ in range(100)]
    assert np.mean(failed) <= 0.05
