"""The interface behind which every source of networks with known links stands."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from ..errors import InputError
from ..plugin import Plugin


@dataclass(frozen=True, eq=False)
class KnownNetwork:
    """One sample for network methods: some stations' records, and the true links between them.

    Attributes
    ----------
    series : DataFrame
        A column for each station, with NaN for gaps.
    edges : sequence of (str, str)
        The direct links, cause first.
    flow : bool
        Whether the columns are discharge in one unit.
    name : str
        The river's name, for results and for `NetworkMethod.leaving_out`.
    time : array_like, optional
        Each row's date or step, if the index of `series` does not hold dates.
    stations : sequence of str, optional
        The columns that methods get, if not all. Links to other stations do not count.
    """

    series: Any
    edges: Sequence[tuple[str, str]]
    flow: bool = False
    name: str = ""
    time: Any = None
    stations: Sequence[str] = ()


class NetworkScenario(Plugin):
    """Networks with known links. Subclasses write `networks` for real ones, or else `simulate`.

    Attributes
    ----------
    family, thresholds
        As for `Scenario`.
    provides : sequence of str
        ``("time",)`` if the simulated rows are dated, and otherwise empty.
    sample_size : int, optional
        The rows that ``--size`` asks `simulate` for.
    """

    family: ClassVar[str] = ""
    thresholds: ClassVar[Sequence[float]] = (0.9,)
    provides: Sequence[str] = ("time",)
    sample_size: int | None = None

    def networks(self) -> Sequence[KnownNetwork]:
        """Return every real network, one a replicate, always in the same order."""
        return ()

    def simulate(self, rng: np.random.Generator) -> KnownNetwork:
        """Return one replicate, using no randomness but `rng`."""
        raise InputError(f"{self.label} gives no network. Write networks() or simulate().")
