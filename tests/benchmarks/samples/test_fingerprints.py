import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.samples.fingerprints import (
    network_fingerprint,
    pair_fingerprint,
    station_fingerprints,
    variable_fingerprint,
)
from causev import Pair

LAWS = {
    "normal": lambda rng, size: rng.normal(size=size),
    "very heavy": lambda rng, size: rng.pareto(0.7, size),
    "far from 0": lambda rng, size: 1e4 + rng.normal(size=size),
    "tiny": lambda rng, size: 1e-20 * rng.exponential(size=size),
    "counts": lambda rng, size: rng.poisson(3, size) * 1.0,
    "mostly dry": lambda rng, size: rng.exponential(size=size) * (rng.random(size) < 0.2),
    "ranks": lambda rng, size: rng.permutation(size) / size,
}


@st.composite
def pairs(draw):
    rng, size = np.random.default_rng(draw(st.integers(0, 999))), draw(st.integers(100, 3000))
    return rng, *(LAWS[draw(st.sampled_from(list(LAWS)))](rng, size) for _ in "xy")


@given(pairs())
def test_last_bits_names_gaps_and_the_order_of_rows_change_nothing(drawn):
    rng, x, y = drawn
    own = pair_fingerprint(Pair(x, y))
    blurred = [values * (1 + 4e-16 * rng.integers(-2, 3, len(x))) for values in (x, y)]
    assert pair_fingerprint(Pair(*blurred, "a->b", weight=2)) == own
    order = rng.permutation(len(x))
    assert pair_fingerprint(Pair(np.append(x[order], 5), np.append(y[order], np.nan))) == own
    assert variable_fingerprint(
        np.append(np.nan, x.std() - 1000 * blurred[0])
    ) == variable_fingerprint(x)


@given(pairs())
def test_other_values_give_another_fingerprint_even_with_the_same_ranks_or_margins(drawn):
    rng, x, y = drawn
    order, time = rng.permutation(len(x)), np.arange(len(x))
    one_changed = np.where(time == 7, x + x.std(), x)
    variants = [
        *(Pair(*columns) for columns in [(x, y), (x, 1.01 * y), (x + x.std(), y), (x, y[order])]),
        Pair(one_changed, y),
        Pair(x, y, time=time),
        Pair(x[order], y[order], time=time),
        Pair(x, y, given=time),
        Pair(x, y, given=order),
    ]
    found = {*map(pair_fingerprint, variants), pair_fingerprint(Pair(x, y), (1, -1))}
    assert len(found) == len(variants) + 1
    assert variable_fingerprint(x) != variable_fingerprint(x[order])


@pytest.mark.parametrize("x", [["a", "b"], [1.0, np.inf], [1.0]])
def test_what_no_method_can_get_has_no_fingerprint(x):
    assert pair_fingerprint(Pair(x, [1.0, 2.0])) == ""


def test_a_network_is_its_values_and_links_under_any_names():
    table = pd.DataFrame(np.random.default_rng(0).exponential(size=(50, 3)), columns=list("abc"))

    def of(series, *links):
        return network_fingerprint(station_fingerprints(series), list(links), "upper")

    assert of(table, ("a", "b")) == of(table[["c", "b", "a"]].add_prefix("x"), ("xa", "xb"))
    assert len({of(table, ("a", "b")), of(table, ("b", "a")), of(2 * table, ("a", "b"))}) == 3
