"""Whether a method is more often right where its score is larger."""

import numpy as np
import pandas as pd

#: The shares of samples at which accuracy is given.
DECISION_RATES = np.linspace(0.1, 1, 10).round(1)


def _by_size(rows: pd.DataFrame) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the weights of the right, the wrong and the undecided, by size of score downward."""
    scores, weights = rows["score"].fillna(0).to_numpy(), rows["weight"].to_numpy()
    places = np.unique(-np.abs(scores), return_inverse=True)[1]
    right, wrong, neither = (
        np.bincount(places, weights * (np.sign(scores) == s)) for s in (1, -1, 0)
    )
    return right / weights.sum(), wrong / weights.sum(), neither / weights.sum()


def auc(rows: pd.DataFrame) -> float:
    """Return the area under the ROC curve, with each sample taken in both orders of X and Y.

    That is the chance that two scores, each signed toward the truth, have a positive sum. A call
    without an answer has the score 0.
    """
    right, wrong, neither = _by_size(rows)
    all_of_size = right + wrong + neither
    smaller = 1 - all_of_size.cumsum()
    return float((right * (2 * smaller + all_of_size)).sum() + neither.sum() ** 2 / 2)


def accuracy_by_decision_rate(rows: pd.DataFrame) -> np.ndarray:
    """Return the accuracy on the samples with the largest scores, for each of `DECISION_RATES`."""
    right, wrong, neither = _by_size(rows)
    decided, hits = (np.append(0, shares.cumsum()) for shares in (right + wrong + neither, right))
    return np.interp(DECISION_RATES, decided, hits) / DECISION_RATES
