"""The interface of methods that judge all stations at once, and the table that they get."""

from abc import abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from ..calling import Method, quietly
from ..errors import ScoreError
from ..margin import read_only
from ..sample import take_steps, with_seams
from ..types import Floats, Integers


@dataclass(frozen=True, eq=False)
class TailTable:
    """The records of several stations, and the level above which they count as extreme.

    Parameters
    ----------
    values : ndarray
        A column for each station, read-only, with NaN for gaps. For a method that needs time,
        the rows are a regular grid.
    threshold : float
        The quantile level of the thresholds.
    seed : int
        The seed of `rng`.
    day_of_year : ndarray or None
        Each row's place in the yearly cycle, from 0 to 365, if the rows are a grid of time.
    step_days : float
        The length of that grid's step in days. Whole-number steps count as days.
    flow : bool
        Whether the columns are discharge in one unit, so that their sizes can be compared.

    Examples
    --------
    >>> table = TailTable(np.ones((365, 3)), day_of_year=np.arange(365))
    >>> table.values.shape, table.step_days
    ((365, 3), 1.0)
    """

    values: Floats
    threshold: float = 0.9
    seed: int = 0
    day_of_year: Integers | None = None
    step_days: float = 1.0
    flow: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "values", read_only(self.values))

    @cached_property
    def rng(self) -> np.random.Generator:
        """The random generator for a method that needs one, seeded by the framework."""
        return np.random.default_rng(self.seed)

    def resample(self, rows: Integers, seed: int) -> "TailTable":
        """Return the table of some rows. In time, a gap parts those that were not neighbours."""
        if self.day_of_year is None:
            return replace(self, values=self.values[rows], seed=seed)
        rows = with_seams(rows)
        values, days = take_steps(self.values, rows), self.day_of_year[rows]
        return replace(self, values=values, seed=seed, day_of_year=days)


class NetworkMethod(Method):
    """A method that weighs every link between the stations of a table. Subclasses write `weights`.

    Options, `kind`, `unit_free` and ``needs = ("time",)`` are as for `PairwiseCausalMethod`.

    Attributes
    ----------
    resamples : int
        How many resamples give the links' stabilities, unless the user says otherwise.

    Examples
    --------
    >>> class Follows(NetworkMethod):
    ...     needs = ("time",)
    ...     def weights(self, table):
    ...         values = np.nan_to_num(table.values - np.nanmean(table.values, axis=0))
    ...         return values[:-1].T @ values[1:]
    >>> Follows().weights(TailTable(np.eye(3))).argmax(axis=1)[:2]
    array([1, 2])
    """

    resamples: ClassVar[int] = 100

    @abstractmethod
    def weights(self, table: TailTable) -> Floats:
        """Weigh every link. Raise `InvalidSampleError` to skip a table with a reason.

        Parameters
        ----------
        table : TailTable
            The stations' records.

        Returns
        -------
        ndarray
            A square matrix whose entry (i, j) is larger, the likelier a link from i to j. NaN
            rules a link out, and the diagonal is ignored.
        """

    def leaving_out(self, river: str) -> "NetworkMethod":
        """Give the method as it is when fitted without a river. Benchmarks judge it so there.

        Parameters
        ----------
        river : str
            The name of the `KnownNetwork`.

        Returns
        -------
        NetworkMethod
            By default, the method itself.
        """
        return self


class LinkEstimate(NamedTuple):
    """A method's weights. A `TreeMethod` adds two more things.

    Attributes
    ----------
    outflows : ndarray of int
        Each station's outflow, or −1 if it has none.
    without_sizes : ndarray
        The weights as they would be if the table were not said to be discharge.
    """

    weights: Floats
    outflows: Integers | None = None
    without_sizes: Floats | None = None


class TreeMethod(NetworkMethod):
    """A method for series whose weights are probabilities, and which chooses its links itself."""

    resamples = 0
    needs = ("time",)

    def record_for(self, gauges: int, flow: bool) -> str:
        """Say how often its links are right, on tables like one of some number of `gauges`."""
        return ""

    @abstractmethod
    def river(self, table: TailTable) -> LinkEstimate:
        """Return each link's probability, and the links."""

    def weights(self, table: TailTable) -> Floats:
        return self.river(table).weights


def weigh(method: NetworkMethod, table: TailTable) -> LinkEstimate:
    """Return a method's weights, and its outflows if it chooses them itself."""
    if isinstance(method, TreeMethod):
        return quietly(method, table.threshold, method.river, table)
    return LinkEstimate(checked_weights(method, table))


def checked_weights(method: NetworkMethod, table: TailTable) -> Floats:
    """Call `weights`, and insist on a square matrix of numbers."""
    answer = quietly(method, table.threshold, method.weights, table)
    count = table.values.shape[1]
    try:
        weights = np.array(answer, float).reshape(np.shape(answer))
    except (TypeError, ValueError):
        weights = np.empty(0)
    if weights.shape == (count, count):
        np.fill_diagonal(weights, np.nan)
        if not np.isinf(weights).any():
            return weights
    raise ScoreError(
        f"{method.label} must return a {count} × {count} matrix of finite weights, with NaN for a "
        "link that it rules out."
    )
