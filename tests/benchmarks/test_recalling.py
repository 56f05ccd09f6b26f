"""From a result back to its sample."""

import re
import traceback
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import benchmarks
from causev import Dataset, InputError, KnownNetwork
from tests.support import river, small_run, write

MINE = """
import numpy as np
import pandas as pd
import causev

def gap(x, y):
    return np.mean(x * (y - y.mean()) ** 2) - np.mean(y * (x - x.mean()) ** 2)

def chain(size, rng):
    x = rng.exponential(size=size)
    return x, x + rng.exponential(size=size)

def negate(values, rng):
    return values * rng.choice([1, -1], len(values), p=[0.9, 0.1])

def stuck(size):
    return chain(size, np.random.default_rng(0))

def idle(values):
    return values

def spread(values, rng):
    return values + values.std() * rng.normal(size=len(values))

flows = np.random.default_rng(0).exponential(size=(400, 3)).cumsum(axis=1)
data = causev.Dataset(pd.DataFrame(flows, columns=list("abc")), [("a", "b"), ("b", "c")], "", "")
"""
TABLE = "file=river.csv,edges=edges.csv"


@pytest.fixture(autouse=True)
def files():
    write("mine.py", MINE)
    river(400).drop(columns="year").to_csv("river.csv", index=False)
    write("edges.csv", "cause,effect\na,b\nb,c\n")


@pytest.mark.parametrize(
    "settings",
    [
        {"units": ["native", "random", "standardised", "swapped"]},
        {"scenarios": ["storms"], "flaws": ["none", "lost-peaks", "mine.py:negate"]},
        {"scenarios": ["gaussian[parameter=0.5]"], "sizes": [300], "bootstrap": 0},
        {"scenarios": ["lagged-link"], "sizes": [300], "tail": "lower", "replicates": 1},
        {"scenarios": ["measured-confounder-link"], "sizes": [300], "replicates": 1},
        {"scenarios": ["mine.py:chain"], "exceedances": [20, 30]},
        {"scenarios": ["mine.py:data"]},
        {"scenarios": [f"table[{TABLE}]"], "flaws": ["noise"]},
    ],
    ids=str,
)
def test_a_sample_gives_its_stored_score(settings):
    made = small_run(**{"methods": ["mine.py:gap"], "out": "run", "replicates": 2} | settings)
    namespace = {}
    exec(MINE, namespace)
    for run in made, benchmarks.load_run("run"):
        assert (run.results["status"] == "ok").all()
        for row, score in run.results["score"].items():
            pair = run.sample(row)
            assert namespace["gap"](pair.x, pair.y) == pytest.approx(score, rel=1e-9)
            assert run.replay(row, namespace["gap"]) == score


@pytest.mark.parametrize("scenario", [f"table-network[{TABLE}]", "simulated-river"])
def test_a_network_comes_back_too(scenario):
    small_run(methods=["size-tree"], scenarios=[scenario], out="run", replicates=1)
    run = benchmarks.load_run("run")
    network = run.sample(0)
    assert isinstance(network, KnownNetwork)
    assert len(network.edges) == run.results.loc[0, "weight"]
    assert run.replay(0, "size-tree") == run.results.loc[0, "success"]


def test_pooled_seeds_and_random_rows_are_replayed():
    for seed in 1, 2:
        small_run(methods=["igci[rows=random]"], seed=seed, out=f"run{seed}", replicates=2)
    run = benchmarks.load_run(["run1", "run2"])
    assert [run.replay(row, "igci[rows=random]") for row in range(4)] == list(run.results["score"])


@pytest.mark.parametrize("change", ["x + rng", "p=[0.9, 0.1]"])
def test_a_changed_scenario_or_flaw_is_refused(change):
    small_run(scenarios=["mine.py:chain"], flaws=["mine.py:negate"], out="run")
    (carried,) = Path("run").glob("code/*/mine.py")
    write(carried, MINE.replace(change, change.replace("x", "2 * x").replace("0.9, 0.1", ".5, .5")))
    with pytest.raises(InputError, match="no longer gives the sample"):
        benchmarks.load_run("run").sample(0)


def test_changed_data_are_refused():
    small_run(scenarios=[f"table[{TABLE}]"], out="run")
    river(401).drop(columns="year").to_csv("river.csv", index=False)
    with pytest.raises(InputError, match="no longer gives the sample"):
        benchmarks.load_run("run").sample(0)


def test_failures_are_the_wrong_rows_with_the_most_confident_first():
    run = small_run(methods=["mine.py:gap", "scale-rule"], scenarios=["storms"], replicates=20)
    failed, own = run.failures("gap"), run.results[run.results["method"] == "gap"]
    assert len(failed) > 1
    pd.testing.assert_frame_equal(failed, own[own["success"] == 0].sort_values("score"))
    assert (failed["score"] < 0).all()
    with pytest.raises(InputError, match="no such row"):
        run.sample(-1)


def test_a_replay_prints_and_raises_in_this_process(capsys):
    def broken(x, y):
        print("here")
        return 1 / 0

    with pytest.raises(ZeroDivisionError) as caught:
        small_run().replay(0, broken)
    assert traceback.extract_tb(caught.tb)[-1].name == "broken"
    assert capsys.readouterr().out == "here\n"


def test_the_reports_lines_bring_back_the_mistakes(cli):
    cli("run", "-m", "mine.py:gap", "--focus", "gap", "-s", "storms", "--replicates", 3)
    page = Path("runs/quick/report.html").read_text("utf-8")
    code = re.search(r"<pre>(import benchmarks.*?)</pre>", page, re.DOTALL)[1]
    namespace = {}
    exec(code.replace("&#39;", "'") + "\n" + MINE, namespace)
    assert namespace["gap"](namespace["pair"].x, namespace["pair"].y) < 0
    assert "most confident mistakes" in page


def test_a_report_runs_none_of_a_folders_code(cli):
    small_run(methods=["mine.py:gap"], scenarios=["mine.py:chain"], focus="gap", out="run")
    (carried,) = Path("run").glob("code/*/mine.py")
    write(carried, MINE + "open('touched', 'w').close()")
    cli("report", "run")
    assert "run.sample(" in Path("run/report.html").read_text("utf-8")
    assert not Path("touched").exists()


def test_a_run_shows_itself_and_takes_a_data_set():
    data = Dataset(river(400), [("a", "b"), ("b", "c")], "rivers", "")
    methods = [{"name": "scale-rule", "label": "<b>x</b>"}]
    run = small_run(
        methods=methods, scenarios=[{"name": data, "label": "ours"}], thresholds=[0.8, 0.9]
    )
    assert "&lt;b&gt;x" in run._repr_html_()
    assert "<b>" not in run._repr_html_()
    figure = run.plot("threshold", scenario="ours")
    assert isinstance(figure, Figure)
    np.testing.assert_array_equal(figure.axes[0].lines[0].get_xydata(), [[0.8, 100], [0.9, 100]])


@pytest.mark.parametrize(
    ("plugin", "failing"),
    [
        *(
            (name, [])
            for name in ("2d", "capped", "mine.py:chain", "mine.py:negate", "mine.py:data")
        ),
        ("mine.py:stuck", ["varies"]),
        ("mine.py:idle", ["changes"]),
        ("mine.py:spread", ["gaps"]),
    ],
)
def test_check_takes_scenarios_and_flaws(cli, plugin, failing):
    lines = cli("check", plugin, status=len(failing)).stdout.splitlines()
    assert len(lines) == 3
    assert [line.split()[1] for line in lines if line.startswith("FAIL")] == failing
