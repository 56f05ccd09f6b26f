"""How large the effect of one series on another is, when it comes, and whether in the tail."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .analysis.projection import Estimate, Projection, critical_t, project
from .core.errors import InputError
from .core.observations import Observations, observe
from .core.sample import DEFAULT_THRESHOLD
from .core.validation import as_threshold

if TYPE_CHECKING:
    from matplotlib.figure import Figure, SubFigure

Where = Literal["stronger", "weaker", "alike", "none"]
_ENDINGS = {
    "stronger": "the effect is stronger in the extremes",
    "weaker": "the effect is weaker in the extremes",
    "alike": "the extremes were not shown to differ",
}


@dataclass(frozen=True, eq=False, repr=False)
class TailEffect:
    """What `tail_effect` returns. Printed, it is one sentence.

    Attributes
    ----------
    where : {"stronger", "weaker", "alike", "none"}
        How the slope in X's tail compares with that in its ordinary values, at `lag`. ``"alike"``
        means that no difference was shown, and ``"none"`` that no slope differs from 0.
    lag : int or None
        The delay in steps: the first lag at which a slope is significant, and not a mere
        trace of what comes later.
    table : DataFrame
        By lag: ``bulk`` and ``tail``, the change in Y for each unit of X on either side of its
        threshold, and ``risk``, the added chance of an extreme Y after an extreme X. Each has its
        ``_low`` and ``_high``. These 95% intervals hold for all lags together.
    base_rate : float
        The share of steps at which Y is extreme.
    same_step : (float, float, float)
        The correlation within one step, given the past, with its bounds. It shows no direction.
    names, tails, cutoffs : pairs
        Each variable's name, its tail, and its threshold in its own units.
    step : str
        What a step is called, such as ``"day"``.

    Examples
    --------
    >>> x, noise = np.random.default_rng(0).normal(size=(2, 3000))
    >>> effect = tail_effect(x, noise - 0.5 * np.roll(x, 2))
    >>> effect.where, effect.lag, round(float(effect.table.loc[2, "bulk"]), 1)
    ('alike', 2, -0.5)
    """

    where: Where
    lag: int | None
    table: pd.DataFrame = field(repr=False)
    base_rate: float
    same_step: tuple[float, float, float]
    names: tuple[str, str]
    tails: tuple[str, str]
    cutoffs: tuple[float, float]
    step: str

    def __repr__(self) -> str:
        return f"<TailEffect where={self.where!r}, lag={self.lag}>"

    def __str__(self) -> str:
        x, y = self.names
        if self.lag is None:
            return f"No change in {y} was shown to follow {x} at any one lag."
        row, cutoff = self.table.loc[self.lag], _number(self.cutoffs[0])
        beyond, within = ("above", "below") if self.tails[0] == "upper" else ("below", "above")
        text = (
            f"Each rise of one unit in {x} {beyond} {cutoff} is followed {self.delay} later by a "
            f"change of {_with_bounds(row, 'tail')} in {y}"
        )
        if not math.isnan(row["bulk"]):
            text += f", and one {within} it by {_with_bounds(row, 'bulk')}"
        risk = "{:+.1f} points ({:+.1f} to {:+.1f})".format(*100 * row.filter(like="risk"))
        return (
            f"{text}, so {_ENDINGS[self.where]}; an extreme in {x} changes the "
            f"{100 * self.base_rate:.2g}% risk of one in {y} by {risk}."
        )

    @property
    def delay(self) -> str:
        """The `lag` in words."""
        if self.step.isalpha():
            return f"{self.lag} {self.step}" + "s" * (self.lag != 1)
        return f"{self.lag} step{'s' * (self.lag != 1)} of {self.step}"

    def to_dict(self) -> dict[str, Any]:
        """Give the effect as plain data, as ``causev pair --json`` has it.

        Returns
        -------
        dict
            The attributes, with the table as a list of rows, and None for NaN.
        """
        table = self.table.reset_index().astype(object)
        rows = table.where(table.notna(), None).to_dict("records")
        return vars(self) | {"table": rows, "sentence": str(self)}

    def plot(self, figure: "Figure | SubFigure | None" = None) -> "Figure | SubFigure":
        """Draw the two slopes and the added risk against the lag, with their intervals.

        Parameters
        ----------
        figure : Figure or SubFigure, optional
            Where to draw; by default a new figure.

        Returns
        -------
        matplotlib.figure.Figure
            Save it with its ``savefig``.
        """
        from .plots.effect import effect_figure

        return effect_figure(self, figure)


def _number(value: float) -> str:
    return f"{value:,.0f}" if 1e3 <= abs(value) < 1e9 else f"{value:.3g}"


def _with_bounds(row: pd.Series, name: str) -> str:
    """Write a slope and its bounds to the same digit, the second of the interval's width."""
    values = row[[name, f"{name}_low", f"{name}_high"]]
    width = values.iloc[2] - values.iloc[1]
    digits = max(1 - math.floor(math.log10(width)), 0) if width > 0 else 99
    style = f"+,.{digits}f" if digits <= 6 else "+.3g"
    return "{} ({} to {})".format(*(format(value, style) for value in values))


