"""Comparisons on the same samples: between methods, and between units."""

import itertools

import numpy as np
import pandas as pd
from scipy.special import betainc

from causev.core.result import LEVEL

from .clustering import Design
from .identity import counted_once

_COLUMNS = ["first", "second", "samples", "only_first", "only_second", "p_value", "p_holm"]


def _side_by_side(results: pd.DataFrame, across: str, values: pd.Series) -> pd.DataFrame:
    """Lay `values` out with a row for each sample, NaN where a call has not been made."""
    rows = np.unique(results["sample"], return_inverse=True)[1]
    columns, names = pd.factorize(results[across], sort=True)
    table = np.full((rows.max(initial=-1) + 1, len(names)), np.nan)
    table[rows, columns] = values.to_numpy(float)
    return pd.DataFrame(table, columns=list(names))


def success_by_sample(results: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return each method's successes as a column, and one result's row for each sample."""
    results = counted_once(results)
    first = np.unique(results["sample"], return_index=True)[1]
    return _side_by_side(results, "method", results["success"]), results.iloc[first]


def compare_methods(results: pd.DataFrame, focus: str = "") -> pd.DataFrame:
    """Test each pair of methods by the exact McNemar test, Holm-corrected over all the pairs.

    A `focus` was named beforehand, so its tests are corrected over its own comparisons only: those
    with each method that has answered on some of its samples. It is ``first`` in them.

    `results` holds one kind of units. ``only_first`` counts the samples on which the first
    method succeeds and the second does not. For real pairs, both counts are divided by the design
    effect before the test.
    """
    success, samples = success_by_sample(results)
    design = Design.of(samples.assign(weight=1.0))
    rows = []
    methods = sorted(success, key=lambda method: method != focus)
    for first, second in itertools.combinations(methods, 2):
        gap = success[first].to_numpy() - success[second].to_numpy()
        both = np.isfinite(gap)
        rows.append((first, second, both.sum(), *mcnemar(gap[both], design.part(both)), np.nan))
    table = pd.DataFrame(rows, columns=_COLUMNS)
    table["p_holm"] = _holm(table["p_value"])
    answering = results.loc[results["status"] != "skipped", "method"].unique()
    own = (table["first"] == focus) & table["second"].isin(answering) & (table["samples"] > 0)
    table.loc[own, "p_holm"] = _holm(table.loc[own, "p_value"])
    return table


def mcnemar(gap: np.ndarray, design: Design) -> tuple[int, int, float]:
    """Count the wins and losses among differences of successes, and give the two-sided p-value."""
    wins, losses = int((gap > 0).sum()), int((gap < 0).sum())
    if not wins + losses:
        return 0, 0, 1.0
    effect = design.effect(gap)
    fewer, more = min(wins, losses) / effect, max(wins, losses) / effect
    return wins, losses, min(1.0, 2 * float(betainc(more, fewer + 1, 0.5)))


def _holm(p_values: pd.Series) -> pd.Series:
    ordered = p_values.astype(float).sort_values()
    return (ordered * np.arange(len(ordered), 0, -1)).cummax().clip(upper=1)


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


def not_behind(comparisons: pd.DataFrame, best: list[str], methods: list[str]) -> list[str]:
    """List the other `methods` that are not significantly behind all of the `best`."""
    verdicts = [standing(comparisons, leader) for leader in best]
    others = [method for method in methods if method not in best]
    return [method for method in others if any(own.get(method, 0) <= 0 for own in verdicts)]


def unit_changes(results: pd.DataFrame) -> pd.DataFrame:
    """Count, for each method, the samples judged in several units and those whose answer varies."""
    counts = {}
    rescaled = counted_once(results[results["units"] != "swapped"])
    for method, rows in rescaled.groupby("method", observed=True):
        signs = _side_by_side(rows, "units", np.sign(rows["score"]))
        signs = signs[signs.count(axis=1) > 1]
        counts[method] = len(signs), int((signs.max(axis=1) != signs.min(axis=1)).sum())
    return pd.DataFrame(counts.values(), index=list(counts), columns=["compared", "changed"])
