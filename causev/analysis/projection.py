"""Local projections (Jordà 2005) of Y on the ordinary and on the extreme part of X."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ..core.covariates import covariate_terms
from ..core.errors import InvalidSampleError
from ..core.sample import TailSample
from ..core.time.cleaning import survey
from ..core.time.levels import orthonormal, slow_terms
from ..core.time.memory import SPANS, past_means
from ..core.time.rhythms import Rhythm
from ..core.types import Floats, Integers
from ..core.uncertainty.bootstrap import STRETCHES

_FEWEST_STEPS, _FEWEST_EXTREMES = 100, 10
#: Every lag up to this one is looked at. On a finer record some longer ones are, up to some days.
_EVERY_LAG, _LONGEST_DAYS = 20, 10


class Estimate(NamedTuple):
    """Some values and their standard errors."""

    value: Floats
    error: Floats

    @property
    def t(self) -> Floats:
        """The size of Student's t, or 0 where there is no estimate."""
        with np.errstate(all="ignore"):
            return np.nan_to_num(np.abs(self.value) / self.error)


class Projection(NamedTuple):
    """What follows X in Y, at each of some `lags`.

    Attributes
    ----------
    bulk, tail, difference : Estimate
        The slope below X's threshold, that above it, and the second less the first.
    risk : Estimate
        By how much an extreme X raises the chance of an extreme Y.
    same_step : Estimate
        The correlation of X and Y within one step, given their past. It is alike at each lag.
    """

    lags: Integers
    bulk: Estimate
    tail: Estimate
    difference: Estimate
    risk: Estimate
    same_step: Estimate


