"""RESIT where the candidate cause alone is large. This method is ours, and unpublished."""

import numpy as np

from causev import InvalidSampleError, MisfitMethod, TailSample
from causev.core.ordering import ranks

#: Each spline's degree, and the quantile levels of its knots.
_SPLINES = ((3, (0.25, 0.5, 0.75)), (6, (0.5, 0.75, 0.9)))
#: The degrees 1 to 4, up to their constants and sizes.
_LEGENDRE = np.array([[0, 1, 0, 0, 0], [0, 0, 1, 0, 0], [0, -3, 0, 5, 0], [0, 0, -30, 0, 35]]).T
#: Slow changes along the cause count most: the quicker ones add more noise than evidence.
_WEIGHTS = np.outer([1, 1 / 4, 1 / 9], [1, 1, 1, 1 / 2])


class TailRESIT(MisfitMethod):
    """Independent noise where the cause is large; ours, unpublished.

    Selecting rows by the cause leaves additive noise independent of it; selecting by both
    variables does not. So for each candidate cause, the other variable is regressed on it over the
    rows with its largest 2(1 − u)·n values. The score is the log ratio of how much the two
    residuals depend on their regressors. With ``rows=all`` the same is done on every row.
    """

    name = "tail-resit"
    ours = True
    kind = "extreme"
    unit_free = True
    rows = "tail"
    counterpart = "resit"
    fewest_rows = 20

    def score(self, sample: TailSample) -> float:
        if self.rows == "tail":
            sample.require_joint_exceedances(1)
        return super().score(sample)

    def misfit(self, cause: np.ndarray, effect: np.ndarray) -> float:
        return float(np.log(_dependence(cause, effect)))


def _dependence(cause: np.ndarray, effect: np.ndarray) -> float:
    """Sum the squared correlations of polynomials of the cause's and the residual's ranks."""
    rows = np.lexsort((effect, cause))
    x, y = cause[rows] - cause[rows[0]], effect[rows] - effect[rows].mean()
    if np.count_nonzero(np.diff(x)) < 3 or not np.ptp(y):
        raise InvalidSampleError(
            "The largest values of a variable are nearly all tied. Lower the threshold, or use "
            "values that are not rounded or capped."
        )
    # Rounding keeps the residuals of equal rows tied, and those of an exact curve at 0.
    residuals = _residuals(x / x[-1], y / np.abs(y).max()).round(10)
    correlations = _polynomials(x, 3).T @ _polynomials(residuals, 4)
    return float((_WEIGHTS * correlations**2).sum()) + 1e-9


def _residuals(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Fit splines in x and in its logarithm, and keep the best by BIC under Laplace errors.

    Where the noise is small, the error of a stiff curve would pass for dependence.
    """
    fits = []
    logarithm = np.log1p(x / x.mean())
    for scale in x, logarithm / logarithm[-1]:
        for degree, levels in _SPLINES if len(x) >= 50 else _SPLINES[:1]:
            knots = scale[[int(level * len(x)) for level in levels]]
            bends = np.maximum(1 - scale[:, None] / np.maximum(knots, 1e-9), 0) ** degree
            basis = np.hstack([np.vander(2 * scale - 1, degree + 1), bends])
            residuals = y - basis @ np.linalg.lstsq(basis, y, rcond=1e-9)[0]
            misfit = 2 * len(x) * np.log(np.abs(residuals).mean() + 1e-11)
            fits.append((misfit + basis.shape[1] * np.log(len(x)), residuals))
    return min(fits, key=lambda fit: round(fit[0], 3))[1]


def _polynomials(values: np.ndarray, degree: int) -> np.ndarray:
    """Return the Legendre polynomials of the ranks, centred and of length 1."""
    t = (2 * ranks(values) - 1) / len(values) - 1
    columns = np.vander(t, 5, increasing=True) @ _LEGENDRE[:, :degree]
    columns -= columns.mean(axis=0)
    return columns / np.maximum(np.sqrt((columns * columns).sum(axis=0)), 1e-9)