def tail_effect(
    x: "ArrayLike",
    y: "ArrayLike",
    threshold: float = DEFAULT_THRESHOLD,
    *,
    time: "ArrayLike | None" = None,
    given: "ArrayLike | None" = None,
    tail: str | Sequence[str] = "upper",
) -> TailEffect:
    """Estimate when and by how much Y follows X, in X's extremes and in its ordinary values.

    Y, some steps later, is regressed on the parts of X below and above its threshold, given the
    past of both, any covariates, and the record's trend, jumps, season and rhythms. That shows
    what follows X. It is X's effect if X is the cause and every common cause is `given`.

    Parameters
    ----------
    x, y : array_like
        The supposed cause and its effect.
    threshold : float
        The quantile level above which values are extreme.
    time : array_like, optional
        Each row's date or step; by default the index of dated Series, or else the rows' order.
    given, tail
        As for `PairwiseCausalMethod.infer`.

    Returns
    -------
    TailEffect
        The delay, the slopes and the added risk, with their intervals.

    Examples
    --------
    >>> heat, noise = np.random.default_rng(0).normal(size=(2, 4000))
    >>> deaths = noise + 3 * np.roll(np.maximum(heat - 1.64, 0), 3)
    >>> tail_effect(heat, deaths, threshold=0.95)
    <TailEffect where='stronger', lag=3>
    """
    pair = observe(x, y, time=time, given=given, tail=tail, join=True)
    if pair.time is None:
        pair = replace(pair, time=np.arange(len(pair.x)))
    return effect_in(pair, as_threshold(threshold))


def effect_in(pair: Observations, threshold: float) -> TailEffect:
    """Estimate the effect of the first of two dated series on the second."""
    if threshold == 0:
        raise InputError("Threshold 0 leaves no tail to estimate. Give one such as 0.95.")
    sample = pair.sample(threshold, 0, pair.available)
    assert sample.timeline
    found, sign = project(sample), pair.signs[0] * pair.signs[1]
    bound = critical_t(2 * len(found.lags))
    columns = _bounded("bulk", found.bulk, sign, bound) | _bounded("tail", found.tail, sign, bound)
    columns |= _bounded("risk", found.risk, 1, critical_t(len(found.lags)))
    same_step = _bounded("", found.same_step, sign, critical_t(1)).values()
    place = _onset(found, bound)
    x_tail, y_tail = ("upper" if own > 0 else "lower" for own in pair.signs)
    x_cutoff, y_cutoff = np.multiply(pair.signs, sample.cutoffs).tolist()
    correlation, low, high = (float(own[0]) for own in same_step)
    return TailEffect(
        where="none" if place is None else _where(found, place),
        lag=None if place is None else int(found.lags[place]),
        table=pd.DataFrame(columns, pd.Index(found.lags, name="lag")),
        base_rate=sample.margins[1].count / len(sample),
        same_step=(correlation, low, high),
        names=pair.names,
        tails=(x_tail, y_tail),
        cutoffs=(x_cutoff, y_cutoff),
        step=sample.timeline.step_name,
    )


def _bounded(name: str, estimate: Estimate, sign: int, bound: float) -> dict[str, np.ndarray]:
    value, margin = sign * estimate.value, bound * estimate.error
    return {name: value, f"{name}_low": value - margin, f"{name}_high": value + margin}


def _onset(found: Projection, bound: float) -> int | None:
    """Find the first lag at which a slope is significant, and a fifth of its largest size.

    The lag with the largest t is often later, since the series' memory lets the effect build up.
    """
    reached = np.zeros(len(found.lags), bool)
    for slope in found.bulk, found.tail:
        sizes = np.where(slope.t > bound, np.abs(slope.value), 0)
        reached |= sizes > sizes.max() / 5
    return int(reached.argmax()) if reached.any() else None


def _where(found: Projection, place: int) -> Where:
    bulk, tail = found.bulk.value[place], found.tail.value[place]
    if np.isnan(bulk):  # X does not vary below its threshold.
        return "stronger"
    if found.difference.t[place] <= critical_t(1):
        return "alike"
    return "stronger" if abs(tail) > abs(bulk) else "weaker"
