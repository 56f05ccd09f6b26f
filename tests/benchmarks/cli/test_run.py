import json
import os
import re
import shlex
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import benchmarks
from causev import get_method
from tests.support import (
    COMMAND,
    HOSTILE,
    PLUGINS,
    assert_same_results,
    python,
    river,
    succeed,
    write,
)

SMALL = "-u", "0.9", "--units", "native", "--replicates", "3"
#: With one replicate the report has fewer figures, which are a third of a new process's time.
SMALLEST = *SMALL[:-1], "1"
PACKAGE = """
import causev

class Longer(causev.PairwiseCausalMethod):
    "Calls the variable with the longer range the effect."
    def score(self, sample):
        return sample.y.max() - sample.x.max()

class Doubling(causev.Scenario):
    "Y is twice X, and noise."
    def simulate(self, size, parameter, rng):
        x = rng.exponential(size=size)
        return x, 2 * x + rng.normal(size=size)
"""
PROJECT = """
[build-system]
requires = ["hatchling"]
build-backend = "hatchling.build"
[project]
name = "outsider"
version = "1"
entry-points."causev.methods" = { longer = "outsider:Longer", broken = "absent_library:Mine" }
entry-points."causev.scenarios" = { doubling = "outsider:Doubling" }
"""


def test_a_run_prints_its_rates_and_records_the_command_that_repeats_it(cli):
    labels = [word for name in HOSTILE for word in ("-m", f'scale-rule[label="{name}"]')]
    done = cli("run", "-s", "2d", *labels, *SMALL, "--jobs", 1)
    assert all(f"\n{name} " in done.stdout for name in HOSTILE)
    assert "100 (70–100)" in done.stdout
    assert "remaining" in done.stderr
    command = json.loads(Path("runs/quick/run.json").read_text())["command"]
    cli(*shlex.split(command)[1:], "--out", "again", "--jobs", 2)
    assert_same_results(pd.read_csv("runs/quick/results.csv"), pd.read_csv("again/results.csv"))


def test_an_installed_package_brings_a_method_and_a_scenario(tmp_path):
    write("source/outsider/__init__.py", PACKAGE)
    write("source/pyproject.toml", PROJECT)
    offline = "--no-index", "--no-build-isolation", "--no-deps"
    succeed(sys.executable, "-m", "pip", "install", *offline, "--target", "site", "./source")
    site = {"PYTHONPATH": str(tmp_path / "site")}
    listing = " ".join(succeed(COMMAND, "list", **site).stdout.split())
    assert "longer Calls the variable with the longer range" in listing
    assert "doubling Y is twice X" in listing
    assert "broken Unavailable" in listing
    methods = "-m", "longer", "-m", "broken"
    done = succeed(COMMAND, "run", *methods, "-s", "doubling", *SMALLEST, **site)
    assert "Left out: broken" in done.stderr
    summary = pd.read_csv("runs/quick/summary.csv")
    assert list(summary.loc[0, ["scenario", "method", "success_rate"]]) == ["doubling", "longer", 1]


def test_a_folder_with_its_own_packages_of_our_names(tmp_path):
    for package in "benchmarks", "scenarios", "baselines":
        write(f"{package}/__init__.py", "")
    write("benchmarks/mine.py", PLUGINS.read_text())
    methods = "-m", "benchmarks/mine.py:Spread", "-m", "scale-rule"
    succeed(COMMAND, "run", "-s", "2d", *methods, *SMALLEST, PYTHONPATH=str(tmp_path))
    assert set(pd.read_csv("runs/quick/results.csv")["status"]) == {"ok"}
    code = """
import causev
from benchmarks.mine import Spread
ours = causev.load_package("benchmarks")
run = ours.run(methods=[Spread(), "igci"], scenarios="2d", replicates=1)
print(*run.results["status"].unique())
"""
    assert python(code) == "ok"


