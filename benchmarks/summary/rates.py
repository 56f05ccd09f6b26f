"""Success rates with Wilson intervals. No row ever leaves a denominator."""

import numpy as np
import pandas as pd

from .clustering import Design

CELL = ["scenario", "parameter", "threshold", "units"]
_Z = 1.959963984540054


def rate(results: pd.DataFrame, event: pd.Series, by: list[str]) -> pd.DataFrame:
    """Return the weighted share of rows with `event` in each group, and its 95% Wilson interval.

    The interval uses an effective sample size: Kish's (Σw)² / Σw², divided for real pairs by their
    design effect. Rows whose event is missing do not apply, and a group of only those has no rate.
    """
    event = event.astype(float)
    weight = results["weight"].where(event.notna())
    terms = pd.DataFrame({"hits": weight * event, "w": weight, "w2": weight**2})
    groups = terms.groupby([results[key] for key in by], observed=True, dropna=False)
    sums = groups.sum(min_count=1)
    share = (sums["hits"] / sums["w"]).clip(0, 1)
    size = (sums["w"] ** 2 / sums["w2"]).to_numpy(copy=True)
    real = event.notna() & (results.get("pair", "") != "")
    if real.any():
        design, values = Design.of(results[real]), event[real].to_numpy()
        numbers = groups.ngroup()[real]
        for number, rows in numbers.groupby(numbers).indices.items():
            part = design.part(rows)
            size[number] /= part.effect(values[rows]) * _spread(values[rows], part.weights)
    centre = (share + _Z**2 / (2 * size)) / (1 + _Z**2 / size)
    half = _Z * np.sqrt(share * (1 - share) / size + (_Z / (2 * size)) ** 2) / (1 + _Z**2 / size)
    # The bounds are exact at the ends, where rounding could leave the rate outside them.
    low, high = (centre - half).mask(share == 0, 0.0), (centre + half).mask(share == 1, 1.0)
    return pd.DataFrame({"rate": share, "low": low, "high": high})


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
    flags = pd.DataFrame(
        {
            "failed": results["status"] != "ok",
            "skipped": results["status"] == "skipped",
            "undecided": results["score"] == 0,
            "score": results["score"],
            "seconds": results["seconds"].where(results["status"] == "ok"),
        }
    )
    groups = flags.groupby([results[key] for key in by], observed=True, dropna=False)
    success = rate(results, results["success"], by)
    return pd.DataFrame(
        {
            "replicates": groups.size(),
            "failed": groups["failed"].sum(),
            "success_rate": success["rate"],
            "ci_low": success["low"],
            "ci_high": success["high"],
            "x_to_y_rate": rate(
                results.drop(columns="pair", errors="ignore"), results["score"] > 0, by
            )["rate"],
            "mean_score": groups["score"].mean(),
            "skipped": groups["skipped"].sum(),
            "undecided": groups["undecided"].sum(),
            "mean_seconds": groups["seconds"].mean(),
        }
    ).reset_index()
