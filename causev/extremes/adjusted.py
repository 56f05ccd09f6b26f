"""CausEV given covariates. This variant is ours, and unpublished."""

import numpy as np

from ..core.errors import InvalidSampleError
from ..core.sample import TailSample
from ..core.types import Floats
from .method import CausEV, CausEVDetails
from .scaled_gpd import fit_scaled_gpd, standardised_design


class AdjustedCausEV(CausEV):
    """CausEV on margins whose threshold and scale follow the covariates; ours, unpublished.

    Each variable's threshold is a linear quantile regression on the covariates, and the logarithm
    of its GPD scale is linear in them. The excesses, brought to their typical scale, are then
    judged as `causev` judges a pair. Like it, this depends on the units.
    """

    name = "causev-adjusted"
    ours = True
    needs = ("given",)

    def prepare(self) -> None:
        CausEV().prepare()

    def _fit(self, sample: TailSample) -> CausEVDetails:
        if sample.given is None:
            raise InvalidSampleError("This method needs a measured common cause. Pass given=.")
        sample.require_exceedances(10)
        x, y = (_adjusted(v, sample.given, sample.threshold) for v in (sample.x, sample.y))
        return super()._fit(TailSample(x, y, sample.threshold, names=sample.names))


def quantile_residuals(values: Floats, design: Floats, level: float) -> Floats:
    """Return the residuals of a linear quantile regression, solved as its dual programme."""
    from scipy.optimize import linprog

    unit = values.std()
    response = (values - values.mean()) / unit
    solution = linprog(
        -response,
        A_eq=design.T,
        b_eq=(1 - level) * design.sum(axis=0),
        bounds=(0, 1),
        method="highs-ds",
        options={"presolve": False},
    )
    if not solution.success:
        raise InvalidSampleError(
            "The threshold could not be regressed on the covariates. Use fewer."
        )
    residuals = response + design @ solution.eqlin.marginals
    # The line goes through some points, which rounding must not lift above it.
    return unit * np.where(np.abs(residuals) < 1e-9, 0, residuals)


def _adjusted(values: Floats, given: Floats, level: float) -> Floats:
    order = np.lexsort((*given.T, values))
    excesses = np.empty(len(values))
    excesses[order] = quantile_residuals(values[order], standardised_design(given[order]), level)
    above = excesses > 0
    if np.count_nonzero(above) < 10:
        raise InvalidSampleError(
            "Too few values exceed the threshold that the covariates give. Lower the threshold."
        )
    scales = fit_scaled_gpd(excesses, given, "exp")[0]
    # The scale is not carried beyond the covariates at which it was fitted.
    scales = np.clip(scales, scales[above].min(), scales[above].max())
    return excesses * (np.median(scales[above]) / scales)