def test_a_run_imports_neither_torch_nor_dask_and_shows_no_warning(tmp_path):
    for library in "torch", "dask", "distributed":
        write(f"site/{library}.py", "import os; os._exit(9)")
    done = succeed(COMMAND, "run", "-s", "2d", *SMALL, PYTHONPATH=str(tmp_path / "site"))
    assert set(pd.read_csv("runs/quick/results.csv").query("method != 'qtree'")["status"]) == {"ok"}
    assert all(line.startswith(("Calls", "Compiling")) for line in done.stderr.splitlines())


def test_a_first_compilation_is_announced_and_a_cached_one_is_not():
    write(
        "jitted.py",
        PACKAGE.replace(
            "    def score",
            "    compiles = True\n    def prepare(self): one()\n    def score",
        )
        + "import numba\n@numba.njit(cache=True)\ndef one(): return 1\n",
    )
    first, second = (succeed(COMMAND, "check", "jitted.py:Longer").stderr for _ in range(2))
    assert "Compiling" in first
    assert not second


def test_the_list_has_a_line_for_everything(cli):
    names = {line.split()[0] for line in cli("list").stdout.splitlines()}
    assert {"causev", "scale-rule", "3e", "danube", "quick", "paper", "extended", "rivers"} <= names


def test_the_terminal_ends_with_the_leaderboard_in_40_lines(cli):
    lines = cli("run", "--replicates", 1, "-u", 0.9, "--bootstrap", 3).stdout.splitlines()
    assert len(lines) <= 40
    assert sum(line.startswith("tail-resit ") for line in lines) == 1
    assert lines[-2].startswith("Report: ")
    assert lines[-1].endswith("causev run rivers")
    assert len(cli("report", "runs/quick", "--verbose").stdout.splitlines()) > 100


def test_a_fair_run_with_the_papers_methods_fits_one_screen(cli):
    suite = """
        methods = ["causev", "lingam", "igci", "cam", "resit", "scaling"]
        scenarios = [{name = "storms", link = ["direct", "none"]}, "2d[parameter=4]"]
        rankings = {"simulated storms" = ["storms"]}
    """
    settings = "--replicates", 50, "--size", 600, "-u", 0.9
    said = cli("run", write("quick.toml", suite), *settings).stdout
    assert len(said.splitlines()) <= 24
    assert not re.search(r"calm|world|margins|shortcut|coin|control", said)
    run = benchmarks.load_run("runs/quick")
    own = run.results.query("method == 'igci' and scenario == '2d'")
    assert re.search(rf"^IGCI +{100 * own['success'].mean():.0f}$", said, re.MULTILINE)
    assert f"found {100 * run.leaderboard['detection'].max():.0f}% of the links" in said


def test_a_windows_console_and_a_path_with_spaces_and_accents():
    write("Données de l'été/ma méthode.py", PLUGINS.read_text())
    words = "-m", "Données de l'été/ma méthode.py:Spread", "--out", "Résultats à voir"
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    river().to_csv("é v.csv", index=False)
    for command, text in (
        (["run", "-s", "2d", *SMALLEST, *words], "Résultats à voir"),
        (["pair", "é v.csv", "a", "b", *words[:2]], "chi = "),
    ):
        done = subprocess.run([COMMAND, *command], capture_output=True, env=environment, check=True)
        assert text in done.stdout.decode("cp1252")
    assert set(pd.read_csv("Résultats à voir/results.csv")["status"]) == {"ok"}


def test_a_script_without_a_main_guard_under_the_spawn_start_method():
    code = """
import multiprocessing, benchmarks
multiprocessing.set_start_method("spawn")
def gap(x, y): return y.max() - x.max()
print(*benchmarks.run(methods=[gap], scenarios="2d", replicates=1).results["status"].unique())
"""
    assert succeed(sys.executable, write("script.py", code)).stdout.strip() == "ok"


