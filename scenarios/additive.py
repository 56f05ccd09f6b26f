"""The additive-noise scenarios of Mhalla, Chavez-Demoulin and Dupuis (2020), section 4.1.

The paper gives the range of each parameter; the values within it are ours.
"""

from abc import abstractmethod

import numpy as np

from ._bounded import BoundedScenario, Rows, gpd


class Additive(BoundedScenario):
    """Y = curve(X) + noise."""

    family = "additive-noise"

    @abstractmethod
    def cause(self, size: int, rng: np.random.Generator) -> np.ndarray:
        """Draw X."""

    @abstractmethod
    def curve(self, x: np.ndarray) -> np.ndarray:
        """Return the mechanism."""

    @abstractmethod
    def noise(self, size: int, parameter: float, rng: np.random.Generator) -> np.ndarray:
        """Draw the noise."""

    def simulate(self, size: int, parameter: float, rng: np.random.Generator) -> Rows:
        x = self.cause(size, rng)
        return x, self.curve(x) + self.noise(size, parameter, rng)


class _SixthPower(Additive):
    parameter_name = "degrees of freedom ν"
    parameters = (2.1, 2.5, 3, 3.5, 4)

    def curve(self, x: np.ndarray) -> np.ndarray:
        return np.log(x + 10) + x**6

    def noise(self, size: int, parameter: float, rng: np.random.Generator) -> np.ndarray:
        return rng.standard_t(parameter, size)


class _Cubic(Additive):
    parameter_name = "noise σ"
    parameters = (0.05, 0.5, 1, 2, 3, 4)

    def curve(self, x: np.ndarray) -> np.ndarray:
        return x**3 + x

    def noise(self, size: int, parameter: float, rng: np.random.Generator) -> np.ndarray:
        return rng.normal(0, parameter, size)


def _pareto_cause(size: int, rng: np.random.Generator) -> np.ndarray:
    return 2 + gpd(size, 0.3, 0.1, rng)


def _normal_cause(size: int, rng: np.random.Generator) -> np.ndarray:
    return rng.normal(1, 0.4, size)


class Scenario1a(_SixthPower):
    """X ~ GPD(2, 0.3, 0.1), Y = log(X + 10) + X⁶ + t(ν)."""

    name = "1a"
    cause = staticmethod(_pareto_cause)


class Scenario1b(_Cubic):
    """X ~ GPD(2, 0.3, 0.1), Y = X³ + X + N(0, σ²)."""

    name = "1b"
    parameters = (0.1, 2.5, 5, 10, 15, 20)
    cause = staticmethod(_pareto_cause)


class Scenario2c(_SixthPower):
    """X ~ N(1, 0.4²), Y = log(X + 10) + X⁶ + t(ν)."""

    name = "2c"
    cause = staticmethod(_normal_cause)


class Scenario2d(_Cubic):
    """X ~ N(1, 0.4²), Y = X³ + X + N(0, σ²)."""

    name = "2d"
    cause = staticmethod(_normal_cause)


class Scenario3e(_Cubic):
    """X ~ GEV(−2.8, 1, −0.1), Y = X³ + X + N(0, σ²)."""

    name = "3e"

    def cause(self, size: int, rng: np.random.Generator) -> np.ndarray:
        shape = -0.1
        return -2.8 + np.expm1(shape * rng.gumbel(size=size)) / shape
