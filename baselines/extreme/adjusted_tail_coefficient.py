"""The tail coefficient given a confounder.

Pasche, Chavez-Demoulin and Davison (2023), Extremes 26, 573–594.
"""

import numpy as np

from causev import InvalidSampleError, TailSample, fit_scaled_gpd, require_choice
from causev.core.ordering import ranks

from .swap_test import SwapTested


class AdjustedTailCoefficient(SwapTested):
    """The tail coefficient, with tails whose scale follows a covariate (Pasche et al. 2023).

    Above the threshold each variable is made uniform by a GPD whose scale is linear in the
    covariates; below it, and without covariates, by its ranks. Nothing is regressed out. Its own
    test is the authors' permutation test, made two-sided.

    Parameters
    ----------
    k : int, optional
        About how many extremes to use; by default ⌊n^0.4⌋.
    link : {"linear", "exp"}
        Whether the scale or its logarithm is linear.
    draws : int
        The rounds of its test.
    """

    name = "adjusted-tail-coefficient"
    may_use = ("given",)

    def __init__(self, *, k: int | None = None, link: str = "linear", draws: int = 10_000) -> None:
        super().__init__(k=k, draws=draws)
        self.link = link

    def validate(self) -> None:
        super().validate()
        require_choice("link", self.link, ("linear", "exp"))

    def uniforms(self, sample: TailSample) -> tuple[np.ndarray, np.ndarray]:
        u, v = (ranks(values) / len(values) for values in (sample.x, sample.y))
        if sample.given is None:
            return u, v
        level = sample.threshold
        if self.extremes(len(sample)) > (1 - level) * len(sample) + 1e-9:
            raise InvalidSampleError(
                "k is larger than the number of exceedances. Lower the threshold, or lower k."
            )
        sample.require_exceedances(10)
        for uniform, values, cutoff in zip(
            (u, v), (sample.x, sample.y), sample.cutoffs, strict=True
        ):
            above = values > cutoff
            scales, shape = fit_scaled_gpd(values - cutoff, sample.given, self.link)
            hazard = np.log1p(shape * (values - cutoff)[above] / scales[above]) / shape
            uniform[above] = level - (1 - level) * np.expm1(-hazard)
        return u, v
