"""Flaws of single values. Their sizes are in interquartile ranges, and those at strength 1."""

import numpy as np

from causev import Flaw, InputError
from causev.core.flaw import Record
from causev.core.types import Floats


def spread(values: Floats) -> float:
    """Return the interquartile range, or the standard deviation where most values are tied."""
    return float(np.subtract(*np.nanquantile(values, [0.75, 0.25])) or np.nanstd(values))


class SharedFlaw(Flaw):
    """A flaw that adds one term to both variables.

    Parameters
    ----------
    strength, on
        As for `Flaw`.
    ratio : float
        How many times as much it moves the variable that it is `on`.
    """

    shared = True

    def __init__(self, *, strength: float = 1, on: str = "either", ratio: float = 1) -> None:
        super().__init__(strength=strength, on=on)
        self.ratio = ratio

    def validate(self) -> None:
        super().validate()
        if not isinstance(self.ratio, int | float) or not 0 <= self.ratio < np.inf:
            raise InputError(f"'ratio' must be a number from 0 up, not {self.ratio!r}.")

    def term(self, rng: np.random.Generator, record: Record) -> Floats:
        """Return what is added to each row."""
        raise NotImplementedError

    def apply(self, values: Floats, rng: np.random.Generator, record: Record) -> Floats:
        size = self.strength * (self.ratio if record.chosen else 1) * spread(values)
        return values + record.sign * size * self.term(rng, record)


class Noise(Flaw):
    """Gaussian error of one interquartile range, as of an imprecise instrument."""

    name = "noise"

    def apply(self, values: Floats, rng: np.random.Generator, record: Record) -> Floats:
        return values + self.strength * spread(values) * rng.normal(size=len(values))


class HiddenDriver(SharedFlaw):
    """One Gaussian term in both variables, as when both follow something unmeasured."""

    name = "hidden-driver"

    def term(self, rng: np.random.Generator, record: Record) -> Floats:
        return rng.normal(size=len(record.time))


class Rounded(Flaw):
    """Coarse readings, rounded to a multiple of the interquartile range."""

    name = "rounded"

    def apply(self, values: Floats, rng: np.random.Generator, record: Record) -> Floats:
        unit = self.strength * spread(values)
        return unit * np.round(values / unit) if unit else values


class _PeakFlaw(Flaw):
    """A flaw of the extremes, in whichever tail they lie."""

    def at_peaks(self, values: Floats, rng: np.random.Generator) -> Floats:
        raise NotImplementedError

    def apply(self, values: Floats, rng: np.random.Generator, record: Record) -> Floats:
        return record.sign * self.at_peaks(record.sign * values, rng)

    def start_of_top(self, values: Floats) -> float:
        """Return the value above which 2% lie for each unit of strength."""
        return float(np.nanquantile(values, max(1 - 0.02 * self.strength, 0)))


class Capped(_PeakFlaw):
    """The top 2% cut off, as when a sensor saturates."""

    name = "capped"

    def at_peaks(self, values: Floats, rng: np.random.Generator) -> Floats:
        return np.minimum(values, self.start_of_top(values))


class PeakError(_PeakFlaw):
    """The excess over the 0.9-quantile times a lognormal with σ = 0.7, as from a rating curve."""

    name = "peak-error"

    def at_peaks(self, values: Floats, rng: np.random.Generator) -> Floats:
        excess = np.maximum(values - np.nanquantile(values, 0.9), 0)
        return values + excess * np.expm1(0.7 * self.strength * rng.normal(size=len(values)))


class Spikes(_PeakFlaw):
    """1% of the rows at 1 to 3 times the 0.99-quantile, as when a logger glitches."""

    name = "spikes"

    def at_peaks(self, values: Floats, rng: np.random.Generator) -> Floats:
        # A variable that can be negative has no true zero, and is measured from its median.
        origin = np.nanmedian(values) if np.nanmin(values) < 0 else 0
        heights = (np.nanquantile(values, 0.99) - origin) * rng.uniform(1, 3, len(values))
        struck = (rng.random(len(values)) < 0.01 * self.strength) & ~np.isnan(values)
        return np.where(struck, origin + heights, values)


class LostPeaks(_PeakFlaw):
    """Half of the top 2% missing, as when a gauge fails in a flood."""

    name = "lost-peaks"

    def at_peaks(self, values: Floats, rng: np.random.Generator) -> Floats:
        lost = (values > self.start_of_top(values)) & (rng.random(len(values)) < 0.5)
        return np.where(lost, np.nan, values)
