"""The base of methods that judge each direction by itself."""

import functools
import inspect
from abc import abstractmethod
from typing import Any, ClassVar

import numpy as np

from .method import PairwiseCausalMethod
from .ordering import canonical_order
from .rows import FEWEST, chosen_by_cause, require_enough, rows_of
from .sample import TailSample
from .types import Floats


class MisfitMethod(PairwiseCausalMethod):
    """A method that fits a model each way, and prefers the better fit. Subclasses write `misfit`.

    The score is the misfit of Y→X less that of X→Y. With ``rows="tail"``, each direction gets the
    2(1 − u)·n rows in which its own cause is largest, which leaves the mechanism as it is.
    ``"calm"`` gives it the other rows, and ``"random"`` as many as ``"tail"``.

    Attributes
    ----------
    fewest_rows : int
        A sample that leaves fewer rows for a direction is skipped.

    Examples
    --------
    >>> class Cubic(MisfitMethod):
    ...     rows = "tail"
    ...     def misfit(self, cause, effect):
    ...         residuals = effect - np.polynomial.Polynomial.fit(cause, effect, 3)(cause)
    ...         return abs(np.corrcoef(cause, abs(residuals))[0, 1])
    >>> x, noise = np.random.default_rng(0).exponential(size=(2, 2000))
    >>> Cubic().infer(x, x**2 + noise, threshold=0.9).direction
    'x->y'
    """

    applies_threshold = False
    takes_threshold_zero = True
    selects_by_cause = True
    fewest_rows: ClassVar[int] = FEWEST

    @abstractmethod
    def misfit(self, cause: Floats, effect: Floats) -> float:
        """Return how badly the model "`cause` causes `effect`" fits: the smaller, the better.

        Parameters
        ----------
        cause, effect : ndarray
            The chosen rows, in an order that does not depend on how they came. Both vary. An
            override that also names ``rng`` gets a generator, seeded alike for both directions.

        Returns
        -------
        float
            The misfit, on a scale that is the same for both directions.
        """

    def score(self, sample: TailSample) -> float:
        rows = rows_of(self)
        if rows == "joint":
            sample = sample.select(rows)
        x_first, order = canonical_order(sample.x, sample.y)
        by_cause = rows in ("tail", "calm", "random") and not sample.selection
        directions = []
        for cause, effect in (sample.x, sample.y), (sample.y, sample.x):
            chosen = order[chosen_by_cause(sample, cause, rows)[order]] if by_cause else order
            directions.append((cause[chosen], effect[chosen]))
            require_enough(*directions[-1], rows, self.fewest_rows)
        if sample.collinear:
            return 0.0
        # A method that draws from the global generators then treats X and Y alike.
        if not x_first:
            directions.reverse()
        first, second = (self._misfit(*direction, sample.seed) for direction in directions)
        return second - first if x_first else first - second

    def _misfit(self, cause: Floats, effect: Floats, seed: int) -> float:
        extras = {"rng": np.random.default_rng(seed)} if _names_rng(type(self)) else {}
        return self.misfit(cause, effect, **extras)


@functools.cache
def _names_rng(cls: Any) -> bool:
    return "rng" in inspect.signature(cls.misfit).parameters
