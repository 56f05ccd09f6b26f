"""A simulated river: a random tree of gauges under shared weather."""

from typing import TYPE_CHECKING

import numpy as np

from causev import InputError, KnownNetwork, NetworkScenario, require_integer

from .series import delayed, remembered

if TYPE_CHECKING:
    import pandas as pd

_RUN_IN = 200


class SimulatedRiver(NetworkScenario):
    """A random tree of gauges with daily flows, under rain that crosses the basin.

    Parameters
    ----------
    stations, days : int
        The size of each river.
    flow : bool
        Whether all gauges have one unit. Otherwise each has a random one.
    """

    name = "simulated-river"

    def __init__(self, *, stations: int = 15, days: int = 7_305, flow: bool = False) -> None:
        self.stations = stations
        self.days = days
        self.flow = flow

    def validate(self) -> None:
        require_integer("stations", self.stations, 2, 1_000)
        require_integer("days", self.days, 100, 100_000)
        if not isinstance(self.flow, bool):
            raise InputError(f"'flow' must be true or false, not {self.flow!r}.")

    def simulate(self, rng: np.random.Generator) -> KnownNetwork:
        table, hours = simulate_flows(self.stations, self.sample_size or self.days, rng, self.flow)
        return KnownNetwork(table, list(hours), self.flow)


def simulate_river(
    stations: int, days: int, rng: np.random.Generator
) -> tuple["pd.DataFrame", list[tuple[str, str]]]:
    """Return the daily flows at the gauges, in random order and units, and their links."""
    table, hours = simulate_flows(stations, days, rng, False)
    return table, list(hours)


def simulate_flows(
    stations: int, days: int, rng: np.random.Generator, one_unit: bool
) -> tuple["pd.DataFrame", dict[tuple[str, str], float]]:
    """Return the daily flows at the gauges, in random order, and each link's travel hours.

    Rain is correlated over several links' distance, and fronts cross the basin in about a day, so
    gauges that share no water still rise together and one after another. Each gauge has a
    catchment with a quick and a slow store. Water takes 0.2 to 1.5 days to the next gauge, and is
    measured with an error of 3%.
    """
    import pandas as pd

    below = [-1] + [int(rng.integers(max(0, gauge - 5), gauge)) for gauge in range(1, stations)]
    places, bearings = np.zeros(stations, complex), np.zeros(stations)
    for gauge in range(1, stations):
        bearings[gauge] = bearings[below[gauge]] + rng.normal(0, 0.7)
        places[gauge] = places[below[gauge]] + np.exp(1j * bearings[gauge])
    rain = _rain(places, days + _RUN_IN, rng)
    flows, travel = np.zeros_like(rain), np.zeros(stations)
    for gauge in reversed(range(stations)):
        quick = rng.uniform(0.3, 0.8)
        runoff = (1 - quick) * remembered(rain[gauge], quick) + 0.02 * remembered(rain[gauge], 0.97)
        flows[gauge] += rng.lognormal(0, 0.5) * runoff
        if gauge:
            travel[gauge] = rng.uniform(0.2, 1.5)
            flows[below[gauge]] += _later(flows[gauge], travel[gauge])
    flows *= rng.lognormal(0, 0.03, flows.shape)
    flows *= 10 ** (rng.uniform(-3, 3, (stations, 1)) * (not one_unit))
    numbers = rng.permutation(stations)
    names = [f"g{number + 1}" for number in numbers]
    dates = pd.date_range("1980-01-01", periods=days, name="date")
    table = pd.DataFrame(flows.T[_RUN_IN:], dates, names).iloc[:, np.argsort(numbers)]
    return table, {(names[g], names[below[g]]): 24 * travel[g] for g in range(1, stations)}


def _rain(places: np.ndarray, days: int, rng: np.random.Generator) -> np.ndarray:
    correlation = np.exp(-np.abs(places[:, None] - places) / 8) + 1e-9 * np.eye(len(places))
    field = np.linalg.cholesky(correlation) @ rng.standard_normal((len(places), days))
    season = 0.3 * np.sin(2 * np.pi * np.arange(days) / 365.25)
    along = (places * np.exp(2j * np.pi * rng.random())).real
    arrivals = (along - along.min()) / np.ptp(along)
    wetness = np.sqrt(1 - 0.4**2) * remembered(field, 0.4) + season
    amounts = np.expm1(np.maximum(wetness, 0))
    return np.array([_later(row, late) for row, late in zip(amounts, arrivals, strict=True)])


def _later(values: np.ndarray, days: float) -> np.ndarray:
    whole, part = divmod(days, 1)
    return (1 - part) * delayed(values, int(whole)) + part * delayed(values, int(whole) + 1)
