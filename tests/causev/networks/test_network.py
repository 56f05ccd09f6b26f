import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from causev import PairwiseCausalMethod, get_method, infer_network
from tests.support import HOSTILE, plugin, river


def network(stations, method="causev", **options):
    return infer_network(stations, method, **{"bootstrap": 39, "jobs": 1} | options)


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
    assert set(found.pairs["message"]) == {"RuntimeError: out of luck"}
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
    method = "causev-authors[levels=1,directions=800]"
    found = infer_network(pd.read_csv(danube / "events.csv"), method, blocks="year")
    edges = found.compare(pd.read_csv(danube / "edges.csv").itertuples(index=False))
    scores = pd.read_csv(danube / "published_scores.csv")
    published = {(row.x, row.y) for row in scores.itertuples() if row.low > 0.5}
    published |= {(row.y, row.x) for row in scores.itertuples() if row.high < 0.5}
    assert len(published) == 43
    assert "against" not in set(edges["truth"])
    assert len(published & set(found.graph.edges)) >= 27
