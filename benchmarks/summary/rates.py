"""Success rates with Wilson intervals. No row ever leaves a denominator."""

import numpy as np
import pandas as pd
from statsmodels.stats.proportion import proportion_confint

CELL = ["scenario", "parameter", "threshold", "units"]


def rate(results: pd.DataFrame, event: pd.Series, by: list[str]) -> pd.DataFrame:
    """Return the weighted share of rows with `event` in each group, and its 95% Wilson interval.

    With unequal weights the interval uses Kish's effective sample size, (Σw)² / Σw². A group
    whose events are all missing has no rate.
    """
    weight = results["weight"]
    terms = pd.DataFrame({"hits": weight * event.astype(float), "w": weight, "w2": weight**2})
    sums = terms.groupby([results[key] for key in by], observed=True, dropna=False).sum(min_count=1)
    share = (sums["hits"] / sums["w"]).clip(0, 1)
    size = sums["w"] ** 2 / sums["w2"]
    low, high = proportion_confint((share * size).to_numpy(), size.to_numpy(), method="wilson")
    # The bounds are exact at the ends, where rounding could leave the rate outside them.
    low, high = np.where(share == 0, 0.0, low), np.where(share == 1, 1.0, high)
    return pd.DataFrame({"rate": share, "low": low, "high": high})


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
            "x_to_y_rate": rate(results, results["score"] > 0, by)["rate"],
            "mean_score": groups["score"].mean(),
            "skipped": groups["skipped"].sum(),
            "undecided": groups["undecided"].sum(),
            "mean_seconds": groups["seconds"].mean(),
        }
    ).reset_index()
