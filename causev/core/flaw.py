"""The interface behind which every flaw of a record stands."""

import math
import numbers
from typing import ClassVar, NamedTuple

import numpy as np

from .errors import InputError
from .options import require_choice
from .plugin import Plugin
from .types import Floats

#: The name of a clean sample's flaw.
CLEAN = "none"
SIDES = ("either", "cause", "effect", "both")


class Record(NamedTuple):
    """What a flaw may know of a variable besides its values.

    Attributes
    ----------
    time : ndarray
        Each row's date, or else its step.
    sign : int
        1 if its extremes are high values, and −1 if they are low ones.
    chosen : bool
        Whether it is a variable that the flaw is ``on``.
    """

    time: np.ndarray
    sign: int
    chosen: bool


class Flaw(Plugin):
    """A change to the recorded values of a pair, made after it is drawn. Subclasses write `apply`.

    Parameters
    ----------
    strength : float
        How large it is. With 0 the sample stays clean.
    on : {"either", "cause", "effect", "both"}
        Which variable has it. ``"either"`` picks one at random, so that blaming the flawed variable
        scores 50%. Only that is fair to rank on.

    Attributes
    ----------
    shared : bool
        Whether both variables have it, from the same random numbers. `on` then only says which
        is ``record.chosen``.

    Examples
    --------
    >>> class Drift(Flaw):
    ...     def apply(self, values, rng, record):
    ...         return values + self.strength * np.linspace(0, 1, len(values))
    >>> Drift(strength=2, on="cause")
    <Drift[strength=2,on=cause]>
    """

    shared: ClassVar[bool] = False
    strength: float = 1
    on: str = "either"

    def __init__(self, *, strength: float = 1, on: str = "either") -> None:
        self.strength, self.on = strength, on

    def validate(self) -> None:
        require_choice("on", self.on, SIDES)
        is_number = isinstance(self.strength, numbers.Real) and not isinstance(self.strength, bool)
        if not (is_number and 0 <= self.strength < math.inf):
            raise InputError(f"'strength' must be a number from 0 up, not {self.strength!r}.")

    def apply(self, values: Floats, rng: np.random.Generator, record: Record) -> Floats:
        """Return one variable as it is recorded.

        Parameters
        ----------
        values : ndarray
            A copy of its true values, with NaN for any gaps.
        rng : numpy.random.Generator
            The only source of randomness to use. It is the same at every strength.
        record : Record
            Its ``time``, the ``sign`` of its tail, and whether it is ``chosen`` by `on`.

        Returns
        -------
        ndarray
            As many values, with NaN for any that are lost.
        """
        raise InputError(f"{self.label} lacks apply(). Add it to the class.")
