import numpy as np
import pytest
from scipy.signal import lfilter

from causev import TailTable, get_method
from causev.networks.travel import lags
from scenarios.river_network import simulate_flows

CHAIN = np.array([1, -1])


def flow(size, rng, memory=0.8, wet=0.2):
    return 1 + lfilter([1], [1, -memory], rng.exponential(size=size) * (rng.random(size) < wet))


def test_the_right_links_of_simulated_rivers_have_their_times_within_half_a_step():
    errors = []
    for seed in range(20):
        frame, hours = simulate_flows(12, 3650, np.random.default_rng(seed), True)
        table = TailTable(frame.to_numpy(copy=True), flow=True)
        outflows, names = get_method("river-tree").river(table).outflows, list(frame)
        for cause, lag, effect in zip(
            names, lags(table.values, 1, outflows), outflows, strict=True
        ):
            if effect >= 0 and (cause, names[effect]) in hours:
                errors.append(lag - hours[cause, names[effect]] / 24 if lag > 0 else np.inf)
    assert np.mean(np.abs(errors) <= 0.5) >= 0.9


@pytest.mark.parametrize("steps", [1, 4, 96], ids=["quarter hours", "hours", "days"])
def test_the_same_travel_time_is_found_at_any_step(steps):
    rng, size = np.random.default_rng(0), 96 * 500
    upper = flow(size, rng, 0.99, 0.003)
    cycle = np.sin(2 * np.pi * np.arange(size) / 96)
    pair = np.column_stack(
        [upper + cycle, np.roll(upper, 30) + flow(size, rng, 0.99, 0.001) + cycle]
    )
    pair = (pair + rng.normal(0, 0.02, pair.shape)).reshape(-1, steps, 2).mean(axis=1)
    pair[rng.random(pair.shape) < 0.01] = np.nan
    assert lags(pair, steps / 96, CHAIN)[0] * steps == pytest.approx(30, abs=max(steps / 4, 0.5))


def test_there_is_seldom_a_time_between_unrelated_gauges_and_none_in_a_short_record():
    rng = np.random.default_rng(0)
    pairs = (np.column_stack([flow(1500, rng), flow(1500, rng)]) for _ in range(60))
    assert np.isnan([lags(pair, 1, CHAIN)[0] for pair in pairs]).mean() >= 0.85
    upper = flow(40, rng)
    assert np.isnan(lags(np.column_stack([upper, np.roll(upper, 1)]), 1, CHAIN)).all()
