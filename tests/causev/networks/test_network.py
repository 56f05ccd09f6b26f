import itertools
from dataclasses import replace
from functools import cache
from itertools import permutations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy.signal import lfilter
from sklearn.metrics import roc_auc_score

from causev import PairwiseCausalMethod, get_method, infer_network
from causev.core.judging import judge
from causev.core.observations import observe
from causev.plots.layout import lay_out
from scenarios.river_network import simulate_river
from tests.support import HOSTILE, plugin, river


def network(stations, method="causev", **options):
    return infer_network(stations, method, **{"bootstrap": 39, "jobs": 1, "flow": True} | options)


def test_a_chain_is_found():
    found = network(river(), blocks="year")
    assert list(found.pairs["x"] + found.pairs["y"]) == ["ac", "ab", "cb"]
    assert set(found.graph.edges) == {("a", "b"), ("b", "c"), ("a", "c")}
    assert (found.edges["low"] > 0).all()
    assert found.edges["scale_rule_agrees"].all()
    assert found.cycles() == []
    assert list(found.compare([("a", "b"), ("b", "c")])["truth"]) == ["with"] * 3
    assert list(found.compare([("b", "a")])["truth"]) == ["outside", "against", "outside"]


@pytest.mark.parametrize("jobs", [1, 2])
def test_each_pair_is_what_infer_gives_whatever_the_gaps_and_jobs(jobs):
    stations = river()
    stations.loc[:60, "b"] = np.nan
    for row in network(stations, blocks="year", seed=3, jobs=jobs).pairs.itertuples():
        result = get_method("causev").infer(
            stations[row.x], stations[row.y], 0.9, bootstrap=39, blocks=stations["year"], seed=3
        )
        expected = result.score, result.interval.low, result.interval.high, result.rows
        assert (row.score, row.low, row.high, row.rows) == pytest.approx(expected, abs=1e-12)


def test_a_pair_that_cannot_be_judged_is_a_row_with_its_reason():
    stations = river().assign(flat=1.0, low=lambda table: -table["a"])
    pairs = network(stations).pairs.set_index(["x", "y"])
    assert "constant" in pairs.loc[("a", "flat"), "message"]
    assert "0 joint exceedances" in pairs.loc[("a", "low"), "message"]
    assert pairs["status"].value_counts().to_dict() == {"skipped": 7, "ok": 3}


def test_a_method_that_raises_gives_rows_too():
    found = network(river(), plugin("Raises"))
    (message,) = set(found.pairs["message"])
    assert message.startswith("RuntimeError: out of luck (plugins.py, line ")
    assert found.edges.empty


def test_cycles_are_reported():
    class Circular(PairwiseCausalMethod):
        def score(self, sample):
            return (round(sample.y.min() / 100) - round(sample.x.min() / 100) + 1) % 3 - 1

    found = network(
        pd.DataFrame({name: river()["a"] + 100 * n for n, name in enumerate("abc")}), Circular()
    )
    assert [sorted(cycle) for cycle in found.cycles()] == [["a", "b", "c"]]


def test_names_stay_text_in_every_file():
    found = network(river().set_axis(["year", *HOSTILE], axis=1))
    found.write("out")
    assert list(nx.read_graphml("out/network.graphml")) == HOSTILE
    assert "'=1+1" in set(pd.read_csv("out/edges.csv")["cause"])
    texts = [text.get_text() for text in found.plot(Figure().subplots()).texts]
    assert r"<b>a_b&\$x\$</b>" in texts


def test_the_danube_study(danube):
    """No edge runs against the river, and at least 27 of the 43 published ones are found."""
    method = get_method("causev-authors[levels=1,directions=800]")
    events = pd.read_csv(danube / "events.csv")
    river = nx.transitive_closure(nx.DiGraph(pd.read_csv(danube / "edges.csv").to_numpy().tolist()))
    scores = pd.read_csv(danube / "published_scores.csv")
    published = {(row.x, row.y) for row in scores.itertuples() if row.low > 0.5}
    published |= {(row.y, row.x) for row in scores.itertuples() if row.high < 0.5}
    assert len(published) == 43

    @cache
    def is_edge(cause, effect):
        """With `kept`, resampling ends once the verdict is settled, which spares most of it."""
        pair = observe(events[cause], events[effect], blocks=events["year"])
        pair = replace(pair, kept={}, one_unit=True)
        forward = judge(method, pair, 0.9, 0).score > 0
        return forward and judge(method, pair, 0.9, 0, resamples=300).significant

    assert not any(is_edge(lower, upper) for upper, lower in river.edges)
    assert sum(is_edge(*edge) for edge in published) >= 27
    # A network has just those edges.
    found = infer_network(
        events[["year", "s1", "s2", "s3", "s14"]], method, blocks="year", flow=True
    )
    expected = {edge for edge in permutations(found.stations, 2) if is_edge(*edge)}
    assert set(found.graph.edges) == expected != set()


