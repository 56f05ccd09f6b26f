"""QTree: Tran, Buck and Klüppelberg (2024), JRSS B 86(3)."""

import numpy as np

from causev import InvalidSampleError, PairwiseCausalMethod, TailSample


class QTree(PairwiseCausalMethod):
    """Whether log Y − log X has a sharp lower bound when X is large (Tran et al. 2024).

    With D = log Y − log X on the rows where X is at or above its 0.8-quantile, the weight of
    X→Y is (0.05-quantile of D − mean D)². The smaller weight wins, and the score is their
    difference over their sum. Comparing the two directions is our adaptation of their tree.

    It needs a ratio scale. A zero is read as half the variable's smallest positive value, which
    keeps the method unit-free. A sample with a negative value on those rows is skipped.
    """

    name = "qtree"
    kind = "extreme"
    unit_free = True

    def score(self, sample: TailSample) -> float:
        sample.require_joint_exceedances(1)
        if sample.collinear:
            return 0.0
        forward, backward = _weight(sample.x, sample.y), _weight(sample.y, sample.x)
        return (backward - forward) / (backward + forward) if backward + forward > 1e-24 else 0.0


def _weight(cause: np.ndarray, effect: np.ndarray) -> float:
    rows = cause >= np.quantile(cause, 0.8)
    differences = _logarithm(effect, rows) - _logarithm(cause, rows)
    return float(np.quantile(differences, 0.05) - differences.mean()) ** 2


def _logarithm(values: np.ndarray, rows: np.ndarray) -> np.ndarray:
    if values[rows].min() < 0 or values.max() <= 0:
        raise InvalidSampleError(
            "qtree takes logarithms, and one variable is negative where the other is large. "
            "Use measurements with a true zero, such as discharge."
        )
    return np.log(np.maximum(values[rows], values[values > 0].min() / 2))
