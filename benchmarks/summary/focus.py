"""One method against each of the others, on the same samples."""

import numpy as np
import pandas as pd

from causev.core.result import LEVEL

from .contrasts import difference
from .paired import compare_methods, not_behind, success_by_sample
from .ranking import Ranking

_BOUNDS = ["difference", "ci_low", "ci_high"]


def answering(ranking: Ranking, rows: pd.DataFrame) -> pd.DataFrame:
    """Keep the rows of the methods that have an accuracy in a ranking."""
    return rows[rows["method"].isin(ranking.standings["success_rate"].dropna().index)]


def against_each(ranking: Ranking) -> pd.DataFrame:
    """Set the method in focus against each rival.

    ``verdict`` is 1 where it is significantly ahead, −1 where it is behind, and otherwise 0.
    """
    rows, method = answering(ranking, ranking.ranked), ranking.plan.focus
    if not (rows["method"] == method).any():
        return pd.DataFrame()
    tests = ranking.comparisons[ranking.units[0]]
    met = tests["second"].isin(rows["method"].unique()) & (tests["samples"] > 0)
    tests = tests[(tests["first"] == method) & met].copy()
    success, samples = success_by_sample(rows)
    bounds = []
    for rival in tests["second"]:
        both = success[[method, rival]].notna().all(axis=1).to_numpy()
        bounds.append(
            difference(success[[method]][both], success[[rival]][both], samples[both])[:3]
        )
    tests[_BOUNDS] = np.reshape(bounds, (-1, 3))
    # The test counts samples and the difference weighs them, so they must agree.
    counted = np.sign(tests["only_first"] - tests["only_second"])
    agreed = (tests["p_holm"] < LEVEL) & (counted == np.sign(tests["difference"]))
    tests["verdict"] = counted.where(agreed, 0).astype(int)
    tests = tests.rename(columns={"first": "focus", "second": "method"})
    return tests.sort_values("difference", kind="stable", ignore_index=True)


def places(ranking: Ranking) -> dict[str, pd.DataFrame]:
    """Split a ranking into its families and groups, or else into its scenarios."""
    if len(ranking.parts) > 1:
        return ranking.parts
    scenarios = ranking.applicable.groupby("scenario", observed=True)
    return {str(name): rows for name, rows in scenarios}


def by_place(ranking: Ranking, method: str) -> pd.DataFrame:
    """Set a method against the best rival in each place. The bounds allow for that choice."""
    found = []
    for name, rows in places(ranking).items():
        success, samples = success_by_sample(answering(ranking, rows))
        complete = success.dropna(axis=1)
        if method in complete and complete.shape[1] > 1:
            found.append(
                (name, *difference(complete[[method]], complete.drop(columns=method), samples))
            )
    columns = ["place", *_BOUNDS, "focus", "method", "focus_accuracy", "rival_accuracy"]
    return pd.DataFrame(found, columns=columns)


def leading(
    ranking: Ranking, rates: pd.Series, rows: pd.DataFrame | None = None
) -> tuple[list[str], list[str]]:
    """Return the methods with the highest of some `rates`, and those not significantly behind.

    The rates are of the whole ranking, or of some of its `rows`.
    """
    rates = rates[
        rates.index.isin(ranking.standings.index[ranking.standings["comparable"]])
    ].dropna()
    if rates.empty:
        return [], []
    best = list(rates.index[np.isclose(rates, rates.max())])
    tests = ranking.comparisons[ranking.units[0]]
    if rows is not None:
        tests = compare_methods(rows, ranking.plan.focus)
    return best, not_behind(tests, best, list(rates.index))
