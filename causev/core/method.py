"""The interface behind which every causal-discovery method stands."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar, Self

from numpy.typing import ArrayLike

from .calling import Method, needs_of, validate_method
from .judging import explain, judge
from .observations import observe
from .options import require_integer
from .result import Result
from .rows import with_rows
from .runtime.seeding import seeded_globals
from .sample import DEFAULT_THRESHOLD, TailSample
from .uncertainty.bootstrap import as_resamples


class PairwiseCausalMethod(Method):
    """A method that says whether X causes Y or Y causes X. Subclasses write `score`.

    Options are keyword arguments of the constructor, which only stores them under the same names.

    Attributes
    ----------
    kind : str
        ``"extreme"``, ``"mean-level"`` or ``"control"``, as reports mark it.
    unit_free : bool
        Whether the method claims to give the same answer in any units.
    needs, may_use : sequence of str
        ``"time"`` for ``sample.series`` and ``"given"`` for ``sample.given``: what the method
        cannot do without, and what it takes where there is any.
    rows : {"all", "tail", "joint", "calm", "random", "events"}
        The rows that the method sees. The framework chooses them, and `get_method` takes this as
        an option of every method.
    steps_before : int or None
        For a method that uses time, how many steps it sees before each chosen one. With None it
        sees the whole series, and must count only the steps in ``sample.selected``.
    tested_rows : sequence of str
        Those of ``"tail"``, ``"joint"`` and ``"calm"`` on which the test of a method that uses
        time is known to keep its level. On the others no verdict is called significant.
    counterpart : str
        For a method for extremes, the name of the mean-level method that is most like it.
    compiles : bool
        Whether `prepare` may compile numba code, which the user is then told about.
    honours_blocks : bool
        Whether `own_test` allows for dependence within ``sample.blocks``. If not, the bootstrap
        decides wherever there are blocks.

    Examples
    --------
    >>> import numpy as np
    >>> class Spread(PairwiseCausalMethod):
    ...     def score(self, sample):
    ...         x, y = sample.joint_exceedances
    ...         return y.std() - x.std()
    >>> x = np.arange(100.0)
    >>> Spread().infer(x, x**2, threshold=0.8).direction
    'x->y'
    """

    honours_blocks: ClassVar[bool] = False
    rows: str = "all"
    steps_before: ClassVar[int | None] = 1
    tested_rows: ClassVar[Sequence[str]] = ()
    #: Whether `score` chooses the rows for each direction, as that of `MisfitMethod` does.
    selects_by_cause: ClassVar[bool] = False

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        return super().get_params(deep) | {"rows": self.rows}

    def _rebuilt(self, changes: dict[str, Any]) -> Self:
        own = {name: value for name, value in changes.items() if name != "rows"}
        return with_rows(super()._rebuilt(own), changes.get("rows", self.rows))

    def _option_values(self) -> dict[str, Any]:
        options = super()._option_values()
        if self.rows != type(self).rows:
            options["rows"] = self.rows
        return options

    @abstractmethod
    def score(self, sample: TailSample) -> float:
        """Score a sample.

        Swapping X and Y must negate the score. Unless the method needs time, the order of the
        rows must not matter. Raise `InvalidSampleError` to skip a sample with a reason.

        Parameters
        ----------
        sample : TailSample
            The pair, cut to the method's `rows`.

        Returns
        -------
        float
            Positive if X causes Y, negative if Y causes X, and 0 if undecided.
        """

    def own_test(self, sample: TailSample) -> float | None:
        """Test the direction, if the method has a test of its own.

        Parameters
        ----------
        sample : TailSample
            The sample that `score` got.

        Returns
        -------
        float or None
            The two-sided p-value, or None to use the bootstrap.
        """
        return None

    own_test.is_default = True  # type: ignore[attr-defined]

    def failed_assumptions(self, sample: TailSample) -> Sequence[str]:
        """Say which of the method's assumptions a sample visibly breaks.

        It is asked where a verdict would be significant, which it then is not.

        Parameters
        ----------
        sample : TailSample
            The sample that `score` got.

        Returns
        -------
        sequence of str
            A sentence for each such assumption.
        """
        return ()

    def least_p_value(self) -> float:
        """Return the smallest p-value that `own_test` can give, if it makes random draws."""
        return 0.0

    def details(self, sample: TailSample) -> Any:
        """Give whatever else a user may want to know about a sample just scored.

        Parameters
        ----------
        sample : TailSample
            The sample that `score` got.

        Returns
        -------
        object
            What `Result.details` will carry.
        """
        return None

    # The quotes keep NumPy's long alias out of help().
    def infer(
        self,
        x: "ArrayLike",
        y: "ArrayLike",
        threshold: float = DEFAULT_THRESHOLD,
        *,
        time: "ArrayLike | None" = None,
        given: "ArrayLike | None" = None,
        tail: str | Sequence[str] = "upper",
        bootstrap: int = 0,
        blocks: "ArrayLike | None" = None,
        seed: int = 0,
    ) -> "Result":
        """Judge which of two variables causes the other.

        Parameters
        ----------
        x, y : array_like
            Paired observations. Rows missing either value are dropped and counted.
        threshold : float
            The quantile level above which values are extreme; 0 for the whole sample.
        time : array_like, optional
            Each row's date or whole-number step; by default the index of dated pandas Series.
        given : array_like, optional
            Measured common causes: a vector, a matrix or a DataFrame.
        tail : {"upper", "lower"}, or a pair of them
            Where the extremes of both variables lie, or those of each. With ``("lower", "upper")``
            the result is that of ``infer(-x, y)``.
        bootstrap : int
            The number of resamples for a 95% percentile interval; 0 for no interval.
        blocks : array_like, optional
            A label for each row, such as its year. Rows of one label are resampled together.
            A method that needs time has 30 stretches of time by default.
        seed : int
            Seeds the resamples, and the method's own random numbers.

        Returns
        -------
        Result
            The score with its direction, its test and any cautions.

        Raises
        ------
        InvalidSampleError
            If the sample cannot be judged. The message gives the cause and the cure.

        Examples
        --------
        >>> import numpy as np, causev
        >>> x, noise = np.random.default_rng(0).exponential(size=(2, 2000))
        >>> result = causev.get_method("tail-resit").infer(x, x**2 + noise, threshold=0.9)
        >>> result.direction, result.rows_seen
        ('x->y', 'tail')
        """
        resamples, seed = as_resamples(bootstrap), require_integer("seed", seed, 0)
        validate_method(self)
        join = "time" in needs_of(self)
        pair = observe(x, y, time=time, given=given, blocks=blocks, tail=tail, join=join)
        with seeded_globals(seed):
            return explain(self, pair, judge(self, pair, threshold, seed, resamples=resamples))
