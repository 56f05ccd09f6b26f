"""How much less a set of real pairs says than as many independent ones would."""

import numpy as np
import pandas as pd

#: The design's own bound weighs as much as this many of the rarer outcome.
_PRIOR = 3


def design_effect(values: np.ndarray, rows: pd.DataFrame) -> float:
    """Return the factor by which pairs that share a station inflate the variance of a mean.

    It is estimated by the dyadic cluster-robust variance, in which any two rows with a common
    station may be correlated. Where nearly all values are alike they cannot show that, so the
    estimate is shrunk toward what a correlation of ½ would give.
    """
    weights = rows["weight"].to_numpy() / rows["weight"].sum()
    own = rows["scenario"].astype(str) + " " + rows["replicate"].astype(str)
    ends = rows["pair"].str.partition("->")
    linked = (ends[1] != "").to_numpy()
    first, second = np.where(linked, ends[0], own), np.where(linked, ends[2], own + "'")
    stations = pd.factorize(np.concatenate([first, second]))[0].reshape(2, -1)
    pairs = pd.factorize(stations[0] * (stations.max() + 1) + stations[1])[0]

    def sums(terms: np.ndarray) -> tuple[float, float]:
        """Sum the products of every two terms with a common station, and with two."""
        by_station, by_pair = (
            np.bincount(stations.ravel(), np.tile(terms, 2)),
            np.bincount(pairs, terms),
        )
        return float(by_station @ by_station - by_pair @ by_pair), float(by_pair @ by_pair)

    related, same = sums(weights)
    independent = weights @ weights
    bound = (related + same) / 2 / independent
    deviations = values - weights @ values
    if not (variance := weights @ deviations**2):
        return bound
    # Deviations from the mean are too small by the share of the rows that are related.
    estimate = sums(weights * deviations)[0] / max(1 - related, 0.1) / (variance * independent)
    # Stations, not rows, are the evidence about how much stations matter.
    rarer = values != pd.Series(values).mode()[0]
    evidence = min(len(set(stations[0, rarer])), len(set(stations[1, rarer])))
    share = evidence / (evidence + _PRIOR)
    return max(1.0, share * max(estimate, 1) + (1 - share) * bound)
