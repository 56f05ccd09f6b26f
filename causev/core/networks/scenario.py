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

    Parameters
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
    labelled_by : str, optional
        Who fixed the links, as for `Pair`.

    Examples
    --------
    >>> import pandas as pd
    >>> flows = pd.DataFrame({"upper": [1.0, 4.0], "lower": [2.0, 7.0]})
    >>> KnownNetwork(flows, [("upper", "lower")], flow=True).edges
    [('upper', 'lower')]
    """

    series: Any
    edges: Sequence[tuple[str, str]]
    flow: bool = False
    name: str = ""
    time: Any = None
    stations: Sequence[str] = ()
    labelled_by: str = ""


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

    Examples
    --------
    >>> import pandas as pd
    >>> class Chain(NetworkScenario):
    ...     provides = ()
    ...     def simulate(self, rng):
    ...         flows = rng.exponential(size=(500, 3)).cumsum(axis=1)
    ...         table = pd.DataFrame(flows, columns=["a", "b", "c"])
    ...         return KnownNetwork(table, [("a", "b"), ("b", "c")], flow=True)
    >>> Chain().simulate(np.random.default_rng(0)).series.shape
    (500, 3)
    """

    family: ClassVar[str] = ""
    thresholds: ClassVar[Sequence[float]] = (0.9,)
    provides: Sequence[str] = ("time",)
    sample_size: int | None = None

    def networks(self) -> Sequence[KnownNetwork]:
        """Load the real networks.

        Returns
        -------
        sequence of KnownNetwork
            Every network, one a replicate, always in the same order.
        """
        return ()

    def simulate(self, rng: np.random.Generator) -> KnownNetwork:
        """Draw one replicate.

        Parameters
        ----------
        rng : numpy.random.Generator
            The only source of randomness to use.

        Returns
        -------
        KnownNetwork
            The records and their true links.
        """
        raise InputError(f"{self.label} gives no network. Write networks() or simulate().")
