"""What a method says about a sample."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

Direction = Literal["x->y", "y->x", "undecided"]
#: The level of every test.
LEVEL = 0.05


def direction_of(score: float) -> Direction:
    """Read the sign of a score."""
    return "x->y" if score > 0 else "y->x" if score < 0 else "undecided"


def two_sided(against: int, draws: int) -> float:
    """Return the p-value of a direction that the data chose, and that some draws speak against.

    The sample counts as one draw more, so the p-value is never 0.

    >>> two_sided(0, 39)
    0.05
    """
    return min(1.0, 2 * (1 + against) / (1 + draws))


@dataclass(frozen=True)
class Interval:
    """A 95% percentile bootstrap interval for a score.

    Attributes
    ----------
    low, high : float
        The bounds; NaN if more than half of the resamples could not be judged.
    resamples : int
        How many resamples were drawn.
    failed : int
        How many of them could not be judged, and are not in the bounds.

    Examples
    --------
    >>> Interval(low=-0.1, high=0.3, resamples=300, failed=0).significant
    False
    """

    low: float
    high: float
    resamples: int
    failed: int

    @property
    def significant(self) -> bool:
        """Whether the interval excludes the neutral score 0."""
        return self.low > 0 or self.high < 0

    def supports(self, score: float) -> bool:
        """Tell whether the interval makes a score significant.

        Parameters
        ----------
        score : float
            The score of the sample itself.

        Returns
        -------
        bool
            Whether the interval excludes 0 on the same side as `score`.
        """
        return self.significant and self.low * score > 0


def decide(
    score: float, p_value: float | None, interval: Interval | None, doubts: Sequence[str] = ()
) -> bool:
    """Tell whether a direction is significant. Nothing else in causev decides that."""
    if doubts or score == 0:
        return False
    if p_value is not None:
        return p_value <= LEVEL
    return interval is not None and interval.supports(score)


@dataclass(frozen=True)
class Result:
    """The verdict of one method on one sample.

    Attributes
    ----------
    method : str
        The method's label.
    score : float
        Positive if X causes Y, negative if Y causes X, 0 if undecided.
    threshold : float
        The quantile level of the thresholds.
    rows, dropped, joint_exceedances : int
        The rows used, those dropped for a missing value, and those above both thresholds.
    chi : float
        The empirical tail dependence χ(u) at the threshold.
    seconds : float
        The time for the score, without the bootstrap.
    interval : Interval or None
        The bootstrap interval, if resamples were asked for.
    notes : tuple of str
        Features of the sample that call for caution.
    details : object
        What the method's `details` returns. For CausEV: S, its four parts and the fitted model.
    p_value : float or None
        The two-sided p-value of the method's own test, if it has one that suits the sample.
    doubts : tuple of str
        Those of the `notes` that keep the verdict from being called significant.
    rows_seen : str
        Which of the `rows` the method saw, such as ``"all"`` or ``"tail"``.

    Examples
    --------
    >>> result = Result("mine", -0.4, 0.95, 1000, 0, 30, 0.6, 0.01, p_value=0.02)
    >>> result.direction, result.significant
    ('y->x', True)
    """

    method: str
    score: float
    threshold: float
    rows: int
    dropped: int
    joint_exceedances: int
    chi: float
    seconds: float = field(compare=False)
    interval: Interval | None = None
    notes: tuple[str, ...] = ()
    details: Any = field(default=None, repr=False, compare=False)
    p_value: float | None = None
    doubts: tuple[str, ...] = ()
    rows_seen: str = "all"

    @property
    def direction(self) -> Direction:
        """``"x->y"``, ``"y->x"`` or ``"undecided"``, by the sign of the score."""
        return direction_of(self.score)

    @property
    def significant(self) -> bool:
        """Whether the method's own test finds the direction at the 5% level.

        For a method without one: whether there is an interval, all on the score's side of 0.
        With any `doubts` it is False.
        """
        return decide(self.score, self.p_value, self.interval, self.doubts)
