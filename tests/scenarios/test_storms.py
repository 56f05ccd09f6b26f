import numpy as np
import pytest
from scipy.stats import spearmanr

from causev import InputError, TailSample, get_scenario
from scenarios.mechanisms import KINDS


def draws(count, **options):
    scenario = get_scenario("storms", **options)
    return [scenario.draw(0.85, 0.95, np.random.default_rng(seed)) for seed in range(count)]


@pytest.mark.parametrize("mechanism", KINDS)
def test_each_mechanism_has_the_stated_tail_dependence(mechanism):
    pairs = draws(20, mechanism=mechanism)
    chi = [TailSample(pair.x, pair.y, 0.95).chi for pair in pairs]
    assert 0.35 < min(chi) < 0.55 < 0.7 < max(chi) < 0.9
    assert {(len(pair.x), pair.details["mechanism"]) for pair in pairs} == {(2000, mechanism)}
    assert min(min(pair.x.min(), pair.y.min()) for pair in pairs) > 0


@pytest.mark.parametrize(("calm", "related"), [("unrelated", False), ("confounded", True)])
def test_the_calm_rows_lie_below_the_storms_and_follow_their_own_law(calm, related):
    correlations = []
    for pair in draws(20, calm=calm):
        share = pair.details["storms"]
        assert 0.15 <= share <= 0.3
        low = (pair.x < np.quantile(pair.x, 1 - share)) & (pair.y < np.quantile(pair.y, 1 - share))
        assert low.mean() > 0.97 - share - 0.2 * share
        correlations.append(spearmanr(pair.x[low], pair.y[low]).statistic)
    assert np.median(correlations) > 0.3 if related else abs(np.median(correlations)) < 0.05


@pytest.mark.parametrize("size", [10, 137, 6000])
def test_any_size_can_be_drawn(size):
    rng = np.random.default_rng(0)
    x, y = get_scenario("storms", calm="reversed").simulate(size, 0.85, rng)
    assert len(set(x)) == len(set(y)) == size


def test_a_misspelt_world_is_refused():
    with pytest.raises(InputError, match="Did you mean 'reversed'"):
        get_scenario("storms[calm=reverse]")
