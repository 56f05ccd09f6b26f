"""One method against each of the others, on the same samples."""

import numpy as np
import pandas as pd

from causev.core.result import LEVEL

from .contrasts import difference
from .paired import compare_methods, success_by_sample
from .ranking import Ranking

_BOUNDS = ["difference", "ci_low", "ci_high"]


def answering(ranking: Ranking, rows: pd.DataFrame) -> pd.DataFrame:
    """Keep the rows of the methods that have an accuracy in a ranking."""
    return rows[rows["method"].isin(ranking.standings["success_rate"].dropna().index)]


def against_each(ranking: Ranking, method: str, rows: pd.DataFrame | None = None) -> pd.DataFrame:
    """Set a method against each rival, on a ranking or on some of its `rows`.

    The tests are corrected over these comparisons only. ``verdict`` is 1 where the method is
    significantly ahead, −1 where it is behind, and otherwise 0.
    """
    rows = answering(ranking, ranking.ranked if rows is None else rows)
    if not (rows["method"] == method).any():
        return pd.DataFrame()
    tests = compare_methods(rows, method)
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
    return {str(name): rows for name, rows in ranking.ranked.groupby("scenario", observed=True)}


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


def leading(ranking: Ranking, rows: pd.DataFrame, rates: pd.Series) -> tuple[list[str], list[str]]:
    """Return the methods with the highest of some `rates`, and those not significantly behind."""
    rates = rates[
        rates.index.isin(ranking.standings.index[ranking.standings["comparable"]])
    ].dropna()
    if rates.empty:
        return [], []
    best = list(rates.index[np.isclose(rates, rates.max())])
    tests = compare_methods(rows[rows["method"].isin(rates.index)], best[0])
    behind = (tests["p_holm"] < LEVEL) & (tests["only_first"] > tests["only_second"])
    return best, [name for name in tests.loc[~behind, "second"] if name not in best]
