"""How much less a set of real pairs says than as many independent ones would."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtri, stdtrit

#: The design's own bound weighs as much as this many of the rarer outcome.
_PRIOR = 3
#: Fewer data sets than this may agree by luck, so they are taken to differ at least a little.
FEW_SETS = 5
_LEAST_CORRELATION = 0.1


@dataclass(frozen=True, eq=False)
class Design:
    """Each row's weight, and the numbers of its stations and its data set unless independent."""

    weights: np.ndarray
    stations: np.ndarray | None = None
    sets: np.ndarray | None = None

    @classmethod
    def of(cls, rows: pd.DataFrame) -> "Design":
        """Read the design of some rows of the `identified` results."""
        weights = rows["weight"].to_numpy(float)
        if "dependent" not in rows or not rows["dependent"].any():
            return cls(weights)
        stations = pd.factorize(rows[["cause", "effect"]].to_numpy().ravel())[0]
        return cls(weights, stations.reshape(-1, 2).T, pd.factorize(rows["data_set"])[0])

    def part(self, rows: np.ndarray) -> "Design":
        """Return the design of some of the rows."""
        if self.stations is None or self.sets is None:
            return Design(self.weights[rows])
        return Design(self.weights[rows], self.stations[:, rows], self.sets[rows])

    def effect(self, values: np.ndarray) -> float:
        """Return by what to divide the number of rows, for a 95% interval of their mean.

        With few sets it includes the price of Student's t (Korn and Graubard 1998).
        """
        inflation, freedom = self.dependence(values)
        return inflation * _price(freedom)

    def dependence(self, values: np.ndarray) -> tuple[float, float]:
        """Return how much dependence inflates a mean's variance, and the degrees of freedom."""
        if self.stations is None or self.sets is None:
            return 1.0, np.inf
        weights = self.weights / self.weights.sum()
        inflation = _shared_stations(values, weights, self.stations)
        independent = weights @ (values - weights @ values) ** 2 * (weights @ weights)
        shares = np.bincount(self.sets, weights)
        shares = shares[shares > 0]
        if len(shares) < 2:
            return inflation, np.inf
        if len(shares) < FEW_SETS:
            inflation = max(inflation, _LEAST_CORRELATION * (shares @ shares) / (weights @ weights))
        if independent < 1e-18:
            return inflation, np.inf
        variance, freedom = jackknife(values, weights, self.sets)
        # The sets' own estimate is rough, so it may not undercut what shared stations imply.
        wider = variance / independent * _price(freedom) > inflation
        return (variance / independent, freedom) if wider else (inflation, np.inf)


def _price(freedom: float) -> float:
    return float(stdtrit(freedom, 0.975) / ndtri(0.975)) ** 2 if freedom < np.inf else 1.0


def jackknife(values: np.ndarray, weights: np.ndarray, sets: np.ndarray) -> tuple[float, float]:
    """Return a weighted mean's variance from leaving out each data set in turn, and its freedom.

    Sets of unequal size count as fewer: Kish's (Σw)²/Σw², less 1.
    """
    sums, shares = np.bincount(sets, weights * values), np.bincount(sets, weights)
    sums, shares = sums[shares > 0], shares[shares > 0]
    without = (sums.sum() - sums) / (shares.sum() - shares)
    variance = (1 - 1 / len(shares)) * ((without - sums.sum() / shares.sum()) ** 2).sum()
    freedom = shares.sum() ** 2 / (shares @ shares) - 1
    return float(variance), max(freedom, min(len(shares) - 1, 2.0))


def _shared_stations(values: np.ndarray, weights: np.ndarray, stations: np.ndarray) -> float:
    """Return the factor by which pairs that share a station inflate the variance of a mean.

    It is estimated by the dyadic cluster-robust variance, in which any two rows with a common
    station may be correlated. Where nearly all values are alike they cannot show that, so the
    estimate is shrunk toward what a correlation of ½ would give.
    """
    pairs = np.unique(stations[0] * (stations.max() + 1) + stations[1], return_inverse=True)[1]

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
    variance = weights @ deviations**2
    if not variance:
        return bound
    # Deviations from the mean are too small by the share of the rows that are related.
    estimate = sums(weights * deviations)[0] / max(1 - related, 0.1) / (variance * independent)
    # Stations, not rows, are the evidence about how much stations matter.
    outcomes, counts = np.unique(values, return_counts=True)
    # Of outcomes that are equally common, neither may count for its sign: a − b is −(b − a).
    rarer = [values != outcome for outcome in outcomes[counts == counts.max()][[0, -1]]]
    evidence = min(len(set(end[rows])) for rows in rarer for end in stations)
    share = evidence / (evidence + _PRIOR)
    return max(1.0, share * max(estimate, 1) + (1 - share) * bound)