def lags_for(sample: TailSample) -> Integers:
    """Return the lags to look at. The longest is at most a thirtieth of the record."""
    longest = min(max(_EVERY_LAG, round(_LONGEST_DAYS / sample.step_days)), len(sample) // 30)
    sparse = np.geomspace(_EVERY_LAG, max(longest, _EVERY_LAG), _EVERY_LAG).round().astype(int)
    lags = np.union1d(np.arange(1, _EVERY_LAG + 1), sparse)
    return lags[lags <= longest]


def project(sample: TailSample) -> Projection:
    """Regress Y, some steps later, on the two parts of X, given all that was known at the time."""
    surveys = [survey(values, sample.time, sample.step_days) for values in sample.series]
    (x, y), (x_cutoff, y_cutoff) = (own.measured for own in surveys), sample.cutoffs
    # The slope may change below the threshold too, which one more knot keeps out of the tail's.
    knot = np.quantile(sample.x, max(1 - 3 * (1 - sample.threshold), sample.threshold / 2))
    low, bulk, tail = np.minimum(x, knot), np.minimum(x, x_cutoff), np.maximum(x - x_cutoff, 0)
    present = np.array([low, bulk - low, tail, np.where(np.isnan(x), np.nan, x > x_cutoff), y])

    spans = [span for span in SPANS if 20 * span[1] <= len(sample)] or list(SPANS[:1])
    controls = [past_means(part - np.nanmean(part), spans) for part in (bulk, tail, y)]
    controls.append(
        slow_terms([own.scores for own in surveys], sample.day_of_year, sample.step_days)
    )
    if sample.given is not None:
        controls.append(covariate_terms(sample.given))
    known = np.vstack(controls)
    rhythms = [rhythm for own in surveys for rhythm in own.rhythms]

    lags = lags_for(sample)
    steps = np.flatnonzero(~np.isnan(present.sum(axis=0) + known.sum(axis=0)))
    steps = steps[(steps >= steps[:1] + spans[-1][1]) & (steps < len(y) - lags.max(initial=0))]
    # Without gaps all lags have the same steps, and share their work.
    groups = defaultdict(list)
    for lag in lags:
        groups[np.isnan(y[steps + lag]).tobytes()].append(lag)
    found: dict[int, Floats] = {}
    for group in groups.values():
        own = steps[~np.isnan(y[steps + group[0]])]
        if (
            len(own) >= max(_FEWEST_STEPS, 3 * len(known))
            and present[3, own].sum() >= _FEWEST_EXTREMES
        ):
            later = y[own + np.array(group)[:, None]]
            outcomes = np.vstack([present[:, own], later, later > y_cutoff])
            residuals, inflation = _residuals(outcomes, known[:, own], rhythms, own)
            found |= dict(zip(group, _fit(residuals, inflation), strict=True))
    if not found:
        raise InvalidSampleError(
            f"An effect's size needs {max(_FEWEST_STEPS, 3 * len(known))} steps with all values, "
            f"and at {_FEWEST_EXTREMES} of them an extreme of {sample.names[0]}. Bring a longer "
            "record, or lower the threshold."
        )
    lags = np.array(sorted(found))
    by_lag = np.stack([found[lag] for lag in lags], axis=-1)
    below, above, difference, risk, same_step = (Estimate(*own) for own in by_lag)
    return Projection(lags, below, above, difference, risk, same_step)


def _residuals(
    values: Floats, controls: Floats, rhythms: list[Rhythm], steps: Integers
) -> tuple[Floats, float]:
    """Take the controls and the rhythms out of some rows. Say how much that shrinks a variance."""
    rows, used = np.vstack([values, controls]), len(controls)
    for rhythm in rhythms:
        used += len(np.unique(rhythm.classes[steps]))
    # Rhythms overlap, so each is taken out twice.
    for rhythm in 2 * rhythms:
        own = rhythm._replace(classes=rhythm.classes[steps])
        rows = np.array([own.removed(row) for row in rows])
    basis = orthonormal(rows[len(values) :])
    residuals = rows[: len(values)] - rows[: len(values)] @ basis.T @ basis
    # What is left of a row that the controls explain, or of a constant one, is rounding.
    residuals[residuals.std(axis=1) <= 1e-9 * np.abs(values).max(axis=1)] = 0
    return residuals, len(steps) / max(len(steps) - used, 1)


def _fit(residuals: Floats, inflation: float) -> Floats:
    """Return the values and errors of a `Projection`'s five estimates, for each of some lags."""
    (low, high, tail, extreme, y), later = residuals[:5], residuals[5:]
    levels, risks = np.split(later, 2)
    bulk = low + high
    with np.errstate(all="ignore"):
        # The mean slope below the threshold weighs its two pieces as a single line would.
        below = np.array([low @ bulk, high @ bulk, 0, 0]) / (bulk @ bulk)
    above = np.array([0, 0, 1, 0])
    slopes = regress(np.array([low, high, tail, y]), levels, np.array([below, above]))
    # If the slopes are alike there is no hinge at all, so this test needs no second knot.
    difference = regress(np.array([bulk, tail, y]), levels, np.array([[-1, 1, 0]]))
    risk = regress(np.array([extreme, y]), risks, np.array([[1, 0]]))
    together = correlation(bulk + tail, y)
    same_step = Estimate(*(np.broadcast_to(own, risk.value.shape) for own in together))
    values, errors = np.concatenate([slopes, difference, risk, same_step], axis=1)
    return np.transpose([values, np.sqrt(inflation) * errors], (2, 1, 0))


def correlation(x: Floats, y: Floats) -> Estimate:
    """Estimate the correlation of two centred series."""
    first, second = (values[None] / (values.std() or 1) for values in (x, y))
    return regress(first, second, np.ones((1, 1)))


def regress(regressors: Floats, outcomes: Floats, contrasts: Floats) -> Estimate:
    """Estimate some weighted sums of the slopes, by contrast and outcome.

    The errors come from leaving out each of 30 stretches of time. Where one flood carries a slope,
    those can be far too small by luck. So they are never taken as smaller than the usual ones.
    """
    sizes = np.linalg.norm(regressors, axis=1)
    sizes[sizes == 0] = 1
    pieces = np.array_split(np.vstack([regressors / sizes[:, None], outcomes]), STRETCHES, axis=1)
    products = np.array([piece[: len(sizes)] @ piece.T for piece in pieces])
    # First of all the steps, and then without each stretch.
    products = products.sum(axis=0) - np.concatenate([[0 * products[0]], products])
    grams, moments = np.split(products, [len(sizes)], axis=2)
    inverses, weights = np.linalg.pinv(grams, 1e-10, hermitian=True), contrasts / sizes
    slopes = inverses @ moments
    jackknife = (STRETCHES - 1) * (weights @ slopes[1:]).var(axis=0)
    unexplained = (outcomes**2).sum(axis=1) - (slopes[0] * moments[0]).sum(axis=0)
    usual = np.outer(np.diag(weights @ inverses[0] @ weights.T), unexplained / outcomes.shape[1])
    return Estimate(weights @ slopes[0], np.sqrt(np.maximum(jackknife, usual)))


def critical_t(tests: int) -> float:
    """Return the t that chance exceeds in any of some `tests` at most 5% of the time."""
    from scipy.special import stdtrit

    return float(stdtrit(STRETCHES - 1, 1 - 0.025 / tests))
