"""The twins of the paper's scenarios, in which the effect has the lighter, narrower tail.

A twin runs its scenario's curve backwards. With Z drawn as the scenario's cause, X = curve(Z) and
Y = Z + noise, so Y is a concave function of X plus independent noise. The two margins change
places, and a rule that reads only them is wrong as often as it was right.
"""

from typing import ClassVar

import numpy as np

from ._bounded import Rows
from .additive import Additive, Scenario1a, Scenario1b, Scenario2c, Scenario2d, Scenario3e


class _Twin(Additive):
    family = "additive-noise-twin"
    #: The 0.9- and 0.999-quantiles of Z. The noise is divided by the curve's slope between them,
    #: so that it blurs the tail as much as it does in the scenario.
    tail: ClassVar[tuple[float, float]]

    def simulate(self, size: int, parameter: float, rng: np.random.Generator) -> Rows:
        low, high = self.curve(np.array(self.tail))
        slope = (high - low) / (self.tail[1] - self.tail[0])
        z = self.cause(size, rng)
        return self.curve(z), z + self.noise(size, parameter, rng) / slope


_PARETO, _NORMAL, _GEV = (2.777, 4.986), (1.513, 2.236), (-0.785, 2.188)


class Twin1a(_Twin, Scenario1a):
    """The curve of 1a backwards: X = log(Z + 10) + Z⁶ for a Pareto Z, and Y = Z + t(ν) noise."""

    name = "1a-twin"
    tail = _PARETO


class Twin1b(_Twin, Scenario1b):
    """The curve of 1b backwards: X = Z³ + Z for a Pareto Z, and Y = Z + normal noise."""

    name = "1b-twin"
    tail = _PARETO


class Twin2c(_Twin, Scenario2c):
    """The curve of 2c backwards: X = log(Z + 10) + Z⁶ for a normal Z, and Y = Z + t(ν) noise."""

    name = "2c-twin"
    tail = _NORMAL

    def curve(self, x: np.ndarray) -> np.ndarray:
        # The rare negative Z keeps its sign, so that the curve can be inverted.
        return np.log(x + 10) + np.copysign(x**6, x)


class Twin2d(_Twin, Scenario2d):
    """The curve of 2d backwards: X = Z³ + Z for a normal Z, and Y = Z + normal noise."""

    name = "2d-twin"
    tail = _NORMAL


class Twin3e(_Twin, Scenario3e):
    """The curve of 3e backwards: X = Z³ + Z for a GEV Z, and Y = Z + normal noise."""

    name = "3e-twin"
    tail = _GEV
