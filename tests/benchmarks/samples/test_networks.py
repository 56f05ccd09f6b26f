"""Networks as samples of the one runner."""

import itertools
import json

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import roc_auc_score

import benchmarks
import causev
from causev import InputError, KnownNetwork, NetworkScenario
from scenarios.river_network import simulate_flows
from tests.support import HOSTILE, assert_same_results, small_run, write

SMALL = "simulated-river[stations=5,days=400,flow=true]"


class Chain(NetworkScenario):
    """Gauges whose means are 1, 2, 30 and 4, along one stem."""

    def networks(self):
        noise = np.random.default_rng(0).normal(0, 0.01, (200, 4))
        names = [*HOSTILE, "d"]
        series = pd.DataFrame(noise + np.array([1, 2, 30, 4]), columns=names)
        return [KnownNetwork(series, list(itertools.pairwise(names)), True, "chain")]


def next_larger(table):
    means = table.values.mean(axis=0)
    return np.where(means[:, None] < means, means[:, None] - means, np.nan)


def test_accuracy_and_auroc_are_what_a_hand_count_gives():
    run = small_run(methods=[next_larger, "var"], scenarios=[Chain()])
    board = run.leaderboard.set_index("method")
    weights = np.nan_to_num(
        next_larger(causev.TailTable(Chain().networks()[0].series.to_numpy())), nan=-99
    )
    others = ~np.eye(4, dtype=bool)
    expected = roc_auc_score(np.eye(4, k=1)[others], weights[others])
    assert board.loc["next_larger", ["accuracy", "auroc"]].tolist() == pytest.approx(
        [1 / 3, expected]
    )
    assert board.loc["var", ["accuracy", "auroc"]].isna().all()  # There are no dates.
    assert run.summary.loc[0, ["replicates", "auroc"]].tolist() == pytest.approx([1, expected])
    details = json.loads(run.results["details"][0])
    assert [link[4] for link in details["links"]] == pytest.approx(
        [1 / 2, 2 / 30, 30 / 4], rel=0.01
    )
    page = run.write_report("out").read_text("utf-8")
    assert "&lt;b&gt;a_b" in page
    assert "<b>a_b" not in page


@pytest.mark.slow
def test_stations_are_shuffled_and_flow_is_told():
    def first(table):
        assert table.flow
        return np.eye(5, k=1)

    class Ordered(NetworkScenario):
        provides = ()

        def simulate(self, rng):
            series = pd.DataFrame(rng.random((9, 5)), columns=list("abcde"))
            return KnownNetwork(series, list(zip("abcd", "bcde", strict=True)), True)

    board = small_run(methods=[first], scenarios=[Ordered()], replicates=100).leaderboard
    assert 0.1 < board["accuracy"][0] < 0.3  # Chance is a fifth.
    assert 0.45 < board["auroc"][0] < 0.55


@pytest.mark.processes
def test_a_time_out_keeps_its_links_in_the_denominator():
    write("slow.py", "import time\ndef slow(table): time.sleep(60)")
    write("t.csv", "a,b,c,d\n1,2,3,4\n2,3,5,6\n3,5,6,9\n")
    write("e.csv", "cause,effect\na,b\nb,c\nc,d\n")
    scenarios = ["table-network[file=t.csv,edges=e.csv]", SMALL]
    run = small_run(methods=["slow.py:slow"], scenarios=scenarios, replicates=1, timeout=0.3)
    assert run.results[["status", "weight", "success"]].to_numpy().tolist() == [
        ["timeout", 3, 0],
        ["timeout", 4, 0],
    ]


def test_a_resumed_run_has_the_same_rows_and_a_method_for_pairs_enters():
    both = {
        "methods": ["size-tree", "whole-lead"],
        "scenarios": [SMALL, "lagged-link[parameter=0.6]"],
    }
    small_run(**both, replicates=2, out="run")
    resumed = small_run(**both, out="run", report=True)
    assert_same_results(resumed.results, small_run(**both, jobs=2).results)
    assert resumed.info["computations"][-1]["calls"] == 8
    statuses = resumed.results.groupby(["scenario", "method"], observed=True)["status"].first()
    assert list(statuses) == ["ok", "ok", "skipped", "ok"]
    assert_same_results(benchmarks.load_run("run", everything=True).results, resumed.results)


@pytest.mark.slow
def test_a_fitted_method_is_told_which_river_to_leave_out():
    class Fitted(causev.NetworkMethod):
        knows = "chain"

        def leaving_out(self, river):
            self.knows = self.knows.replace(river, "")
            return self

        def weights(self, table):
            assert not self.knows
            return next_larger(table)

    assert list(small_run(methods=[Fitted()], scenarios=[Chain()]).results["status"]) == ["ok"]


@pytest.mark.processes
def test_offline_the_simulated_rivers_run_and_the_rest_is_named(cli):
    done = cli("run", "networks", "--replicates", 1, "-m", "size-tree", "-m", "var")
    assert "Left out" in done.stdout
    assert "Links found on the simulated rivers: 28 links" in done.stdout


def test_a_users_table_is_a_scenario_and_can_be_exported(cli):
    table, hours = simulate_flows(4, 200, np.random.default_rng(0), True)
    table.to_csv("t.csv")
    pd.DataFrame(list(hours), columns=["cause", "effect"]).to_csv("e.csv", index=False)
    cli("export", "-s", "table-network[file=t.csv,edges=e.csv,flow=true]", "--out", "out")
    row = pd.read_csv("out/index.csv").iloc[0]
    sample = pd.read_csv(f"out/{row['file']}")
    names = {name: (table.iloc[0] - sample[name][0]).abs().idxmin() for name in sample}
    assert {tuple(map(names.get, link.split("->"))) for link in row["truth"].split()} == set(hours)
    assert json.loads(row["details"]) == {"flow": True, "step_days": 1}


@pytest.mark.slow
def test_causalrivers_protocol_gives_the_published_figure(downloads):
    def larger(table):
        return np.less.outer(*[np.nanmean(table.values, axis=0)] * 2)

    run = small_run(methods=[larger], scenarios=["river-network[name=elbe-flood,subgraphs=5]"])
    assert len(run.results) == 2139
    assert 0.66 < run.leaderboard["auroc"][0] < 0.72


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"methods": ["var"]}, "causev run networks"),
        ({"scenarios": [SMALL], "units": ["swapped"]}, "no two margins"),
        ({"scenarios": ["table-network[file=a,edges=b,flw=true]"]}, "flow"),
    ],
)
def test_a_mistake_is_explained(changes, message):
    with pytest.raises(InputError, match=message):
        small_run(**changes)
