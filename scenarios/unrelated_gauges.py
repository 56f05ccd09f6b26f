"""Gauges that share nothing but a calendar, on which every test should hold its level."""

from collections.abc import Callable, Sequence

import numpy as np

from causev import Pair, Scenario, require_choice

from .series import remembered

_FEATURES = ("memory", "seasons", "daily-cycles", "zeros", "ties")
#: For each step, how many make a day, and how many days a record has.
_STEPS = {"day": (1, 3_650), "hour": (24, 365)}


class UnrelatedGauges(Scenario):
    """Two rivers fed by independent rain, of which one is flashy and one slow.

    A third, independent gauge is handed over as a covariate.

    Parameters
    ----------
    feature : {"memory", "seasons", "daily-cycles", "zeros", "ties"}
        What else they have: nothing; a wet season three weeks apart; snowmelt that peaks three
        hours apart; beds that are dry most of the time; or values rounded to a few levels.
    step : {"day", "hour"}
        Ten years of days, or one year of hours.
    """

    name = "unrelated-gauges"
    null = True
    provides: Sequence[str] = ("time", "given")
    thresholds = (0.9,)
    parameter_name = "days of memory of Y"
    parameters = (10.0,)

    def __init__(self, *, feature: str = "memory", step: str = "day") -> None:
        self.feature, self.step = feature, step

    def validate(self) -> None:
        require_choice("feature", self.feature, _FEATURES)
        require_choice("step", self.step, list(_STEPS))

    def simulate(
        self, size: int, parameter: float, rng: np.random.Generator
    ) -> tuple[np.ndarray, ...]:
        memories = 1.5, max(parameter, 1), 3
        return tuple(self._gauge(size, days, late, rng) for late, days in enumerate(memories))

    def draw(self, parameter: float, threshold: float, rng: np.random.Generator) -> Pair:
        slots, days = _STEPS[self.step]
        x, y, other = self.simulate(self.sample_size or slots * days, parameter, rng)
        time = np.datetime64("2001-01-01", "h") + np.arange(len(x)) * (24 // slots)
        return Pair(x, y, time=time, given=other)

    def _gauge(self, size: int, memory: float, late: int, rng: np.random.Generator) -> np.ndarray:
        slots = _STEPS[self.step][0]
        days = np.arange(-50 * slots, size) / slots
        rain = (rng.random(len(days)) < 0.3 / slots) * rng.gamma(0.7, 8, len(days))
        if self.feature == "seasons":
            rain *= np.exp(1.2 * np.sin(2 * np.pi * (days - 21 * late) / 365.25))
        flow = remembered(rain, np.exp(-1 / (memory * slots))) / memory + 0.1
        flow *= np.exp(0.02 * rng.normal(size=len(days)))
        if self.feature == "daily-cycles":
            flow *= 1 + 0.3 * np.sin(2 * np.pi * (days - late / 8))
        flow = flow[-size:]
        if self.feature == "zeros":
            return np.maximum(flow - np.quantile(flow, 0.7), 0)
        return np.round(4 * flow / flow.mean()) if self.feature == "ties" else flow


def _read_every(days: int, flow: np.ndarray, joined: bool) -> np.ndarray:
    steps = np.arange(len(flow))
    return np.interp(steps, steps[::days], flow[::days]) if joined else flow[steps // days * days]


#: What is added on some days, from 0 to 1.
_OF_BOTH: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "trend": lambda days: np.linspace(0, 1, len(days)),
    "jump": lambda days: 1.0 * (np.arange(len(days)) > 0.4 * len(days)),
    "weekend-dip": lambda days: 1.0 * np.is_busday(days),
    "weekly": lambda days: 1.0 * np.is_busday(days, weekmask="Mon"),
    "monthly": lambda days: 1.0 * (days == days.astype("M8[M]")),
}
_OF_ONE: dict[str, Callable[[np.ndarray, np.random.Generator], np.ndarray]] = {
    "noise": lambda flow, rng: flow + rng.normal(0, flow.std(), len(flow)),
    "rounded": lambda flow, rng: np.round(flow / (2 * flow.std())),
    "carried-forward": lambda flow, rng: _read_every(5, flow, joined=False),
    "interpolated": lambda flow, rng: _read_every(10, flow, joined=True),
    "smoothed": lambda flow, rng: np.convolve(flow, np.full(7, 1 / 7), "same"),
    "running-total": lambda flow, rng: flow.cumsum(),
}


class FlawedGauges(UnrelatedGauges):
    """Two such rivers over ten years of days, whose records have a flaw that can fake a lead.

    Parameters
    ----------
    flaw : str
        Of both records: a ``trend``; a ``jump`` on the same day; a ``weekend-dip``; or a peak,
        ``weekly`` or ``monthly``, that comes a day earlier in X. Of X alone: ``noise``; being
        ``rounded``; being read every fifth day and ``carried-forward``, or every tenth and
        ``interpolated``; being ``smoothed`` by a centred mean of a week; or a ``running-total``.
    """

    name = "flawed-gauges"
    provides = ("time",)

    def __init__(self, *, flaw: str = "trend") -> None:
        super().__init__()
        self.flaw = flaw

    def validate(self) -> None:
        require_choice("flaw", self.flaw, [*_OF_BOTH, *_OF_ONE])

    def draw(self, parameter: float, threshold: float, rng: np.random.Generator) -> Pair:
        clean = super().draw(parameter, threshold, rng)
        x, y, days = clean.x, clean.y, clean.time.astype("M8[D]")
        if self.flaw in _OF_ONE:
            return Pair(_OF_ONE[self.flaw](x, rng), y, time=days)
        shape = _OF_BOTH[self.flaw]
        later = days - 1 if self.flaw in ("weekly", "monthly") else days
        return Pair(x + 6 * x.std() * shape(days), y + 3 * y.std() * shape(later), time=days)
