"""Success rates with Wilson intervals. Each sample is in a denominator exactly once."""

import numpy as np
import pandas as pd

from .clustering import Design
from .identity import counted

CELL = ["scenario", "parameter", "threshold", "units"]
_Z = 1.959963984540054


def rate(results: pd.DataFrame, event: pd.Series, by: list[str]) -> pd.DataFrame:
    """Return the weighted share of rows with `event` in each group, and its 95% Wilson interval.

    The interval uses an effective sample size: Kish's (Σw)² / Σw², divided for real pairs by their
    design effect. Rows whose event is missing do not apply, and a group of only those has no rate.
    """
    numbers, keys = _groups(results, by)
    kept = counted(results, numbers)
    if not kept.all():
        results, event, numbers = results[kept], event[kept], numbers[kept]
    return pd.DataFrame(_wilson(results, event, numbers), keys)


def _groups(results: pd.DataFrame, by: list[str]) -> tuple[np.ndarray, pd.Index]:
    """Return the number of each row's group, and the groups' keys in that order."""
    groups = results.groupby(by, observed=True, dropna=False)
    return groups.ngroup().to_numpy(), groups.size().index


def _weighted_share(
    results: pd.DataFrame, events: np.ndarray, numbers: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return each group's weighted mean of the `events` that are not NaN, and Kish's size."""
    weights = np.where(np.isnan(events), np.nan, results["weight"].to_numpy(float))
    terms = pd.DataFrame(np.column_stack([weights * events, weights, weights**2]))
    hits, total, squares = terms.groupby(numbers).sum(min_count=1).to_numpy().T
    with np.errstate(invalid="ignore"):
        return (hits / total).clip(0, 1), total**2 / squares


def _wilson(results: pd.DataFrame, event: pd.Series, numbers: np.ndarray) -> dict[str, np.ndarray]:
    events = event.to_numpy(float, na_value=np.nan)
    share, size = _weighted_share(results, events, numbers)
    dependent = np.asarray(results.get("dependent", np.zeros(len(results), bool)))
    real = ~np.isnan(events) & np.isin(numbers, numbers[dependent])
    if real.any():
        design, values = Design.of(results[real]), events[real]
        for number, rows in pd.Series(values).groupby(numbers[real]).indices.items():
            part = design.part(rows)
            size[number] /= part.effect(values[rows]) * _spread(values[rows], part.weights)
    centre = (share + _Z**2 / (2 * size)) / (1 + _Z**2 / size)
    half = _Z * np.sqrt(share * (1 - share) / size + (_Z / (2 * size)) ** 2) / (1 + _Z**2 / size)
    # The bounds are exact at the ends, where rounding could leave the rate outside them.
    low, high = np.where(share == 0, 0.0, centre - half), np.where(share == 1, 1.0, centre + half)
    return {"rate": share, "low": low, "high": high}


def _spread(values: np.ndarray, weights: np.ndarray) -> float:
    """Return the variance of some shares, relative to that of 0s and 1s with the same mean.

    One row's worth of the larger variance is mixed in, so that a few equal shares keep a width.
    """
    mean = np.average(values, weights=weights)
    if np.isin(values, (0, 1)).all():
        return 1.0
    relative = np.average((values - mean) ** 2, weights=weights) / (mean * (1 - mean))
    return float((len(values) * relative + 1) / (len(values) + 1))


def auroc(links: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """Return the mean AUROC of the networks in each group of links, with its interval."""
    return rate(links.assign(weight=links["auroc_weight"]), links["auroc"], by)


def summarise(results: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """Summarise the rows of each group, as ``summary.csv`` does for each cell and method."""
    numbers, keys = _groups(results, by)
    kept = counted(results, numbers)
    if not kept.all():
        results, numbers = results[kept], numbers[kept]
    scores = results["score"].to_numpy(float)
    answered = (results["status"] == "ok").to_numpy(bool)
    skipped = (results["status"] == "skipped").to_numpy(bool)
    seconds = np.where(answered, results["seconds"].to_numpy(float), np.nan)
    means = pd.DataFrame(np.column_stack([scores, seconds])).groupby(numbers).mean().to_numpy()
    success = _wilson(results, results["success"], numbers)

    def count(rows: np.ndarray) -> np.ndarray:
        return np.bincount(numbers[rows], minlength=len(keys))

    columns = {
        "replicates": np.bincount(numbers),
        "failed": count(~answered),
        "success_rate": success["rate"],
        "ci_low": success["low"],
        "ci_high": success["high"],
        "x_to_y_rate": _weighted_share(results, (scores > 0).astype(float), numbers)[0],
        "mean_score": means[:, 0],
        "skipped": count(skipped),
        "undecided": count(scores == 0),
        "mean_seconds": means[:, 1],
    }
    return pd.DataFrame(columns, keys).reset_index()


def in_first_units(rows: pd.DataFrame) -> pd.DataFrame:
    """Keep each scenario's rows in native units, or else in the first kind that it has."""
    units = rows["units"].cat.codes
    return rows[units == units.groupby(rows["scenario"], observed=True).transform("min")]


def with_first_flaw(rows: pd.DataFrame) -> pd.DataFrame:
    """Keep each scenario's clean rows, or else those with the first flaw that it has."""
    flaws = rows["flaw"].cat.codes
    if not flaws.any():
        return rows
    return rows[flaws == flaws.groupby(rows["scenario"], observed=True).transform("min")]
