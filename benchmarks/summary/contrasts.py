"""Extreme or mean-level? Each method for extremes against its counterpart, on the same samples."""

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from causev.core.result import LEVEL
from causev.core.spec import parse_spec

from .clustering import Design
from .findings import Pool
from .paired import success_by_sample

BEST = "best"
#: Each method for extremes, its nearest mean-level counterpart, and the options that make it so.
COUNTERPARTS = {
    "lead": ("whole-lead", {}),
    "extreme-granger": ("granger", {}),
    "tail-resit": ("resit", {"sample": "whole"}),
    "causev": ("bqcd", {}),
}
COLUMNS = [
    "extreme", "mean_level", "ranking", "threshold", "difference", "ci_low", "ci_high",
    "extreme_method", "mean_level_method", "extreme_accuracy", "mean_level_accuracy", "samples",
]  # fmt: skip


def contrasts(pool: Pool) -> pd.DataFrame:
    """Return a row for each contrast and threshold. A positive difference favours the extremes."""
    rows = []
    for threshold, results in pool.ranked.groupby("threshold"):
        success, samples = success_by_sample(results)
        # Only methods that have met every sample, and have not skipped them all, are compared.
        answering = set(results.loc[results["status"] != "skipped", "method"])
        whole = [name for name in success if name in answering and success[name].notna().all()]
        extreme, mean_level = (
            [name for name in whole if pool.plan.methods[name].kind == kind]
            for kind in ("extreme", "mean-level")
        )
        sides = [(BEST, BEST, extreme, mean_level)] * bool(extreme and mean_level)
        matched = [(a, b, [a], [b]) for a in extreme for b in mean_level if _matched(a, b)]
        sides += sorted(matched, key=lambda side: list(COUNTERPARTS).index(side[0].split("[")[0]))
        for first, second, these, those in sides:
            found = difference(success[these], success[those], samples)
            rows.append((first, second, pool.title, threshold, *found, len(samples)))
    return pd.DataFrame(rows, columns=COLUMNS)


def _matched(extreme: str, mean_level: str) -> bool:
    name, options = COUNTERPARTS.get(extreme.partition("[")[0], ("", {}))
    if mean_level.partition("[")[0] != name:
        return False
    return options.items() <= parse_spec(mean_level[: mean_level.rfind("]") + 1])[1].items()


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
