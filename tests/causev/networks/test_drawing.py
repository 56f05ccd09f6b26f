import itertools

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from causev.plots.river import courses


@given(st.integers(1, 40), st.integers(0, 999))
def test_each_gauge_stands_above_its_outflow_and_no_link_runs_through_another_gauge(size, seed):
    rng = np.random.default_rng(seed)
    outflows = {str(n): str(rng.integers(n)) for n in range(1, size) if rng.random() < 0.9}
    places = courses([str(n) for n in rng.permutation(size)], outflows)
    rows = {place.name: row for row, place in enumerate(places)}
    assert len(rows) == size
    assert all(rows[cause] < rows[effect] for cause, effect in outflows.items())
    for upper, other in itertools.combinations(places, 2):
        if upper.outflow and rows[other.name] < rows[upper.outflow]:
            assert other.lane > upper.lane
