"""The joint tail model of CausEV: two GPD margins and an extreme-value copula."""

from dataclasses import dataclass

import numpy as np

from ..core.errors import InvalidSampleError
from ..core.margin import Margin
from ..core.sample import TailSample
from ..core.types import Floats
from .copula import conditional_quantiles
from .gpd import GPD, fit_gpd
from .min_projection import raw_pickands
from .pickands import Pickands, direction_grid, fit_pickands

MIN_EXCEEDANCES = 10
MIN_DISTINCT = 3


@dataclass(frozen=True, eq=False)
class TailModel:
    """The fitted distribution of a pair above its thresholds."""

    x: GPD
    y: GPD
    pickands: Pickands

    @property
    def chi(self) -> float:
        """The tail dependence of the fitted copula, 2 − 2·A(½)."""
        return float(2 - 2 * self.pickands(0.5))

    def swapped(self) -> "TailModel":
        """Return the model of (Y, X)."""
        return TailModel(self.y, self.x, self.pickands.mirrored())

    def predict(self, x_excesses: Floats, levels: Floats) -> Floats:
        """Return the quantiles of Y's excess given X's, one row a level."""
        given = self.x.exponentials(x_excesses)
        return self.y.excess(conditional_quantiles(self.pickands, given, levels))


def fit_tail_model(sample: TailSample, directions: int) -> TailModel:
    """Fit the margins to all their exceedances, and the copula to the whole sample's ranks."""
    sample.require_exceedances(MIN_EXCEEDANCES)
    x, y = sample.margins
    x_fit, y_fit = _fit_margin(x, sample.names[0]), _fit_margin(y, sample.names[1])
    # A median fit need not be unique, and rounding could then pick another for the swapped pair.
    # The problem is symmetric, so solving it in one agreed order makes swapping exact.
    if (x_fit.shape, x_fit.scale) <= (y_fit.shape, y_fit.scale):
        return TailModel(x_fit, y_fit, fit_pickands(raw_pickands(x, y, direction_grid(directions))))
    mirror = fit_pickands(raw_pickands(y, x, direction_grid(directions)))
    return TailModel(x_fit, y_fit, mirror.mirrored())


def _fit_margin(margin: Margin, name: str) -> GPD:
    if "causev gpd" not in margin.cache:
        excesses = margin.excesses
        distinct = 1 + np.count_nonzero(excesses[1:] != excesses[:-1])
        if distinct < MIN_DISTINCT:
            raise InvalidSampleError(
                f"The exceedances of {name} take only {distinct} distinct values, too few to fit "
                "a tail. Lower the threshold, or use values that are not rounded or capped."
            )
        margin.cache["causev gpd"] = fit_gpd(excesses, margin.threshold)
    return margin.cache["causev gpd"]
