"""The sample that every method gets for one replicate."""

import copy
import hashlib
import json
import struct
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from causev import InputError, Pair, Scenario, TailSample
from causev.core.observations import Observations
from causev.core.runtime.seeding import seed_globals
from causev.core.validation import tail_signs
from causev.plugins.packing import PackedPlugin

from ..plan import Cell
from .fingerprints import pair_fingerprint
from .flawed import flawed

UNITS = ("native", "random", "standardised", "swapped")
#: Random units multiply each variable by a log-uniform factor within this many powers of ten.
DECADES = 3


@dataclass(frozen=True, eq=False)
class Replicate:
    """A pair, with the random choices that are made about it before any method sees it.

    Attributes
    ----------
    reversed : bool
        Whether methods see the scenario's Y as X, and its X as Y.
    fingerprint : str
        That of a drawn pair. The plan has that of a given one.
    """

    pair: Pair
    threshold: float
    reversed: bool
    factors: tuple[float, float]
    seed: int
    signs: tuple[int, int] = (1, 1)
    fingerprint: str = ""
    #: The kinds of units whose margins have been described to the runner.
    described: set[str] = field(default_factory=set)
    _built: dict[str, Observations] = field(default_factory=dict)
    _flawed: dict[str, "Replicate"] = field(default_factory=dict)

    @cached_property
    def details(self) -> str | None:
        """What the scenario drew for the pair, as JSON."""
        drawn = self.pair.details
        if drawn is None:
            return None
        return json.dumps(drawn, separators=(",", ":"), default=_plain)

    def with_flaw(self, flaw: PackedPlugin | None) -> "Replicate":
        """Return the replicate as it is recorded. It keeps the clean one's fingerprint."""
        if flaw is None:
            return self
        if flaw.label not in self._flawed:
            self._flawed.clear()  # Calls come in order of their flaws.
            pair = flawed(self.pair, flaw.open(), self.signs, self.seed)
            self._flawed[flaw.label] = replace(
                self, pair=pair, described=set(), _built={}, _flawed={}
            )
        return self._flawed[flaw.label]

    def observations(self, units: str) -> Observations:
        """Return the pair as methods get it, in some units."""
        if units not in self._built:
            x, y = self._in_units(units)
            signs = self.signs
            if self.reversed:
                x, y, signs = y, x, (signs[1], signs[0])
            time, given = self.pair.time, self.pair.given
            # A run tests each method as published, and varies the units on an axis of their own.
            self._built[units] = Observations(
                x, y, time, given, signs=signs, kept={}, one_unit=True
            )
        return self._built[units]

    def sample(self, units: str, inputs: Collection[str] = ()) -> TailSample:
        """Return the sample in some units. It is built once, so a method must get a copy of it."""
        return self.observations(units).sample(self.threshold, self.seed, inputs)

    def _in_units(self, units: str) -> tuple[np.ndarray, np.ndarray]:
        x, y = np.asarray(self.pair.x, float), np.asarray(self.pair.y, float)
        x, y = self.signs[0] * x, self.signs[1] * y
        if units == "random":
            return x * self.factors[0], y * self.factors[1]
        if units == "standardised":
            both = TailSample(x, y, 0)
            return x / both.x.std(), y / both.y.std()
        if units == "swapped":
            rows, (first, second) = ~np.isnan(x + y), np.full((2, len(x)), np.nan)
            first[rows], second[rows] = with_margin(x[rows], y[rows]), with_margin(y[rows], x[rows])
            return first, second
        return x, y


def _plain(value: object) -> object:
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else str(value)


def with_margin(values: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Give a variable the values of another, keeping its own ranks. Ties stay tied."""
    _, places, counts = np.unique(values, return_inverse=True, return_counts=True)
    mid_ranks = counts.cumsum() - (counts + 1) / 2
    return np.interp(mid_ranks, np.arange(len(other)), np.sort(other))[places]


def random_bits(name: tuple[object, ...]) -> tuple[bytes, int, int, int, int]:
    """Return a seed for the data, and four numbers of 32 bits, for the sample of some name."""
    # The digest's parts are independent and uniform, and far cheaper than a generator for each.
    return struct.unpack("<16s4I", hashlib.sha256(repr(name).encode()).digest())


def possible_draws(seed: int, cell: Cell, number: int) -> dict[int, bool]:
    """Map each seed that methods may have got for a replicate to whether X and Y were swapped.

    A size that is a scenario's own is no part of the name, and only its code knows that size.
    """
    name = seed, cell.scenario, cell.parameter, cell.threshold, number
    endings = (), (cell.exceedances,), ("rows", cell.size)
    bits = [random_bits((*name, *ending)) for ending in endings if None not in ending]
    return {method_seed: coin % 2 == 1 for *_, method_seed, coin in bits}


def generator(seed: bytes) -> np.random.Generator:
    """Return the generator for a scenario, and seed the global ones in case it uses those."""
    seed_globals(int.from_bytes(seed[:4]))
    return np.random.default_rng(int.from_bytes(seed))


def resized(name: tuple[object, ...], scenario: Any, size: int | None) -> tuple[Any, Any]:
    """Return a sample's name and its scenario, both changed if another size is asked for."""
    if size in (None, scenario.sample_size):
        return name, scenario
    scenario = copy.copy(scenario)
    vars(scenario)["sample_size"] = size
    return (*name, "rows", size), scenario


def require_size(rows: int, cell: Cell) -> None:
    """Raise `InputError` if a scenario has not drawn the rows that were asked for."""
    if cell.size not in (None, rows):
        raise InputError(
            f"{cell.scenario} drew {rows:,} rows for --size {cell.size}. Let it draw "
            "self.sample_size rows, or leave --size out."
        )


def make_replicate(source: Scenario | Pair, seed: int, cell: Cell, number: int) -> Replicate:
    """Draw a replicate. It depends on the seed and on what names it, and on nothing else."""
    name: tuple[object, ...] = seed, cell.scenario, cell.parameter, cell.threshold, number
    if isinstance(source, Scenario) and cell.exceedances not in (None, source.joint_exceedances):
        name, source = (*name, cell.exceedances), copy.copy(source)
        vars(source)["joint_exceedances"] = cell.exceedances
    if isinstance(source, Scenario):
        name, source = resized(name, source, cell.size)
    data_seed, x_bits, y_bits, method_seed, coin = random_bits(name)
    tail: Any = None
    drawn = isinstance(source, Scenario)
    if isinstance(source, Scenario):
        if cell.tail:
            source = copy.copy(source)
            vars(source)["extremes_in"] = cell.tail
        tail = source.extremes_in
        assert cell.parameter is not None
        source = source.draw(cell.parameter, cell.threshold, generator(data_seed))
        require_size(len(source.x), cell)
    x_factor, y_factor = (10 ** (DECADES * (bits / 2**31 - 1)) for bits in (x_bits, y_bits))
    signs = tail_signs(cell.tail or source.tail or tail or "upper")
    fingerprint = pair_fingerprint(source, signs) if drawn else ""
    swapped, factors = coin % 2 == 1, (x_factor, y_factor)
    return Replicate(source, cell.threshold, swapped, factors, method_seed, signs, fingerprint)
