"""The interface behind which every causal-discovery method stands."""

import math
import numbers
import warnings
import weakref
from abc import abstractmethod
from contextlib import nullcontext
from functools import partial
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .bootstrap import as_blocks, as_resamples, level_caution, percentile_interval, resampled_scores
from .cautions import sample_cautions
from .compilation import announce_compilation
from .errors import InvalidSampleError, ScoreError
from .options import require_integer
from .plugin import Plugin
from .result import Result
from .sample import DEFAULT_THRESHOLD, TailSample
from .sharing import charged_clock


class PairwiseCausalMethod(Plugin):
    """A method that says whether X causes Y or Y causes X. Subclasses write `score`.

    Options are keyword arguments of the constructor, which only stores them under the same names.

    Attributes
    ----------
    kind : str
        ``"extreme"``, ``"mean-level"`` or ``"control"``, as reports mark it. Methods for
        extremes skip samples at threshold 0.
    unit_free : bool
        Whether the method claims to give the same answer in any units.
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

    kind: ClassVar[str] = "unstated"
    unit_free: ClassVar[bool] = False
    compiles: ClassVar[bool] = False

    @abstractmethod
    def score(self, sample: TailSample) -> float:
        """Return a positive number if X causes Y, a negative one if Y causes X, 0 if undecided.

        Swapping X and Y must negate the score, and the order of the rows must not matter.
        Raise `InvalidSampleError` to skip a sample with a reason.
        """

    def prepare(self) -> None:
        """Import libraries or compile. This runs once a process, outside timings and time-outs."""

    def details(self, sample: TailSample) -> Any:
        """Return whatever else `Result.details` should carry about a sample just scored."""
        return None

    def infer(
        self,
        x: ArrayLike,
        y: ArrayLike,
        threshold: float = DEFAULT_THRESHOLD,
        *,
        bootstrap: int = 0,
        blocks: ArrayLike | None = None,
        seed: int = 0,
    ) -> Result:
        """Judge which of two variables causes the other.

        Parameters
        ----------
        x, y : array_like
            Paired observations. Rows missing either value are dropped and counted.
        threshold : float
            The quantile level above which values are extreme; 0 for the whole sample.
        bootstrap : int
            The number of resamples for a 95% percentile interval; 0 for no interval.
        blocks : array_like, optional
            A label for each row, such as its year. Rows of one label are resampled together.
        seed : int
            Seeds the resamples, and the method's own random numbers.

        Raises
        ------
        InvalidSampleError
            If the sample cannot be judged. The message gives the cause and the cure.
        """
        resamples = as_resamples(bootstrap)
        self.validate()
        sample = TailSample(x, y, threshold, seed=require_integer("seed", seed, 0))
        if blocks is not None:
            blocks = as_blocks(blocks, len(sample) + sample.dropped)[sample._complete]
        ensure_prepared(self)
        start = charged_clock()
        score = checked_score(self, sample)
        seconds = charged_clock() - start
        interval = None
        if resamples:
            scores = resampled_scores(partial(checked_score, self), sample, resamples, blocks)
            interval = percentile_interval(scores)
        return Result(
            method=self.label,
            score=score,
            threshold=sample.threshold,
            rows=len(sample),
            dropped=sample.dropped,
            joint_exceedances=sample.joint_count,
            chi=sample.chi,
            seconds=seconds,
            interval=interval,
            notes=sample_cautions(sample) + level_caution(resamples),
            details=self.details(sample),
        )


# Kept apart from the objects, so that a copy sent to another process is prepared there too.
_prepared: weakref.WeakValueDictionary[int, PairwiseCausalMethod] = weakref.WeakValueDictionary()


def ensure_prepared(method: PairwiseCausalMethod) -> None:
    """Call `prepare` on a method once in this process."""
    if id(method) not in _prepared:
        announcing = announce_compilation() if method.compiles else nullcontext()
        with warnings.catch_warnings(action="ignore"), announcing:
            method.prepare()
        _prepared[id(method)] = method


def checked_score(method: PairwiseCausalMethod, sample: TailSample) -> float:
    """Call `score` with libraries' warnings silenced, and insist on a finite number."""
    if sample.threshold == 0 and method.kind == "extreme":
        raise InvalidSampleError(
            "Threshold 0 means the whole sample, and this method is for extremes. "
            "Give a threshold such as 0.9."
        )
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        score: Any = method.score(sample)
    if isinstance(score, np.ndarray) and score.size == 1:
        score = score.item()
    if isinstance(score, bool) or not isinstance(score, numbers.Real) or not math.isfinite(score):
        shown = float(score) if isinstance(score, float) else score
        raise ScoreError(
            f"{method.label} returned {shown!r:.60}, not a finite number. Its score() must return "
            "a signed number, or raise InvalidSampleError to skip the sample."
        )
    return float(score) + 0.0  # Adding 0 turns -0.0 into 0.0.
