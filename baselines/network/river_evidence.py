"""What speaks for each link of a river, as `river-tree` weighs it."""

from collections.abc import Iterator

import numpy as np

from causev import TailTable

from ..time_series.steps import averaged
from ..time_series.whole_lead import coarsening, root_scale
from .gaps import fill_gaps

#: The first two come from the order in time, and the others from the sizes.
TERMS = ("follows", "leads", "exceeds", "brook")
#: A gauge's changes are compared with the others' up to this many steps before.
_LAGS = 2
_RIDGE = 0.03
_FEWEST_CHANGES = 20
_MOST_COMPARED = 2_000
#: A table with more values than this is correlated in single precision, which is twice as fast.
_LARGE = 2_000_000


class Records:
    """A table with a row for each gauge, at a step of 3 hours or more if it is long enough.

    Attributes
    ----------
    values, roots : ndarray
        The gauges' values, and the same on the scale of `root_scale`.
    """

    def __init__(self, table: TailTable) -> None:
        factor = coarsening(table.step_days, len(table.values))
        self.values = np.array([averaged(column, factor) for column in table.values.T])
        self.roots = np.array([root_scale(row) for row in self.values])
        self.step_days, self.flow = table.step_days * factor, table.flow
        days = table.day_of_year
        if days is None:
            days = (np.arange(len(table.values)) * table.step_days % 365).astype(int)
        self.day_of_year = days[::factor]


def standard_changes(series: np.ndarray) -> np.ndarray:
    """Return each row's changes in units of their spread; NaN if they are few or all the same."""
    changes = np.diff(series, axis=1)
    for row in changes:
        known = row[~np.isnan(row)]
        row /= (known.std() if len(known) >= _FEWEST_CHANGES else 0) or np.nan
    return changes


def evidence(records: Records) -> np.ndarray:
    """Return a matrix for each of `TERMS`, whose entry (i, j) is about a link from i to j."""
    changes = standard_changes(records.roots)
    sizes = _sizes(records.values) if records.flow else np.zeros((2, len(changes), len(changes)))
    # The tanh keeps one flood, or one gate opened at a dam, from deciding a correlation.
    follows = _follows(np.tanh(changes, dtype=np.float32 if changes.size > _LARGE else float))
    # Between gauges that hardly follow each other, a lead comes from their catchments' pace.
    leads = _leads(changes) * np.tanh(5 * np.maximum(follows, follows.T))
    return np.array([follows, leads, *sizes])


def _follows(changes: np.ndarray) -> np.ndarray:
    """Return √Σₗ max(ρₗ, 0)², with ρₗ the partial correlation of i's change and j's l steps on."""
    strengths = np.full((len(changes),) * 2, np.nan)
    for steps, gauges in _periods(~np.isnan(changes)):
        part = changes[np.ix_(gauges, steps)]
        varying = np.nanmax(part, axis=1) > np.nanmin(part, axis=1)
        if varying.sum() < 2:
            continue
        # Steps that are not neighbours are kept apart by zeros.
        places = np.cumsum(np.minimum(np.diff(steps, prepend=steps[0]), _LAGS + 1))
        series = np.zeros((varying.sum(), places[-1] + 1), changes.dtype)
        series[:, places] = fill_gaps(part[varying])
        found = np.sqrt((np.maximum(partial_correlations(series), 0) ** 2).sum(axis=0))
        block = np.ix_(gauges[varying], gauges[varying])
        strengths[block] = np.where(np.isnan(strengths[block]), found, strengths[block])
    return np.nan_to_num(strengths)


def _periods(observed: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Give the fullest steps and the gauges seen in them, and then the same for those left over."""
    shares, waiting = observed.mean(axis=0), observed.any(axis=1)
    candidates = shares > 0
    while waiting.any():
        steps = np.flatnonzero(
            candidates & (shares >= min(0.7, np.quantile(shares[candidates], 0.7)))
        )
        present = observed[:, steps].mean(axis=1) >= 0.2
        yield steps, np.flatnonzero(present)
        waiting &= ~present
        candidates = observed[np.argmax(observed.sum(axis=1) * waiting)]


def partial_correlations(series: np.ndarray, ridge: float = _RIDGE) -> np.ndarray:
    """Correlate row i, l steps ago, with row j now, given all rows at all lags: entry (l, i, j).

    The rows are centred. The ridge grows by (columns/rows)² of the lagged table.
    """
    count, length = series.shape
    series = series / np.linalg.norm(series, axis=1, keepdims=True)
    lags = range(_LAGS + 1)
    lagged = [series[:, : length - lag] @ series[:, lag:].T for lag in lags]
    matrix = np.block([[lagged[a - b] if a >= b else lagged[b - a].T for b in lags] for a in lags])
    matrix[np.diag_indices_from(matrix)] += ridge + (len(matrix) / length) ** 2
    precision = np.linalg.inv(matrix)
    scales = np.sqrt(np.diag(precision))
    return (-precision[:, :count] / np.outer(scales, scales[:count])).reshape(-1, count, count)


def _leads(changes: np.ndarray) -> np.ndarray:
    """Return tanh(2(C₁(i, j) − C₁(j, i))/(1 − C₀²)), with the correlations of `whole-lead`."""
    observed = (~np.isnan(changes)).astype(float)
    centred = np.nan_to_num(changes)
    centred -= observed * (centred.sum(axis=1) / np.maximum(observed.sum(axis=1), 1))[:, None]
    squares = centred**2 @ observed.T
    sizes = np.sqrt(squares * squares.T) + 1e-12
    same, later = centred @ centred.T / sizes, centred[:, :-1] @ centred[:, 1:].T / sizes
    return np.tanh(2 * (later - later.T) / np.maximum(1 - same**2, 1e-9))


def _sizes(flows: np.ndarray) -> np.ndarray:
    """Return how often i carries 5% more than j, and log(1 + |log of their means' ratio|)."""
    sums = np.nan_to_num(flows) @ (~np.isnan(flows)).T.astype(float)
    known = (sums > 0) & (sums.T > 0)
    brook = np.log1p(np.abs(np.log(np.divide(sums, sums.T, out=np.ones_like(sums), where=known))))
    some = np.ascontiguousarray(flows[:, :: flows.shape[1] // _MOST_COMPARED + 1])
    observed, raised = (~np.isnan(some)).astype(float), 1.05 * some
    above = np.array([np.count_nonzero(row > raised, axis=1) for row in some])
    return np.array([above / np.maximum(observed @ observed.T, 1), brook])
