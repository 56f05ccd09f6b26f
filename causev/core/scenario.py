"""The interface behind which every source of samples with a known answer stands."""

import math
import numbers
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from .calling import as_inputs
from .errors import InputError
from .margin import quantile_position
from .options import require_choice
from .plugin import Plugin
from .runtime import limits
from .types import Floats
from .validation import as_pair, tail_signs

WHOLE_SAMPLE_ROWS = 1_000
_ATTEMPTS = 50
MODEL = "model-labelled"
#: Who may have fixed the direction of a real pair, and that in words.
LABELLERS = {
    "experiment": "fixed by its makers' experiment",
    "makers": "its makers'",
    MODEL: "model-labelled, from physics or design",
}


@dataclass(frozen=True, eq=False)
class Pair:
    """One replicate: two variables of which, in a causal scenario, `x` is the cause.

    Parameters
    ----------
    x, y : ndarray
        The observations, with NaN where one is missing.
    name : str
        What to call the pair in results, if it is a real one.
    weight : float
        Its weight in success rates. With 0 it is left out.
    time, given : array_like, optional
        Each row's date or step, and the measured common causes, for methods that take them.
    details : mapping, optional
        What was drawn for this sample. It is stored as JSON, and no method sees it.
    groups : sequence of str
        For a real pair, the groups in which reports also count it, such as its record's length.
    tail : {"upper", "lower"}, or a pair of them, optional
        Where the extremes of the cause and of the effect lie, if not where the scenario says.
    variables : (str, str), optional
        The names of the cause and the effect; by default those in a `name` such as ``"a->b"``.
        Intervals allow for pairs that share a variable: one with the same values, or with the same
        name in the same `table`.
    table : str
        The name of the data set that the variables are from; by default the scenario is one.
    labelled_by : {"experiment", "makers", "model-labelled"}, optional
        Who fixed a real pair's direction: an experiment, the data's makers or a language model.

    Examples
    --------
    >>> cold, heating = np.array([[-5.0, 3, 12], [9, 6, 1]])
    >>> Pair(cold, heating, "temperature->heating", tail=("lower", "upper")).variables
    ('temperature', 'heating')
    """

    x: Floats
    y: Floats
    name: str = ""
    weight: float = 1.0
    time: Any = None
    given: Any = None
    details: Mapping[str, Any] | None = None
    groups: Sequence[str] = ()
    tail: str | Sequence[str] | None = None
    variables: tuple[str, str] | None = None
    table: str = ""
    labelled_by: str = ""

    def __post_init__(self) -> None:
        if not (isinstance(self.weight, numbers.Real) and 0 <= float(self.weight) < math.inf):
            raise InputError(
                f"The pair '{self.name}' has the weight {self.weight!r}. Give a finite number that "
                "is not negative."
            )
        if self.labelled_by:
            require_choice("labelled_by", self.labelled_by, list(LABELLERS))
        cause, arrow, effect = str(self.name).partition("->")
        if self.variables is None and arrow:
            object.__setattr__(self, "variables", (cause.strip(), effect.strip()))
        if self.variables is not None and np.shape(self.variables) != (2,):
            raise InputError(f"The 'variables' of the pair '{self.name}' must be two names.")


