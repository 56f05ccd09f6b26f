"""A pair as its owner has it, from which each method gets the sample that it asks for."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from .errors import InvalidSampleError
from .sample import TailSample
from .timeline import as_timeline, dated_index
from .types import Floats, Integers
from .validation import as_pair, tail_sign


@dataclass(frozen=True, eq=False)
class Observations:
    """Two variables whose extremes are their high values, with whatever else is known by row."""

    x: Floats
    y: Floats
    time: Any = None
    given: Any = None
    blocks: Any = None
    names: tuple[str, str] = ("X", "Y")
    #: −1 if the values have been negated, for the lower tail.
    sign: int = 1

    @property
    def available(self) -> list[str]:
        """Which of ``"time"`` and ``"given"`` there are."""
        return [name for name in ("time", "given") if getattr(self, name) is not None]

    def sample(self, threshold: float, seed: int, inputs: Collection[str] = ()) -> TailSample:
        """Build a sample that carries the named inputs, and no others."""
        extras = {name: getattr(self, name) for name in inputs}
        return TailSample(self.x, self.y, threshold, seed=seed, names=self.names, **extras)

    def steps(self) -> Integers | None:
        """Return each row's place in time, if the rows make a series."""
        if self.time is not None:
            with suppress(InvalidSampleError):
                return as_timeline(self.time, len(self.x)).places
        return None


def observe(
    x: Any,
    y: Any,
    *,
    time: Any = None,
    given: Any = None,
    blocks: Any = None,
    tail: str = "upper",
    join: bool = False,
) -> Observations:
    """Validate a user's arguments. With `join`, dated Series of unequal span are paired by date."""
    sign = tail_sign(tail)
    dated = all(dated_index(values) is not None and hasattr(values, "iloc") for values in (x, y))
    if join and dated and time is None and not x.index.equals(y.index):
        for values in x, y:
            as_timeline(values.index, len(values))  # Repeated dates cannot be joined.
        x, y = x.align(y)
    if hasattr(given, "iloc") and hasattr(x, "iloc") and not given.index.equals(x.index):
        if not (dated and dated_index(given) is not None and given.index.is_unique):
            raise InvalidSampleError(
                "The covariates have another index than the variables. Pair them by label with "
                ".reindex(x.index), or by position with .to_numpy()."
            )
        given = given.reindex(x.index)
    if hasattr(x, "to_series") and hasattr(y, "to_series") and hasattr(x, "dims"):
        x, y = x.to_series(), y.to_series()  # xarray's coordinates become indexes, to be compared.
    names = getattr(x, "name", None), getattr(y, "name", None)
    if not (isinstance(names[0], str) and isinstance(names[1], str) and names[0] != names[1]):
        names = "X", "Y"
    labels = str(names[0]), str(names[1])
    first, second = as_pair(x, y, labels)
    if time is None:
        time = dated_index(x) if dated_index(x) is not None else dated_index(y)
    if sign < 0:
        first, second = -first, -second
    return Observations(first, second, time, given, blocks, labels, sign)
