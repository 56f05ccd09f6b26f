"""A common cause H that is handed over as a covariate, without and with a true link from X to Y."""

from abc import abstractmethod
from typing import ClassVar

import numpy as np

from ._bounded import BoundedScenario, Rows, gpd


def _noise(size: int, rng: np.random.Generator) -> np.ndarray:
    return gpd(size, 1, 0.4, rng)


class _Confounder(BoundedScenario):
    provides = ("given",)
    thresholds = (0.9,)
    null = True
    confounded = True
    parameter_name = "loading λ of Y"
    parameters: ClassVar[tuple[float, ...]] = (3,)

    @abstractmethod
    def _unlinked(self, size: int, loading: float, rng: np.random.Generator) -> Rows: ...

    def simulate(self, size: int, parameter: float, rng: np.random.Generator) -> Rows:
        x, y, common = self._unlinked(size, parameter, rng)
        return x, y if self.null else x + y, common


class MeasuredConfounder(_Confounder):
    """X = H + noise and Y = λH + noise, all three Pareto; λ = 1 gives equal loadings."""

    name = "measured-confounder"
    parameters: ClassVar[tuple[float, ...]] = (1, 3)

    def _unlinked(self, size: int, loading: float, rng: np.random.Generator) -> Rows:
        common = _noise(size, rng)
        return common + _noise(size, rng), loading * common + _noise(size, rng), common


class HeavyConfounder(_Confounder):
    """As measured-confounder, with a heavier tail in H than in the noise."""

    name = "heavy-confounder"

    def _unlinked(self, size: int, loading: float, rng: np.random.Generator) -> Rows:
        common = gpd(size, 1, 0.7, rng)
        return common + _noise(size, rng), loading * common + _noise(size, rng), common


class MaxConfounder(_Confounder):
    """X = max(H, noise) and Y = max(λH, noise), all three Pareto."""

    name = "max-confounder"

    def _unlinked(self, size: int, loading: float, rng: np.random.Generator) -> Rows:
        common = _noise(size, rng)
        x, y = (np.maximum(factor * common, _noise(size, rng)) for factor in (1, loading))
        return x, y, common


class ScaleConfounder(_Confounder):
    """H sets the scale of two Pareto noises: X = (1 + H)·noise and Y = (1 + λH)·noise."""

    name = "scale-confounder"

    def _unlinked(self, size: int, loading: float, rng: np.random.Generator) -> Rows:
        common = rng.standard_exponential(size)
        return (1 + common) * _noise(size, rng), (1 + loading * common) * _noise(size, rng), common


class NoisyConfounder(MeasuredConfounder):
    """As measured-confounder, but H is measured with a log-normal error of σ = 0.7."""

    name = "noisy-confounder"
    parameters = (3,)

    def _unlinked(self, size: int, loading: float, rng: np.random.Generator) -> Rows:
        x, y, common = super()._unlinked(size, loading, rng)
        return x, y, common * rng.lognormal(0, 0.7, size)


class MeasuredConfounderLink(MeasuredConfounder):
    """As measured-confounder, with X added to Y."""

    name = "measured-confounder-link"
    null = False


class HeavyConfounderLink(HeavyConfounder):
    """As heavy-confounder, with X added to Y."""

    name = "heavy-confounder-link"
    null = False


class MaxConfounderLink(MaxConfounder):
    """As max-confounder, with X added to Y."""

    name = "max-confounder-link"
    null = False


class ScaleConfounderLink(ScaleConfounder):
    """As scale-confounder, with X added to Y."""

    name = "scale-confounder-link"
    null = False


class NoisyConfounderLink(NoisyConfounder):
    """As noisy-confounder, with X added to Y."""

    name = "noisy-confounder-link"
    null = False
