"""Mechanisms whose noise is not simply added, each with the effect's tail heavier and lighter.

In all four, Z ~ GPD(1, 1, 0.1) and N is standard normal.
"""

from abc import abstractmethod

import numpy as np

from ._bounded import BoundedScenario, Rows, gpd


class _Mechanism(BoundedScenario):
    parameter_name = "noise σ"
    parameters = (0.5, 1, 2)

    @abstractmethod
    def _pair(self, z: np.ndarray, noise: np.ndarray) -> Rows: ...

    def simulate(self, size: int, parameter: float, rng: np.random.Generator) -> Rows:
        return self._pair(1 + gpd(size, 1, 0.1, rng), rng.normal(0, parameter, size))


class LocationScale(_Mechanism):
    """Noise that grows with a Pareto cause: Y = X² + X·σN."""

    name = "location-scale"

    def _pair(self, z: np.ndarray, noise: np.ndarray) -> Rows:
        return z, z**2 + z * noise


class LocationScaleTwin(_Mechanism):
    """Noise that grows with the cause, and a lighter effect: X = Z², Y = √X + X^¼·σN/4."""

    name = "location-scale-twin"

    def _pair(self, z: np.ndarray, noise: np.ndarray) -> Rows:
        return z**2, z + np.sqrt(z) * noise / 4


class PostNonlinear(_Mechanism):
    """A noisy effect of a Pareto cause, measured on a convex scale: Y = (X + √X + σN/2)³."""

    name = "post-nonlinear"

    def _pair(self, z: np.ndarray, noise: np.ndarray) -> Rows:
        return z, (z + np.sqrt(z) + noise / 2) ** 3


class PostNonlinearTwin(_Mechanism):
    """A noisy effect, measured on a concave scale: X = Z², Y = asinh(√X + σN/2)."""

    name = "post-nonlinear-twin"

    def _pair(self, z: np.ndarray, noise: np.ndarray) -> Rows:
        return z**2, np.arcsinh(z + noise / 2)
