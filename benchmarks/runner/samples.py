"""The sample that every method gets for one replicate."""

import hashlib
import random
import struct
from dataclasses import dataclass, field

import numpy as np

from causev import Pair, Scenario, TailSample

UNITS = ("native", "random", "standardised")
#: Random units multiply each variable by a log-uniform factor within this many powers of ten.
_DECADES = 3


@dataclass(frozen=True, eq=False)
class Replicate:
    """A pair, with the random choices that are made about it before any method sees it."""

    pair: Pair
    threshold: float
    swapped: bool
    factors: tuple[float, float]
    seed: int
    _built: dict[str, TailSample] = field(default_factory=dict)

    def sample(self, units: str) -> TailSample:
        """Return the sample in the given units, with X and Y swapped if so drawn.

        It is built once, so a method must get a copy of it.
        """
        if units not in self._built:
            self._built[units] = self._build(units)
        return self._built[units]

    def _build(self, units: str) -> TailSample:
        x, y = np.asarray(self.pair.x, float), np.asarray(self.pair.y, float)
        if units == "random":
            x, y = x * self.factors[0], y * self.factors[1]
        elif units == "standardised":
            both = TailSample(x, y, 0)
            x, y = x / both.x.std(), y / both.y.std()
        return TailSample(*((y, x) if self.swapped else (x, y)), self.threshold, seed=self.seed)


def make_replicate(
    source: Scenario | Pair,
    seed: int,
    scenario: str,
    parameter: float | None,
    threshold: float,
    number: int,
) -> Replicate:
    """Draw a replicate. It depends on these arguments alone, and on nothing else in the run."""
    key = hashlib.sha256(repr((seed, scenario, parameter, threshold, number)).encode()).digest()
    # The digest's parts are independent and uniform, and far cheaper than a generator for each.
    data_seed, x_bits, y_bits, method_seed, coin = struct.unpack("<16s4I", key)
    if isinstance(source, Scenario):
        assert parameter is not None
        seed_globals(int.from_bytes(data_seed[:4]))
        source = source.draw(parameter, threshold, np.random.default_rng(int.from_bytes(data_seed)))
    x_factor, y_factor = (10 ** (_DECADES * (bits / 2**31 - 1)) for bits in (x_bits, y_bits))
    return Replicate(source, threshold, coin % 2 == 1, (x_factor, y_factor), method_seed)


def seed_globals(seed: int) -> None:
    """Make a plugin repeatable even if it draws from the global generators."""
    random.seed(seed)
    np.random.seed(seed)  # noqa: NPY002
