"""Daily series, with a link from X to Y and without one.

In two of the four links the effect is the smoother series, and in two the rougher.
"""

from abc import abstractmethod

import numpy as np

from ._bounded import BoundedScenario, Rows, gpd

_RUN_IN = 200


def remembered(inputs: np.ndarray, memory: float) -> np.ndarray:
    """Return the autoregression S(t) = memory·S(t − 1) + inputs(t)."""
    from scipy.signal import lfilter

    return np.asarray(lfilter([1.0], [1.0, -memory], inputs))


def delayed(values: np.ndarray, days: int) -> np.ndarray:
    """Return a series as it was some days earlier."""
    return np.concatenate([np.zeros(days), values[: len(values) - days]])


def _shocks(size: int, rng: np.random.Generator) -> np.ndarray:
    return gpd(size, 1, 0.3, rng)


class _Series(BoundedScenario):
    provides: tuple[str, ...] = ("time",)
    thresholds = (0.9,)

    @abstractmethod
    def _days(self, size: int, parameter: float, rng: np.random.Generator) -> Rows: ...

    def simulate(self, size: int, parameter: float, rng: np.random.Generator) -> Rows:
        days = self._days(size + _RUN_IN, parameter, rng)
        return tuple(values[_RUN_IN:] for values in days[: 1 + len(self.provides)])


class LaggedLink(_Series):
    """Two heavy-tailed autoregressions, of which Y also takes β·X from two days before."""

    name = "lagged-link"
    parameter_name = "coefficient β"
    parameters = (0.2, 0.6)

    def _days(self, size: int, parameter: float, rng: np.random.Generator) -> Rows:
        x = remembered(_shocks(size, rng), 0.5)
        return x, remembered(parameter * delayed(x, 2) + _shocks(size, rng), 0.5)


class RainRiver(_Series):
    """Showers at a gauge, which with unmeasured rain run through two reservoirs into a river."""

    name = "rain-river"
    parameter_name = "gauged share of the rain"
    parameters = (0.3, 0.8)
    bounds = (0, 1)

    def _days(self, size: int, parameter: float, rng: np.random.Generator) -> Rows:
        gauged, other = ((rng.random(size) < 0.4) * gpd(size, 5, 0.15, rng) for _ in range(2))
        rain = parameter * gauged + (1 - parameter) * other
        return gauged, remembered(0.6 * remembered(0.2 * rain, 0.8), 0.4)


class TailLink(_Series):
    """A slow series that spills into a quick one, a day later, only above its 0.95-quantile."""

    name = "tail-link"
    parameter_name = "coefficient β"
    parameters = (0.5, 1.5)

    def _days(self, size: int, parameter: float, rng: np.random.Generator) -> Rows:
        x = remembered(_shocks(size, rng), 0.8)
        spill = np.maximum(x - np.quantile(x, 0.95), 0)
        return x, remembered(parameter * delayed(spill, 1) + _shocks(size, rng), 0.2)


class RoughEffect(_Series):
    """A slow cause, and an effect that is β times yesterday's value plus fresh heavy noise."""

    name = "rough-effect"
    parameter_name = "coefficient β"
    parameters = (0.3, 1.5)

    def _days(self, size: int, parameter: float, rng: np.random.Generator) -> Rows:
        x = remembered(_shocks(size, rng), 0.9)
        return x, parameter * delayed(x, 1) + 2 * _shocks(size, rng)


class _Null(_Series):
    null = True
    parameter_name = "memory of Y"
    parameters = (0.6, 0.9)
    bounds = (0, 0.999)


class UnequalMemory(_Null):
    """Independent heavy-tailed autoregressions, of which X has the memory 0.2."""

    name = "unequal-memory"

    def _days(self, size: int, parameter: float, rng: np.random.Generator) -> Rows:
        return remembered(_shocks(size, rng), 0.2), remembered(_shocks(size, rng), parameter)


class SharedSeason(_Null):
    """Series that share only a wet season, which comes three weeks later for Y."""

    name = "shared-season"

    def _days(self, size: int, parameter: float, rng: np.random.Generator) -> Rows:
        first, second = (
            np.exp(np.sin(2 * np.pi * (np.arange(size) - late) / 365.25)) * _shocks(size, rng)
            for late in (0, 21)
        )
        return remembered(first, 0.2), remembered(second, parameter)


class CommonDriver(_Null):
    """A hidden driver that reaches X after one day and Y after two. X leads, and causes nothing."""

    name = "common-driver"
    parameters = (0.3, 0.7)
    confounded = True

    def _days(self, size: int, parameter: float, rng: np.random.Generator) -> Rows:
        driver = _shocks(size, rng)
        x = remembered(delayed(driver, 1) + _shocks(size, rng) / 2, 0.3)
        return x, remembered(delayed(driver, 2) + _shocks(size, rng) / 2, parameter), driver


class MeasuredDriver(CommonDriver):
    """As common-driver, with the driver handed over as a covariate."""

    name = "measured-driver"
    provides = ("time", "given")
