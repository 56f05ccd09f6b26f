"""A method as a function, an R function and a program."""

import functools
import pickle
import shutil
import sys
from pathlib import Path

import numpy as np
import psutil
import pytest

from causev import InputError, check_method, get_method, get_scenario
from causev.plugins.packing import pack
from tests.support import alive, causal_pair, python, small_run, with_r, write

PYTHON = """
import causev

def gap(x, y, weight=1):
    "Compares the largest values."
    return weight * (y.max() - x.max())

class Gap(causev.PairwiseCausalMethod):
    def score(self, sample):
        return sample.y.max() - sample.x.max()
"""
R = """
source("helper.R")
gap <- function(x, y, my.weight = 1) {
  print("chatter"); message("chatter"); system("echo chatter"); warning("chatter")
  my.weight * (top(y) - top(x))
}
noise <- function(x, y) rnorm(1)
level <- function(x, y, threshold, time, given, word, flag = FALSE) {
  stopifnot(word == "é \\"", isTRUE(flag), inherits(time, "POSIXct"), is.na(x[2]), ncol(given) == 2)
  threshold + given[3, 2]
}
fails <- function(x, y) stop("no luck")
skips <- function(x, y) stop(errorCondition("not mine", class = "causev_skip"))
words <- function(x, y) "x causes y"
quits <- function(x, y) quit(status = 0)
hangs <- function(x, y) { cat(Sys.getpid(), "\\n", file = "pids", append = TRUE); repeat {} }
"""
PROGRAM = """
import csv, sys
rows = list(csv.DictReader(sys.stdin))
print("chatter", file=sys.stderr)
print(max(float(row["y"]) for row in rows) - max(float(row["x"]) for row in rows))
"""


def command(*words):
    return "command[run='{}']".format(
        " ".join(f'"{word}"' for word in (Path(sys.executable).as_posix(), "-S", *words))
    )


@pytest.fixture(autouse=True)
def _files():
    write("own/m.py", PYTHON)
    write("own/m.R", R)
    write("own/helper.R", "top <- function(values) max(values)")
    write("own/a program.py", PROGRAM)


@with_r
def test_one_method_in_four_forms_gives_the_same_scores_and_passes_the_checks():
    forms = ["own/m.py:Gap", "own/m.py:gap", "own/m.R:gap[label=r]", command("own/a program.py")]
    scores = small_run(methods=forms).results["score"].to_numpy().reshape(4, 4)
    assert (scores == scores[:, :1]).all()
    assert len(set(scores[:, 0])) == 4
    assert all(
        check.passed for form in forms for check in check_method(form.replace("[label=r]", ""))
    )


def test_a_function_gets_what_it_names_and_its_other_keywords_are_options():
    def method(x, y, rng, threshold, given=None, *, shift=0):
        x.sort()
        return threshold + shift + (rng.random() if given is None else given[0, 0])

    x, y = causal_pair()
    assert get_method(method, shift=2).infer(x, y, 0.5, given=y).score == 2.5 + y[0]
    assert (
        get_method(method).infer(x, y, 0.5, seed=3).score == 0.5 + np.random.default_rng(3).random()
    )
    assert get_method(functools.partial(method, shift=1)).label == "method"
    assert get_method("own/m.py:gap[weight=2]").label == "gap[weight=2]"
    with pytest.raises(InputError, match="Did you mean 'shift'"):
        get_method(method, shfit=1)
    with pytest.raises(InputError, match=r"must take \(x, y\)"):
        get_method(lambda: 1)


def test_a_scenario_may_be_a_function_and_a_closure_is_part_of_the_fingerprint():
    def scenario(size, rng, parameter=0.5):
        x = rng.exponential(size=size)
        return x, x**2 + rng.normal(0, parameter, size)

    def signed(sign):
        return lambda x, y: sign * (y.max() - x.max())

    assert get_scenario(scenario).parameters == (0.5,)
    rates = [
        small_run(methods=[signed(s)], scenarios=[scenario], out="run").summary["success_rate"][0]
        for s in (1, -1)
    ]
    assert rates == [1, 0]


@with_r
def test_r_gets_options_time_and_covariates():
    x, y = causal_pair(50)
    assert get_method("own/m.R:gap[my_weight=2]").infer(x, y).score == 2 * (y.max() - x.max())
    days = np.datetime64("2001-01-01") + np.r_[0, 2:51]
    method = get_method("own/m.R:level", word='é "', flag=True)
    assert method.infer(x, y, 0.5, time=days, given=np.column_stack([x, y])).score == 0.5 + y[1]
    with pytest.raises(InputError, match="Did you mean 'gap'"):
        get_method("own/m.R:gaps")


@with_r
@pytest.mark.processes
def test_each_fault_in_r_costs_its_own_rows_and_leaves_no_process():
    faults = {
        "fails": "Error in R: no luck",
        "skips": "not mine",
        "words": "not one number",
        "quits": "R ended",
        "hangs": "no answer within",
    }
    methods = [f"own/m.R:{name}" for name in (*faults, "noise")]
    results = small_run(methods=methods, replicates=2, timeout=1.5).results
    for name, message in faults.items():
        assert results.loc[results["method"] == name, "message"].str.contains(message).all()
    assert list(results["status"][:6]) == ["error", "skipped", "error", "error", "timeout", "ok"]
    noise = list(results.loc[results["method"] == "noise", "score"])
    assert noise == list(small_run(methods=methods[-1:], replicates=2, jobs=2).results["score"])
    assert len(set(np.abs(noise))) == 2
    numbers = map(int, Path("pids").read_text().split())
    assert not any(
        psutil.pid_exists(number) and alive(psutil.Process(number)) for number in numbers
    )


@pytest.mark.parametrize(
    ("form", "file", "edit"),
    [
        pytest.param("own/m.R:gap", "own/helper.R", "top <- function(v) -max(v)", marks=with_r),
        (command("own/a program.py"), "own/a program.py", "print(0)"),
    ],
    ids=["R", "program"],
)
def test_an_edit_is_computed_again_and_the_files_travel(form, file, edit):
    assert small_run(methods=[form], out="run").summary["success_rate"][0] == 1
    assert len(small_run(methods=[form], out="run").info["computations"]) == 1
    write("packed", pickle.dumps(pack(get_method(form))))
    write(file, edit)
    assert small_run(methods=[form], out="run").summary["success_rate"][0] == 0
    shutil.rmtree("own")
    code = (
        "import pickle; method = pickle.load(open('packed', 'rb')).open(); "
        "print(method.infer(range(20), range(3, 23)).score)"
    )
    assert python(code) == "3.0"


def test_without_r_one_sentence_says_what_to_install(cli, monkeypatch):
    monkeypatch.setenv("PATH", "")
    assert "r-base-core" in cli("check", "own/m.R:gap", status=2).stderr


def test_a_programs_faults_and_that_no_shell_reads_its_words():
    write(
        "p.py",
        "import sys; print(sys.argv[1]); sys.stderr.write('why'); sys.exit(int(sys.argv[2]))",
    )
    forms = [command("p.py", *words) for words in (("1; touch made", 0), (1, 3), (1, 77))]
    results = small_run(methods=forms, replicates=1).results
    assert list(results["status"]) == ["error", "error", "skipped"]
    assert "printed '1; touch made'" in results["message"][0]
    assert results["message"][1] == "The program ended with status 3. why"
    with pytest.raises(InputError, match="no program"):
        get_method('command[run="./absent"]')
