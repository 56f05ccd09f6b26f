"""Whether the two variables of a pair are extreme together, however far out."""

import numpy as np

from ..core.errors import InvalidSampleError
from ..core.margin import Margin, quantile_position
from ..core.sample import TailSample
from ..core.types import Floats, Integers
from ..core.uncertainty.bootstrap import Resampler

#: χ(u) is followed up to the level that leaves this many exceedances.
_FEWEST = 15
_RESAMPLES = 200
_RESAMPLED_ROWS = 20_000_000


def chi_levels(sample: TailSample) -> Floats:
    """Return the levels, around the sample's own, at which to follow its tails."""
    highest = max(1 - _FEWEST / len(sample), sample.threshold, 0.5)
    lowest = min(0.8, highest - 0.1, sample.threshold or 1)
    return 1 - np.geomspace(1 - lowest, max(1 - highest, min(1e-3, 1 - sample.threshold)), 20)


def chi_curve(sample: TailSample, blocks: Integers | None = None) -> tuple[Floats, Floats, Floats]:
    """Return `chi_levels`, χ(u) there, and its resamples, one a row."""
    levels = chi_levels(sample)
    resampler = Resampler(len(sample), sample.seed, blocks)
    count = int(np.clip(_RESAMPLED_ROWS // len(sample), 39, _RESAMPLES))
    resamples = (resampler.rows(number) for number in range(count))

    curves = np.array([_chi(sample.x[rows], sample.y[rows], levels) for rows in resamples])
    return levels, _chi(sample.x, sample.y, levels), curves


def _chi(x: Floats, y: Floats, levels: Floats) -> Floats:
    # No value lies between a quantile and the order statistic below it.
    places = [len(x) - 1 - quantile_position(len(x), level)[0] for level in levels]
    first, second = Margin(x, levels[0]), Margin(y, levels[0])
    x_above, y_cutoffs = first.top > first.top[places, None], second.top[places, None]
    exceedances = (x_above.sum(axis=1) + (second.top > y_cutoffs).sum(axis=1)) / 2
    return (x_above & (y[first.rows] > y_cutoffs)).sum(axis=1) / np.maximum(exceedances, 1)


def _falls(sample: TailSample, blocks: Integers | None) -> bool:
    """Tell whether χ(u) falls in 95% of the resamples."""
    try:
        resampled = chi_curve(sample, blocks)[2]
    except InvalidSampleError:  # There are too few blocks to resample.
        resampled = chi_curve(sample)[2]
    return bool(np.mean(resampled[:, -5:].mean(1) < resampled[:, :5].mean(1)) >= 0.95)


def independence_warning(sample: TailSample, blocks: Integers | None = None) -> str | None:
    """Warn if χ(u) is small at the highest levels, or falls significantly on the way there."""
    levels = chi_levels(sample)
    chi = _chi(sample.x, sample.y, levels)
    start, end = chi[:5].mean(), chi[-5:].mean()
    is_small = end < 0.1 + (1 - levels[-5])
    if not (is_small or (end < 0.8 * start and _falls(sample, blocks))):
        return None
    return (
        f"χ(u) goes from {start:.2f} near u = {levels[2]:.2f} to {end:.2f} near u = "
        f"{levels[-3]:.3f}, which suggests asymptotic independence: the very largest values may "
        "not occur together. CausEV assumes that they do, so trust its verdict less."
    )
