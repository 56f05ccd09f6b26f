"""IGCI: Janzing et al. (2012), Artificial Intelligence 182–183, 1–31."""

import numpy as np

from causev import require_choice

from .base import MeanLevelMethod


class IGCI(MeanLevelMethod):
    """The variable with the higher entropy after rescaling is the cause (Janzing et al. 2012).

    Parameters
    ----------
    reference : {"gaussian", "uniform"}
        The reference measure: rescale by the standard deviation, or by the range.
    """

    name = "igci"
    unit_free = True

    def __init__(self, *, reference: str = "gaussian") -> None:
        self.reference = reference

    def validate(self) -> None:
        require_choice("reference", self.reference, ("gaussian", "uniform"))

    def compare(self, x: np.ndarray, y: np.ndarray, rng: np.random.Generator) -> float:
        return self._entropy(x) - self._entropy(y)

    def _entropy(self, values: np.ndarray) -> float:
        from scipy.special import digamma

        scale = values.std() if self.reference == "gaussian" else np.ptp(values)
        # Averaging over the distinct values keeps rounding from swinging the estimate.
        ordered = np.sort(values)
        gaps = ordered[1:] - ordered[:-1]
        gaps = gaps[gaps > 0]
        return float(np.log(gaps / scale).mean() + digamma(len(gaps) + 1) - digamma(1))
