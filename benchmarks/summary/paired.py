"""Comparisons on the same samples: between methods, and between units."""

import itertools

import numpy as np
import pandas as pd
from scipy.stats import binom
from statsmodels.stats.multitest import multipletests

LEVEL = 0.05
_SAMPLE = ["scenario", "parameter", "threshold", "replicate"]
_COLUMNS = ["first", "second", "samples", "only_first", "only_second", "p_value", "p_holm"]


def _side_by_side(
    results: pd.DataFrame, sample: list[str], across: str, values: pd.Series
) -> pd.DataFrame:
    """Lay `values` out with a row for each sample, NaN where a call has not been made."""
    rows = results.groupby(sample, observed=True, dropna=False).ngroup().to_numpy()
    columns, names = pd.factorize(results[across], sort=True)
    table = np.full((rows.max(initial=-1) + 1, len(names)), np.nan)
    table[rows, columns] = values.to_numpy(float)
    return pd.DataFrame(table, columns=list(names))


def compare_methods(results: pd.DataFrame) -> pd.DataFrame:
    """Test each pair of methods by the exact McNemar test, Holm-corrected over all the pairs.

    `results` holds one kind of units. ``only_first`` counts the samples on which the first
    method succeeds and the second does not.
    """
    success = _side_by_side(results, _SAMPLE, "method", results["success"])
    rows = []
    for first, second in itertools.combinations(success, 2):
        gap = success[first].to_numpy() - success[second].to_numpy()
        wins, losses = int((gap > 0).sum()), int((gap < 0).sum())
        p_value = min(1.0, 2 * binom.cdf(min(wins, losses), wins + losses, 0.5))
        rows.append((first, second, int(np.isfinite(gap).sum()), wins, losses, p_value, np.nan))
    table = pd.DataFrame(rows, columns=_COLUMNS)
    if rows:
        table["p_holm"] = multipletests(table["p_value"], method="holm")[1]
    return table


def standing(comparisons: pd.DataFrame, method: str) -> dict[str, int]:
    """Map each rival to 1 if `method` is significantly better, −1 if worse, and otherwise 0."""
    verdicts = {}
    for row in comparisons.itertuples():
        verdict = int(np.sign(row.only_first - row.only_second)) if row.p_holm < LEVEL else 0
        if row.first == method:
            verdicts[row.second] = verdict
        elif row.second == method:
            verdicts[row.first] = -verdict
    return verdicts


def unit_changes(results: pd.DataFrame) -> pd.DataFrame:
    """Count, for each method, the samples judged in several units and those whose answer varies."""
    counts = {}
    for method, rows in results.groupby("method", observed=True):
        signs = _side_by_side(rows, _SAMPLE, "units", np.sign(rows["score"]))
        signs = signs[signs.count(axis=1) > 1]
        counts[method] = len(signs), int((signs.max(axis=1) != signs.min(axis=1)).sum())
    return pd.DataFrame(counts.values(), index=list(counts), columns=["compared", "changed"])
