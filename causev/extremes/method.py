"""CausEV (Mhalla, Chavez-Demoulin and Dupuis, 2020) in its three variants."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, NamedTuple

import numpy as np

from ..core.errors import InvalidSampleError
from ..core.method import PairwiseCausalMethod
from ..core.options import require_integer
from ..core.runtime.sharing import shared
from ..core.sample import TailSample
from ..core.types import Floats

# The compiled steps bring numba, which a command that only hands the method to workers can spare.
if TYPE_CHECKING:
    from .model import TailModel


class Losses(NamedTuple):
    """The four parts of S: mean quantile losses, integrated over the levels."""

    x: float
    y: float
    x_given_y: float
    y_given_x: float


@dataclass(frozen=True, eq=False)
class CausEVDetails:
    """What CausEV found, as `Result.details` carries it.

    Attributes
    ----------
    causal_score : float
        The paper's S, between 0 and 1. Above ½, X causes Y.
    losses : Losses
        Its four parts.
    model : TailModel
        The fitted margins ``x`` and ``y``, the ``pickands`` function and its ``chi``.
    """

    causal_score: float
    losses: Losses
    model: "TailModel"


class CausEV(PairwiseCausalMethod):
    """Quantile losses of an extreme-value model of the joint tail (Mhalla et al. 2020).

    The score is S − ½, with S = (S_Y + S_X|Y) / (S_X + S_Y|X + S_Y + S_X|Y). It adds losses in
    the units of X to losses in the units of Y, so it depends on those units.

    Parameters
    ----------
    levels : int
        The number of Gauss–Legendre quantile levels.
    directions : int
        The number of directions in which the Pickands function is estimated.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> x = rng.exponential(size=2000)
    >>> CausEV(levels=3).infer(x, x**2 + rng.normal(size=2000), threshold=0.95).direction
    'x->y'
    """

    name = "causev"
    kind = "extreme"
    counterpart = "bqcd"
    compiles = True
    #: The loss for the τ-quantile is taken at level 1 − τ.
    _mirrored_loss: ClassVar[bool] = False
    #: S is the weighted mean of a ratio for each level, not one ratio of weighted means.
    _ratio_per_level: ClassVar[bool] = False
    #: Only points this far above the threshold's level are scored.
    _scoring_offset: ClassVar[float] = 0.0

    def __init__(self, *, levels: int = 3, directions: int = 500) -> None:
        self.levels = levels
        self.directions = directions

    def validate(self) -> None:
        require_integer("levels", self.levels, 1, 100)
        require_integer("directions", self.directions, 50, 100_000)

    def prepare(self) -> None:
        x = np.arange(200.0)
        self.details(TailSample(x, x + np.sin(x), 0.9))

    def score(self, sample: TailSample) -> float:
        return self.details(sample).causal_score - 0.5

    def details(self, sample: TailSample) -> CausEVDetails:
        key = type(self), self.levels, self.directions
        if key not in sample.cache:
            sample.cache[key] = self._fit(sample)
        return sample.cache[key]

    def _fit(self, sample: TailSample) -> CausEVDetails:
        from .losses import mean_losses, quadrature

        scored, settings = self._scored(sample), (sample.threshold, self.directions, self.levels)
        model, (x, y, *quantiles) = _forecast(sample.x, sample.y, settings, sample=sample)
        if scored is not None:
            x, y = x[scored], y[scored]
            quantiles[2:] = [conditional.compress(scored, 1) for conditional in quantiles[2:]]
        levels, weights = quadrature(int(self.levels))
        x_alone, y_alone, x_given, y_given = quantiles
        loss_levels = 1 - levels if self._mirrored_loss else levels
        losses = mean_losses(x, y, x_alone, y_alone, x_given, y_given, loss_levels)
        if self.unit_free:
            x_unit, y_unit = (excesses.mean() for excesses in sample.excesses)
            losses /= np.array([[x_unit], [y_unit], [x_unit], [y_unit]])
        parts = losses @ weights
        if sample.joint_count == sample.margins[0].count and sample.collinear:
            if not (self.unit_free or np.array_equal(sample.x, sample.y)):
                raise InvalidSampleError(
                    f"{sample.names[1]} is an exact linear function of {sample.names[0]}, so the "
                    "direction would follow from the units alone. Check that the two columns are "
                    "different measurements."
                )
            causal_score = 0.5
        elif self._ratio_per_level:
            causal_score = 0.5 + float(_lead(losses) @ weights)
        else:
            causal_score = 0.5 + float(_lead(parts))
        return CausEVDetails(causal_score, Losses(*parts.tolist()), model)

    def _scored(self, sample: TailSample) -> np.ndarray | None:
        """Mark the joint exceedances that are scored, unless all are."""
        x, y = sample.joint_exceedances
        if not self._scoring_offset:
            return None
        level = sample.threshold + self._scoring_offset
        x_margin, y_margin = sample.margins
        scored = (x > x_margin.quantile(level)) & (y > y_margin.quantile(level))
        if not scored.any():
            raise InvalidSampleError(
                f"No point lies above level {level:g} in both variables, and this variant "
                "scores only those. Lower the threshold, or use the method 'causev'."
            )
        return scored


@shared
def _forecast(
    x: Floats, y: Floats, settings: Floats, *, sample: TailSample
) -> tuple["TailModel", tuple[Floats, ...]]:
    """Return what the variants share: the model, the joint excesses and their forecasts."""
    from .losses import forecasts, quadrature
    from .model import fit_tail_model

    _, directions, levels = settings
    model = fit_tail_model(sample, int(directions))
    x, y = (v - cutoff for v, cutoff in zip(sample.joint_exceedances, sample.cutoffs, strict=True))
    return model, (x, y, *forecasts(model, x, y, quadrature(int(levels))[0]))


def _lead(losses: Floats) -> Floats:
    """Return S − ½ from the losses of X, Y, X given Y and Y given X."""
    forward, backward = losses[0] + losses[3], losses[1] + losses[2]
    return (backward - forward) / (2 * (backward + forward))


class AuthorsCausEV(CausEV):
    """CausEV as its authors' R code computes it, for reproducing their numbers."""

    name = "causev-authors"
    _mirrored_loss = True
    _ratio_per_level = True
    _scoring_offset = 0.005


class UnitFreeCausEV(CausEV):
    """CausEV after dividing each variable by its mean excess; ours, not the paper's."""

    name = "causev-unit-free"
    ours = True
    unit_free = True
