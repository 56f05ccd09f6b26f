"""What the paper's mean-level methods share: their rows, and the order they see them in."""

import math
from abc import abstractmethod

import numpy as np

from causev import PairwiseCausalMethod, TailSample
from causev.core.ordering import canonical_order


class PaperMethod(PairwiseCausalMethod):
    """A mean-level method that by default sees the joint exceedances only, as in the paper."""

    kind = "mean-level"
    rows = "joint"


class MeanLevelMethod(PaperMethod):
    """Such a method that judges both directions at once. Subclasses write `compare`."""

    def prepare(self) -> None:
        rng = np.random.default_rng(0)
        self.compare(rng.random(30), rng.random(30), rng)

    @abstractmethod
    def compare(self, x: np.ndarray, y: np.ndarray, rng: np.random.Generator) -> float:
        """Return the signed score of two variables that vary and are not collinear."""

    def score(self, sample: TailSample) -> float:
        sample = sample.select(self.rows)  # For a caller who comes here without the framework.
        if sample.collinear:
            return 0.0
        x_first, order = canonical_order(sample.x, sample.y)
        x, y = sample.x[order], sample.y[order]
        return self.compare(x, y, sample.rng) if x_first else -self.compare(y, x, sample.rng)


def standardise(values: np.ndarray) -> np.ndarray:
    """Scale to mean 0 and variance 1."""
    centred = values - values.sum() / len(values)
    return centred / math.sqrt(centred @ centred / len(values))


def unit_range(values: np.ndarray) -> np.ndarray:
    """Scale to the range from 0 to 1."""
    low = values.min()
    return (values - low) / (values.max() - low)
