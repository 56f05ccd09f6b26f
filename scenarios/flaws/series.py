"""Flaws of a record in time. Rows without dates are taken as days, in their order."""

import numpy as np

from causev import Flaw
from causev.core.flaw import Record
from causev.core.types import Floats

from .values import SharedFlaw


class Trend(SharedFlaw):
    """A rise of four interquartile ranges over both records."""

    name = "trend"

    def term(self, rng: np.random.Generator, record: Record) -> Floats:
        return np.linspace(0, 4, len(record.time))


class LevelShift(SharedFlaw):
    """A jump of two interquartile ranges in both records, on the same day."""

    name = "level-shift"

    def term(self, rng: np.random.Generator, record: Record) -> Floats:
        return np.where(np.linspace(0, 1, len(record.time)) > rng.uniform(0.2, 0.8), 2.0, 0.0)


class Weekly(SharedFlaw):
    """A weekly peak of two interquartile ranges in both records, a day earlier in one."""

    name = "weekly"

    def term(self, rng: np.random.Generator, record: Record) -> Floats:
        days = record.time.astype("M8[D]") if record.time.dtype.kind == "M" else record.time
        return 2.0 * ((days.astype(np.int64) + record.chosen) % 7 == rng.integers(7))


class CarriedForward(Flaw):
    """Read only every fifth step, and repeated in between."""

    name = "carried-forward"

    def apply(self, values: Floats, rng: np.random.Generator, record: Record) -> Floats:
        every = 1 + min(round(4 * self.strength), len(values))
        return values[np.arange(len(values)) // every * every]


class Smoothed(Flaw):
    """Published as a centred mean of seven steps."""

    name = "smoothed"

    def apply(self, values: Floats, rng: np.random.Generator, record: Record) -> Floats:
        window = np.ones(1 + 2 * min(round(3 * self.strength), (len(values) - 1) // 2))
        known = ~np.isnan(values)
        sums, counts = (np.convolve(own, window, "same") for own in (np.nan_to_num(values), known))
        return np.where(known, sums / np.maximum(counts, 1), np.nan)
