import networkx as nx
import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from causev import heaviest_tree


@settings(max_examples=150)
@given(st.integers(2, 9), st.integers(0, 10**6), st.sampled_from([0, 0.3, 0.8]))
def test_the_tree_is_networkxs(size, seed, ruled_out):
    rng = np.random.default_rng(seed)
    weights = np.where(rng.random((size, size)) < ruled_out, np.nan, rng.normal(size=(size, size)))
    allowed = [(i, j) for i, j in np.argwhere(~np.isnan(weights)) if i != j]
    graph = nx.DiGraph([(j, i, {"weight": 100 + weights[i, j]}) for i, j in allowed])
    theirs = {(i, j) for j, i in nx.maximum_branching(graph).edges}
    assert {(i, j) for i, j in enumerate(heaviest_tree(weights)) if j >= 0} == theirs
