"""The interface behind which every causal-discovery method stands."""

import math
import numbers
from abc import abstractmethod
from functools import partial
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .bootstrap import (
    as_resamples,
    level_caution,
    percentile_interval,
    resampled_scores,
    sample_blocks,
)
from .calling import Method, Watch, as_inputs, ensure_prepared, inputs_of, quietly, unwatched
from .cautions import marker_caution, sample_cautions, serial_caution, threshold_caution
from .errors import ScoreError
from .observations import Observations, observe
from .options import require_integer
from .result import Result
from .sample import DEFAULT_THRESHOLD, TailSample
from .seeding import seeded_globals
from .sharing import charged_clock
from .types import Floats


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
    compiles : bool
        Whether `prepare` may compile numba code, which the user is then told about.

    Examples
    --------
    >>> class Spread(PairwiseCausalMethod):
    ...     def score(self, sample):
    ...         x, y = sample.joint_exceedances
    ...         return y.std() - x.std()
    >>> x = np.arange(100.0)
    >>> Spread().infer(x, x**2, threshold=0.8).direction
    'x->y'
    """

    @abstractmethod
    def score(self, sample: TailSample) -> float:
        """Return a positive number if X causes Y, a negative one if Y causes X, 0 if undecided.

        Swapping X and Y must negate the score. Unless the method needs time, the order of the
        rows must not matter. Raise `InvalidSampleError` to skip a sample with a reason.
        """

    def own_test(self, sample: TailSample) -> float | None:
        """Return the two-sided p-value of the method's own test, or None to use the bootstrap."""
        return None

    def details(self, sample: TailSample) -> Any:
        """Return whatever else `Result.details` should carry about a sample just scored."""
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
        tail: Literal["upper", "lower"] = "upper",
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
        tail : {"upper", "lower"}
            With ``"lower"``, the result is that of ``infer(-x, -y)``.
        bootstrap : int
            The number of resamples for a 95% percentile interval; 0 for no interval.
        blocks : array_like, optional
            A label for each row, such as its year. Rows of one label are resampled together.
            A method that needs time has 30 stretches of time by default.
        seed : int
            Seeds the resamples, and the method's own random numbers.

        Raises
        ------
        InvalidSampleError
            If the sample cannot be judged. The message gives the cause and the cure.
        """
        resamples, seed = as_resamples(bootstrap), require_integer("seed", seed, 0)
        self.validate()
        join = "time" in as_inputs(self.needs)
        pair = observe(x, y, time=time, given=given, blocks=blocks, tail=tail, join=join)
        return judge(self, pair, threshold, resamples, seed)[0]


def judge(
    method: PairwiseCausalMethod,
    pair: Observations,
    threshold: float,
    resamples: int,
    seed: int,
    watch: Watch = unwatched,
) -> tuple[Result, Floats]:
    """Do the work of `infer`, and return the scores of the resamples too."""
    inputs = inputs_of(method, pair.available)
    sample = pair.sample(threshold, seed, inputs)
    blocks = sample_blocks(sample, pair.blocks) if resamples or pair.blocks is not None else None
    ensure_prepared(method)
    score_of = partial(watch, checked_score, method)
    with seeded_globals(seed):
        start = charged_clock()
        score = score_of(sample)
        seconds = charged_clock() - start
        p_value = watch(checked_p_value, method, sample)
        details = watch(method.details, sample)
        scores = np.fromiter(resampled_scores(score_of, sample, resamples, blocks), float)
    notes = sample_cautions(sample) + threshold_caution(sample.threshold)
    for name, values in zip(pair.names, (pair.x, pair.y), strict=True):
        notes += marker_caution(name, pair.sign * values)
    if "time" not in inputs and pair.blocks is None:
        steps = pair.steps()
        notes += serial_caution(sample, None if steps is None else steps[sample.complete])
    if pair.given is not None and "given" not in inputs:
        notes += ("This method makes no use of the covariates, so a common cause can mislead it.",)
    result = Result(
        method=method.label,
        score=score,
        threshold=sample.threshold,
        rows=len(sample),
        dropped=sample.dropped,
        joint_exceedances=sample.joint_count,
        chi=sample.chi,
        seconds=seconds,
        interval=percentile_interval(scores) if resamples else None,
        notes=notes + level_caution(resamples, blocks),
        details=details,
        p_value=p_value,
    )
    return result, scores


def has_own_test(method: PairwiseCausalMethod) -> bool:
    """Tell whether a method has written `own_test`."""
    return type(method).own_test is not PairwiseCausalMethod.own_test


def checked_p_value(method: PairwiseCausalMethod, sample: TailSample) -> float | None:
    """Call `own_test`, and insist on a probability or None."""
    if not has_own_test(method):
        return None
    p_value = quietly(method, sample.threshold, method.own_test, sample)
    if p_value is not None and not (isinstance(p_value, numbers.Real) and 0 <= float(p_value) <= 1):
        raise ScoreError(f"own_test() of {method.label} returned {p_value!r:.60}, not a p-value.")
    return None if p_value is None else float(p_value)


def checked_score(method: PairwiseCausalMethod, sample: TailSample) -> float:
    """Call `score`, and insist on a finite number."""
    score = quietly(method, sample.threshold, method.score, sample)
    if isinstance(score, np.ndarray) and score.size == 1:
        score = score.item()
    if isinstance(score, bool) or not isinstance(score, numbers.Real) or not math.isfinite(score):
        shown = float(score) if isinstance(score, float) else score
        raise ScoreError(
            f"{method.label} returned {shown!r:.60}, not a finite number. It must return "
            "a signed number, or raise InvalidSampleError to skip the sample."
        )
    return float(score) + 0.0  # Adding 0 turns -0.0 into 0.0.
