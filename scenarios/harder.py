"""Causal scenarios beyond the paper's: other mechanisms, and effects with the narrower tail."""

import numpy as np

from ._bounded import BoundedScenario, Rows, gpd


class HeavyLinear(BoundedScenario):
    """Y = βX + ε, with X and ε both t(3)."""

    name = "heavy-linear"
    parameter_name = "coefficient β"
    parameters = (0.3, 0.6, 1.5, 3)

    def simulate(self, size: int, parameter: float, rng: np.random.Generator) -> Rows:
        x, noise = rng.standard_t(3, (2, size))
        return x, parameter * x + noise


class MaxLinear(BoundedScenario):
    """Y = max(cX, Z)·exp(N(0, 0.1²)), with X and Z both Fréchet of tail index 3."""

    name = "max-linear"
    parameter_name = "coefficient c"
    parameters = (0.6, 0.8, 1, 1.5)

    def simulate(self, size: int, parameter: float, rng: np.random.Generator) -> Rows:
        x, other = np.exp(rng.gumbel(size=(2, size)) / 3)
        return x, np.maximum(parameter * x, other) * rng.lognormal(0, 0.1, size)


class Concave(BoundedScenario):
    """X ~ GPD(1, 1, 0.3), Y = 1 + log X + N(0, σ²): the effect has the narrower, lighter tail."""

    name = "concave"
    parameter_name = "noise σ"
    parameters = (0.05, 0.1, 0.2, 0.4)

    def simulate(self, size: int, parameter: float, rng: np.random.Generator) -> Rows:
        x = 1 + gpd(size, 1, 0.3, rng)
        return x, 1 + np.log(x) + rng.normal(0, parameter, size)


class TailReversal(BoundedScenario):
    """Y causes X on 85% of rows, and X causes Y on the 15% that make the joint tail.

    In the bulk, Y ~ U(1, 2) and X = 1 + (Y − 1)³ + N(0, 0.1²). In the tail, X = 2.5 + E with
    E ~ GPD(0, 0.1, 0.1), and Y = 2.5 + E/2 + E² + N(0, σ²). The true answer is the tail's, so
    thresholds should be above 0.85.
    """

    name = "tail-reversal"
    parameter_name = "noise σ"
    parameters = (0.01, 0.03, 0.06, 0.12)

    def simulate(self, size: int, parameter: float, rng: np.random.Generator) -> Rows:
        y = rng.uniform(1, 2, size)
        x = 1 + (y - 1) ** 3 + rng.normal(0, 0.1, size)
        tail = np.flatnonzero(rng.random(size) < 0.15)
        excess = gpd(len(tail), 0.1, 0.1, rng)
        x[tail], y[tail] = self._tail(excess)
        y[tail] += rng.normal(0, parameter, len(tail))
        return x, y

    def _tail(self, excess: np.ndarray) -> Rows:
        return 2.5 + excess, 2.5 + excess / 2 + excess**2


class TailReversalTwin(TailReversal):
    """As tail-reversal, but in the tail the effect is a concave function of X, and narrower.

    There X = 2.5 + 3·(E/2 + E²) and Y = 2.5 + E + N(0, σ²).
    """

    name = "tail-reversal-twin"

    def _tail(self, excess: np.ndarray) -> Rows:
        return 2.5 + 3 * (excess / 2 + excess**2), 2.5 + excess