class Scenario(Plugin):
    """A model in which X causes Y, or neither causes the other. Subclasses write `simulate`.

    Attributes
    ----------
    parameters : sequence of float
        The default values of the scenario's strength or noise parameter.
    parameter_name : str
        The parameter's name on the axes of figures.
    null : bool
        True if neither variable causes the other.
    confounded : bool
        True if they have a common cause. The leaderboard shows such nulls apart.
    family : str
        Scenarios of one family share a column in the report's map. By default each has its own.
    thresholds : sequence of float
        The levels that suit the scenario, if not the suite's.
    joint_exceedances : int
        How many rows of each replicate lie above both thresholds.
    provides : sequence of str
        ``"time"`` if the rows are consecutive days, and ``"given"`` if `simulate` returns the
        covariates as a third array. Such a scenario has `fixed_rows` rows in each replicate.
    sample_size : int, optional
        The rows of each replicate, in place of `joint_exceedances` and `fixed_rows`. ``--size``
        sets it, so a `draw` of your own must heed it.
    extremes_in : {"upper", "lower"}, or a pair of them
        The tail in which the extremes of X and of Y lie. ``--tail`` sets it.

    Examples
    --------
    >>> class Square(Scenario):
    ...     parameters = (0.5, 2.0)
    ...     def simulate(self, size, parameter, rng):
    ...         x = rng.exponential(size=size)
    ...         return x, x**2 + rng.normal(scale=parameter, size=size)
    >>> pair = Square().draw(0.5, threshold=0.9, rng=np.random.default_rng(0))
    >>> count_joint_exceedances(pair.x, pair.y, 0.9)
    55
    """

    parameters: ClassVar[Sequence[float]] = (1.0,)
    parameter_name: ClassVar[str] = "parameter"
    null: ClassVar[bool] = False
    confounded: ClassVar[bool] = False
    family: ClassVar[str] = ""
    thresholds: ClassVar[Sequence[float]] = ()
    joint_exceedances: int = 55
    provides: Sequence[str] = ()
    fixed_rows: int = 5_000
    sample_size: int | None = None
    extremes_in: str | Sequence[str] = "upper"

    @abstractmethod
    def simulate(self, size: int, parameter: float, rng: np.random.Generator) -> tuple[Floats, ...]:
        """Draw rows from the model.

        Parameters
        ----------
        size : int
            How many.
        parameter : float
            The strength or noise.
        rng : numpy.random.Generator
            The only source of randomness to use.

        Returns
        -------
        tuple of ndarray
            X and Y, and then the covariates if the scenario provides ``"given"``.
        """

    def validate_parameter(self, parameter: float) -> None:
        """Raise `InputError` if the model is not defined for a value of its parameter.

        Parameters
        ----------
        parameter : float
            A value that a suite asks for.
        """

    def draw(self, parameter: float, threshold: float, rng: np.random.Generator) -> Pair:
        """Simulate a replicate: by default, of the size that gives `joint_exceedances`.

        Parameters
        ----------
        parameter, rng
            As for `simulate`.
        threshold : float
            The quantile level at which the replicate will be judged.

        Returns
        -------
        Pair
            The cause first, if there is one.
        """
        provides = as_inputs(self.provides)
        if provides:
            x, y, *given = self.simulate(self.sample_size or self.fixed_rows, parameter, rng)
            if ("given" in provides) != bool(given):
                raise InputError(
                    f'simulate() of {self.label} must return covariates if it provides "given", '
                    "and only then."
                )
            time = np.arange(len(x)) if "time" in provides else None
            return Pair(*as_pair(x, y), time=time, given=given[0] if given else None)
        if self.sample_size or threshold == 0:
            return Pair(*self._rows(self.sample_size or WHOLE_SAMPLE_ROWS, parameter, rng))
        wanted, (x_sign, y_sign) = self.joint_exceedances, tail_signs(self.extremes_in)
        for _ in range(_ATTEMPTS):
            x, y, count = self._enough_rows(parameter, threshold, rng)
            # The count grows with the size in small steps, so interpolation nearly always hits it.
            low, below, high, above = 0, 0, len(x), count
            size = high
            while count != wanted and high - low > 1:
                size = low + max(1, (high - low) * (wanted - below) // (above - below))
                count = count_joint_exceedances(x_sign * x[:size], y_sign * y[:size], threshold)
                if count < wanted:
                    low, below = size, count
                else:
                    high, above = size, count
            if count == wanted:
                return Pair(x[:size], y[:size])
        raise InputError(
            f"No sample of {self.label} has exactly {self.joint_exceedances} joint exceedances. "
            "Its values may be heavily tied: add continuous noise."
        )

    def _enough_rows(
        self, parameter: float, threshold: float, rng: np.random.Generator
    ) -> tuple[Floats, Floats, int]:
        size = int(1.5 * self.joint_exceedances / (1 - threshold))
        # Independent variables would need 1 / (1 - u) times that; far beyond it there is no hope.
        most = min(limits.ROWS, 20 * size / (1 - threshold))
        x = y = np.empty(0)
        x_sign, y_sign = tail_signs(self.extremes_in)
        while size <= most:
            more_x, more_y = self._rows(size - len(x), parameter, rng)
            x, y = np.concatenate([x, more_x]), np.concatenate([y, more_y])
            count = count_joint_exceedances(x_sign * x, y_sign * y, threshold)
            if count >= self.joint_exceedances:
                return x, y, count
            size = int(size * min(1.2 * self.joint_exceedances / max(count, 1), 4))
        raise InputError(
            f"{self.label} does not reach {self.joint_exceedances} joint exceedances in "
            f"{int(most):,} rows. Lower the threshold, or state the tails with --tail."
        )

    def _rows(self, size: int, parameter: float, rng: np.random.Generator) -> tuple[Floats, Floats]:
        first, second = self.simulate(size, parameter, rng)
        x, y = as_pair(first, second)
        if len(x) != size or np.isnan(x).any() or np.isnan(y).any():
            raise InputError(f"simulate() of {self.label} must return `size` rows without NaN.")
        return x, y


class PairCollection(Plugin):
    """Given pairs with known directions, one a replicate. Subclasses write `pairs`.

    Attributes
    ----------
    family, thresholds
        As for `Scenario`.
    simulated : bool
        True if the pairs were simulated. Otherwise reports call them real.

    Examples
    --------
    >>> class Gauges(PairCollection):
    ...     def pairs(self):
    ...         upper = np.arange(100.0)
    ...         return [Pair(upper, 2 * upper, "upper->lower")]
    >>> Gauges().pairs()[0].name
    'upper->lower'
    """

    family: ClassVar[str] = ""
    thresholds: ClassVar[Sequence[float]] = ()
    simulated: bool = False

    @abstractmethod
    def pairs(self) -> Sequence[Pair]:
        """Load the pairs.

        Returns
        -------
        sequence of Pair
            Every pair, cause first, always in the same order.
        """


def count_joint_exceedances(x: Floats, y: Floats, level: float) -> int:
    """Count the rows strictly above both empirical quantiles."""
    # No value lies between a quantile and the order statistic below it.
    index = quantile_position(len(x), level)[0]
    above = (x > np.partition(x, index)[index]) & (y > np.partition(y, index)[index])
    return int(np.count_nonzero(above))
