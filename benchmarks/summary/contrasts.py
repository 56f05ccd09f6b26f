"""Extremes or all data? Methods on the tail against the same ones, or like ones, on other rows."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from causev import InputError
from causev.core.result import LEVEL
from causev.core.spec import parse_spec

from ..plan import EXTREME_ROWS, MethodInfo
from .clustering import Design
from .paired import success_by_sample
from .ranking import Ranking

#: In place of a method: the best on each side, and the mean over those that are on both.
BEST, MEAN = "best", "mean"
COUNTERPART = "counterpart"
#: The rows against which a method's own tail is set.
OTHER_ROWS = ("all", "random")
COLUMNS = [
    "extreme", "mean_level", "ranking", "threshold", "difference", "ci_low", "ci_high",
    "extreme_method", "mean_level_method", "extreme_accuracy", "mean_level_accuracy", "samples",
    "family", "against",
]  # fmt: skip


def contrasts(ranking: Ranking) -> pd.DataFrame:
    """Return each contrast at each threshold: on the whole ranking, and then in each family.

    A positive difference favours the extremes.
    """
    found = []
    for family, part in {"": ranking.ranked, **ranking.parts}.items():
        for threshold, results in part.groupby("threshold"):
            place = {"family": family, "threshold": threshold}
            found += [row | place for row in _compare(ranking, results, others=True)]
    return pd.DataFrame(found, columns=COLUMNS)


def gains(ranking: Ranking, by: str | None = None) -> pd.DataFrame:
    """Set each method on the tail against itself, in each family and for each value of `by`."""
    found = []
    varied = variants(list(ranking.plan.methods.values()), "all")
    for family, part in ranking.answering_parts.items() if varied else ():
        for value, results in part.groupby(by) if by else [(None, part)]:
            place = {"family": family, by: value}
            found += [row | place for row in _compare(ranking, results, others=False)]
    columns = [name for name in COLUMNS if name != "threshold"]
    return pd.DataFrame(found, columns=[*columns, by] if by else columns)


def no_answer_shares(results: pd.DataFrame) -> pd.Series:
    """Return the share of its samples that each method skipped, failed on or left undecided."""
    return (results["score"].fillna(0) == 0).groupby(results["method"], observed=True).mean()


def mostly_failed(results: pd.DataFrame) -> list[str]:
    """List the methods that gave no answer on more than half of their samples."""
    shares = no_answer_shares(results)
    return list(shares.index[shares > 0.5])


def variants(methods: list[MethodInfo], rows: str) -> list[tuple[str, str]]:
    """Pair each method on the tail with itself on some other `rows`."""
    distinct = {(m.variant_of, m.rows): m.label for m in methods if m.variant_of}
    return [
        (label, distinct[method, rows])
        for (method, own), label in distinct.items()
        if own == "tail" and (method, rows) in distinct
    ]


def _compare(ranking: Ranking, results: pd.DataFrame, others: bool) -> Iterator[dict[str, Any]]:
    """Give the contrasts on some samples; with `others`, those between different methods too."""
    success, samples = success_by_sample(results)
    # A method that has not met every sample, or has mostly failed, says nothing about its rows.
    failed = mostly_failed(results)
    complete = [name for name in success if name not in failed and success[name].notna().all()]
    methods = [
        ranking.plan.methods[n] for n in complete if ranking.plan.methods[n].kind != "control"
    ]

    def contrast(names: tuple[str, str], against: str, these: Any, those: Any) -> dict[str, Any]:
        values = difference(these, those, samples)
        row = {"extreme": names[0], "mean_level": names[1], "ranking": ranking.label}
        row |= dict(zip(COLUMNS[4:11], values, strict=True))  # type: ignore[arg-type]
        return row | {"samples": len(samples), "against": against}

    if others:
        extreme = [method for method in methods if method.rows in EXTREME_ROWS]
        whole = [method for method in methods if method.rows == "all"]
        if extreme and whole:
            sides = (success[[method.label for method in side]] for side in (extreme, whole))
            yield contrast((BEST, BEST), BEST, *sides)
        for a, b in ((a.label, b.label) for a in extreme for b in whole if _is_counterpart(b, a)):
            yield contrast((a, b), COUNTERPART, success[[a]], success[[b]])
    for rows in OTHER_ROWS:
        pairs = variants(methods, rows)
        for a, b in pairs:
            yield contrast((a, b), rows, success[[a]], success[[b]])
        # Two means are of the same methods, or they could not be compared.
        if len(pairs) > 1 and dict(pairs).keys() == dict(variants(methods, "all")).keys():
            sides = (
                success[list(side)].mean(axis=1).to_frame(MEAN) for side in zip(*pairs, strict=True)
            )
            yield contrast((MEAN, MEAN), rows, *sides)


def _is_counterpart(method: MethodInfo, of: MethodInfo) -> bool:
    try:
        name, options = parse_spec(of.counterpart)
        own = parse_spec(method.label[: method.label.rfind("]") + 1])[1] if options else {}
    except InputError:  # A label of the user's need not hold options.
        return False
    options.pop("rows", None)
    return bool(name) and name.rpartition(":")[2] == method.name and options.items() <= own.items()


def difference(
    these: pd.DataFrame, those: pd.DataFrame, samples: pd.DataFrame
) -> tuple[float, float, float, str, str, float, float]:
    """Set the best of `these` columns of successes against the best of `those`.

    Return the difference of their accuracies, its 95% bounds, their names and their accuracies.

    The bounds allow for having picked the best. The lower one holds if each of `these` is bounded
    against the truly best of `those`, so it needs Bonferroni's correction over `these` alone, and
    the upper one likewise over `those`.
    """
    weights = samples["weight"].to_numpy() / samples["weight"].sum()
    design, size = Design.of(samples), 1 / (weights @ weights)
    lows, highs = np.empty((2, these.shape[1], those.shape[1]))
    for i, j in np.ndindex(lows.shape):
        gap = these.to_numpy()[:, i] - those.to_numpy()[:, j]
        effect, freedom = design.dependence(gap)
        mean = weights @ gap
        # Half a win and half a loss are added, so that two methods that never differ have a width.
        effective = size / effect
        squares = (effective * (weights @ gap**2) + 1) / (effective + 2)
        error = np.sqrt((squares - (mean * effective / (effective + 2)) ** 2) / effective)
        below, above = (stdtrit(freedom, 1 - LEVEL / (2 * count)) for count in lows.shape)
        lows[i, j], highs[i, j] = mean - below * error, mean + above * error
    first, second = (pd.Series(weights @ side.to_numpy(), side.columns) for side in (these, those))
    low, high = max(lows.min(axis=1).max(), -1), min(highs.max(axis=0).min(), 1)
    best = first.max(), second.max()
    return best[0] - best[1], low, high, first.idxmax(), second.idxmax(), *best