def test_scoring_the_exported_files_by_hand_reproduces_a_run(cli):
    words = "-s", "2d", "-s", "gaussian", "-u", 0.9, "--replicates", 3
    cli("export", *words, "--out", "out")
    cli("run", *words, "-m", "igci", "--bootstrap", 0)
    index = pd.read_csv("out/index.csv")
    samples = (np.genfromtxt(f"out/{file}", delimiter=",", names=True) for file in index["file"])
    index["says"] = [get_method("igci").infer(s["x"], s["y"], 0.9).direction for s in samples]
    both = index.merge(
        pd.read_csv("runs/quick/results.csv"), on=["scenario", "parameter", "units", "replicate"]
    )
    causal = both[both["truth"] != "none"]
    assert (len(both), len(causal), causal["truth"].nunique()) == (30, 27, 2)
    assert list(causal["says"] == causal["truth"]) == list(causal["success"] == 1)
    write("out/samples/mine.txt", "")
    assert "Choose another --out" in cli("export", *words, "--out", "out", status=2).stderr


@pytest.mark.parametrize("kind", [[], ["--network"]])
def test_a_new_plugin_package_installs_and_passes_its_own_tests(kind, cli, tmp_path):
    cli("new", "tail-skew", *kind)
    offline = "--no-index", "--no-build-isolation", "--no-deps"
    succeed(sys.executable, "-m", "pip", "install", *offline, "--target", "site", "./tail-skew")
    done = succeed(sys.executable, "-m", "pytest", "tail-skew", PYTHONPATH=str(tmp_path / "site"))
    assert "2 passed" in done.stdout
    assert "exists" in cli("new", "tail-skew", status=2).stderr


def test_the_version(cli):
    assert cli("--version").stdout.split() == ["causev", metadata.version("causev")]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("run papre", "Did you mean 'paper'"),
        ("run absent.toml", "Check the path"),
        ("run -m causve", "Did you mean 'causev'"),
        ("run -u 1.5", "not a quantile level"),
        ("run --units metric", "native, random, standardised"),
        ("run --replicates 0", "'replicates'"),
        ("run --jobs 0", "'jobs'"),
        ("run --timeout -1", "'timeout'"),
        ("run --seed -1", "'seed'"),
        ("run --out file/run", "Cannot write"),
        ("report absent", "There is no run"),
        ("check nothing", "Unknown method"),
    ],
)
def test_a_bad_call_exits_2_with_the_cause(words, message, cli):
    write("file", "")
    done = cli(*words.split(), status=2)
    assert message in done.stderr
    assert not done.stdout


FAULTY = """import numpy as np

def helper(x):
    return np.linalg.inv(np.zeros((2, 2)))

def score(x, y):
    return helper(x)
"""


@pytest.mark.processes
def test_a_plugins_error_names_its_line_once_and_has_its_traceback_on_request(cli):
    write("mine.py", FAULTY)
    words = "run", "-m", "mine.py:score", "-s", "2d[parameter=2]", "--replicates", 3, "-j", 1
    done = cli(*words)
    assert (done.stdout + done.stderr).count("Singular matrix (mine.py, line 4)") == 1
    assert "Traceback" not in done.stdout + done.stderr
    said = cli(*words, "-v").stderr
    assert said.count("Traceback") == 1
    assert "return helper(x)" in said


def test_an_error_while_a_plugin_loads_names_its_line(cli):
    write("mine.py", FAULTY + "helper(1)\n")
    assert "(mine.py, line 4)" in cli("check", "mine.py:score", status=2).stderr


@pytest.mark.parametrize(
    ("method", "cure", "scenario"),
    [
        ("lead", "causev run series", "lagged-link"),
        ("matched-tail-coefficient", "-s measured-confounder-link", "measured-confounder-link"),
    ],
)
def test_not_applicable_says_what_would_make_it_apply(method, cure, scenario, cli):
    words = "run", "-m", method, "-m", "scale-rule", "--replicates", 1, "-u", 0.9
    assert cure in cli(*words, "-s", "2d").stdout
    assert "Not applicable" not in cli(*words, "-s", scenario).stdout


def test_a_users_title_keeps_its_grammar(cli):
    write("s.toml", 'scenarios = ["2d"]\n[rankings]\n"Held out" = ["2d"]')
    said = cli("run", "s.toml", "-m", "scale-rule", "--replicates", 1).stdout
    assert "On the samples of “Held out”, scale-rule" in said
    assert "the Held out" not in said + Path("runs/s/report.html").read_text("utf-8")
    assert list(pd.read_csv("runs/s/fairness.csv")["ranking"]) == ["Held out"]