@pytest.mark.processes
@pytest.mark.parametrize("name", ["Noise", "Coin"])
def test_random_answers_are_not_significant_and_follow_the_seed(name):
    found, again = (network(river(), plugin(name), bootstrap=199, jobs=jobs) for jobs in (1, 2))
    assert found.edges.empty
    assert found.pairs["score"].is_unique
    pd.testing.assert_frame_equal(found.pairs, again.pairs)


def test_the_false_discovery_rate_is_held_and_too_few_resamples_are_named():
    found = network(river(), "scale-rule", fdr=0.05, bootstrap=199)
    assert list(found.edges["p_value"]) == [0.01] * 3
    assert not found.notes
    coarse = network(river(), "scale-rule", fdr=0.01)
    assert coarse.edges.empty
    assert "no edge can be found. Use --bootstrap 599" in coarse.notes[0]


def test_a_pairwise_method_gives_a_tree_with_stabilities():
    edges = network(river(), "scale-rule", tree=True).edges
    assert list(edges["cause"]) == ["a", "b"]
    assert list(edges["stability"]) == [1, 1]


def chain(size=3000):
    shocks = np.random.default_rng(0).pareto(3, (3, size))
    b = np.roll(shocks[0], 1) + shocks[1]
    return pd.DataFrame(
        {"c": np.roll(b, 1) + shocks[2], "a": shocks[0], "b": b},
        pd.date_range("2000", periods=size),
    )


@pytest.mark.parametrize("method", ["tail-graph", "var-lingam", plugin("Follows")])
def test_a_network_method_finds_the_direct_links(method):
    found = infer_network(chain(), method, jobs=1)
    assert set(found.graph.edges) == {("a", "b"), ("b", "c")}
    counts = found.recovery([("a", "b"), ("c", "b")])
    assert [counts[key] for key in ("right", "reversed", "missed", "precision", "recall")] == [
        1,
        1,
        1,
        0.5,
        0.5,
    ]
    truth = [0, 1, 0, 1, 0, 0]
    assert counts["auroc"] == pytest.approx(roc_auc_score(truth, found.pairs["score"]))


def test_a_pairwise_method_with_time_uses_its_own_test_and_xarray_is_a_table():
    found = infer_network(chain().rename_axis("time").to_xarray(), "lead", bootstrap=0, jobs=1)
    assert set(found.graph.edges) == {("a", "b"), ("b", "c"), ("a", "c")}
    assert "p_value" in found.edges


def test_independent_autocorrelated_stations_get_no_links():
    def links(seed):
        series = lfilter([1], [1, -0.8], np.random.default_rng(seed).pareto(3, (20, 2000)))
        table = pd.DataFrame(series.T).add_prefix("s")
        return len(
            infer_network(
                table, "tail-graph", time=range(2000), bootstrap=20, seed=seed, jobs=1
            ).edges
        )

    assert sum(links(seed) == 0 for seed in range(10)) >= 9


def test_a_river_is_drawn_upstream_at_the_top_without_crossings():
    table, links = simulate_river(25, 1, np.random.default_rng(0))
    places = lay_out(list(table), links)
    assert len(set(places.values())) == 25
    assert all(places[a][1] == places[b][1] + 1 for a, b in links)
    for (a, b), (c, d) in itertools.combinations(links, 2):
        if places[a][1] == places[c][1]:
            assert (places[a][0] - places[c][0]) * (places[b][0] - places[d][0]) >= 0


@pytest.mark.parametrize("tree", [False, True])
def test_no_edge_follows_from_units_that_were_not_said_to_be_one(tree):
    assert len(network(river(), tree=tree).edges) >= 2
    found = network(river(), tree=tree, flow=False)
    assert found.edges.empty
    assert "--flow" in " ".join(found.notes)
    assert network(river(), None, flow=False).method == "causev-unit-free"
