"""What speaks for each link of a river, as `river-tree` weighs it."""

from typing import Any

import numpy as np

from causev import TailTable
from causev.core.time.cycles import without_daily_cycle

from ..time_series.steps import averaged
from ..time_series.whole_lead import coarsening, root_scale
from .gaps import fill_gaps, periods

#: What is measured of each ordered pair. docs/river.md describes them.
IN_TIME = (
    "follows", "follows_back", "later", "later_back", "slowly", "slowly_back", "given_levels",
    "leads", "together", "levels", "explained", "same_step", "next_step", "next_step_back",
    "delayed", "delayed_back", "echo", "echo_back", "weak_echo", "weak_echo_back", "smoother",
    "few_gauges", "many_gauges", "short",
)  # fmt: skip
#: These are 0 unless the gauges are discharge in one unit.
OF_SIZES = (
    "flow", "exceeds", "grows", "brook", "lower_flood", "lower_rise", "passed_on", "balance",
    "skipped",
)  # fmt: skip
TERMS = (*IN_TIME, *OF_SIZES)
#: A gauge's changes are compared with the others' up to this many steps before.
_LAGS = 2
#: Two gauges by themselves are compared up to this many steps apart.
_LONGEST_DELAY = 4
#: The largest rises of a gauge are this share of its steps, and at most so many.
_RISE_SHARE, _MOST_RISES = 0.03, 100
#: Slow changes are those of the means of this many steps.
_SLOW_STEPS = 3
_RIDGE = 0.03
_FEWEST_CHANGES = 20
_MOST_COMPARED = 2_000
#: A table with more values than this is correlated in single precision, which is twice as fast.
_LARGE = 2_000_000


class Records:
    """A table with a row for each gauge, in the means of `factor` steps.

    By default that is a step of 3 hours or more, if the record is long enough.

    Attributes
    ----------
    values, roots : ndarray
        The gauges' values, and the same on the scale of `root_scale`, less any daily cycle.
    """

    def __init__(self, table: TailTable, factor: int | None = None) -> None:
        factor = factor or coarsening(table.step_days, len(table.values))
        self.values = np.array([averaged(column, factor) for column in table.values.T])
        self.step_days, self.flow = table.step_days * factor, table.flow
        roots = (root_scale(row) for row in self.values)
        self.roots = np.array([without_daily_cycle(row, self.step_days) for row in roots])
        days = table.day_of_year
        if days is None:
            days = (np.arange(len(table.values)) * table.step_days % 365).astype(int)
        self.day_of_year = days[::factor]

    def overlap(self) -> np.ndarray:
        """Mark the pairs of gauges that have enough steps in common to be compared."""
        observed = (~np.isnan(self.values)).astype(np.float32)
        return _sums_where(observed, observed) >= _FEWEST_CHANGES


def standard_changes(series: np.ndarray) -> np.ndarray:
    """Return each row's changes in units of their spread; NaN if they are few or all the same."""
    changes = np.diff(series, axis=1)
    for row in changes:
        known = row[~np.isnan(row)]
        row /= (known.std() if len(known) >= _FEWEST_CHANGES else 0) or np.nan
    return changes


@np.errstate(all="ignore")
def evidence(records: Records) -> np.ndarray:
    """Return an array whose entry (i, j, k) is term k of `TERMS` for a link from i to j.

    A term that ends in ``_back`` is that of the link from j to i. The factors only bring the terms
    to a like size.
    """
    changes = standard_changes(records.roots)
    count, kind = len(changes), np.float32 if changes.size > _LARGE else np.float64
    # The tanh keeps one flood, or one gate opened at a dam, from deciding a correlation.
    squashed = np.tanh(changes, dtype=kind)
    follows, later = _follows(squashed)
    slow_changes = standard_changes(averaged(records.roots.T, _SLOW_STEPS).T)
    same, following = lagged_correlations(changes.astype(kind), 1)
    lead = np.tanh(2 * (following - following.T) / np.maximum(1 - same**2, 1e-9))
    surprises = lagged_correlations(np.tanh(_surprises(changes), dtype=kind), _LONGEST_DELAY)
    given_levels, slopes = _given_the_others(records.values)
    rises = _largest_rises(changes)
    echo, weak_echo = _echoes(changes, rises)
    roughness = np.log([_spread(np.diff(row)) / _spread(row) for row in records.roots])
    observed = (~np.isnan(changes)).astype(kind)
    terms: dict[str, Any] = {
        "follows": 4 * follows,
        "later": 4 * later,
        "slowly": 4 * _follows(np.tanh(slow_changes, dtype=kind))[0],
        "given_levels": 4 * given_levels,
        # Between gauges that hardly follow each other, a lead comes from their catchments' pace.
        "leads": lead * np.tanh(5 * np.maximum(follows, follows.T)),
        "together": _fisher(lagged_correlations(squashed, 0)[0]),
        "levels": _fisher(lagged_correlations(records.roots.astype(kind), 0)[0]),
        "explained": _fisher(np.sqrt((np.maximum(surprises, 0) ** 2).sum(axis=0))),
        "same_step": _fisher(surprises[0]),
        "next_step": 4 * surprises[1],
        "delayed": 4 * surprises[2:].max(axis=0),
        "echo": 2 * echo,
        "weak_echo": 2 * weak_echo,
        "smoother": np.tanh(roughness[:, None] - roughness),
        "few_gauges": 2 / count,
        "many_gauges": min(np.log(count), 4) / 2,
        "short": 10 / np.sqrt(np.maximum(_sums_where(observed, observed), 100)),
    }
    if records.flow:
        terms |= _sizes(records.values, rises)
        terms["balance"] = 2 * _nearness_to_one(slopes)
        terms["skipped"] = _by_a_third_gauge(terms["together"], terms["grows"])
    found = np.zeros((count, count, len(TERMS)), kind)
    for place, name in enumerate(TERMS):
        term = terms.get(name.removesuffix("_back"), 0)
        found[:, :, place] = np.transpose(term) if name.endswith("_back") else term
    return np.nan_to_num(found, copy=False)


def _given_the_others(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the partial correlations of the gauges' values, and the slope of j's on i's."""
    correlations = lagged_correlations(values / np.nanmax(np.abs(values), axis=1)[:, None], 0)[0]
    np.fill_diagonal(correlations, 1)
    # Correlations over different steps need not make a positive matrix.
    sizes, axes = np.linalg.eigh(np.nan_to_num(correlations))
    precision = axes / (np.maximum(sizes, 0) + 0.01) @ axes.T
    own, spreads = np.diag(precision), np.array([_spread(row) for row in values])
    slopes = -precision / own * spreads / spreads[:, None]
    return -precision / np.sqrt(np.outer(own, own)), np.nan_to_num(slopes)


def _nearness_to_one(ratios: np.ndarray) -> np.ndarray:
    return np.exp(-2 * np.log(np.maximum(ratios, 0.01)) ** 2)  # An underflow would be slow.


def _by_a_third_gauge(together: np.ndarray, grows: np.ndarray) -> np.ndarray:
    """Return the weaker step of the best way from i over a third gauge to j, with growing flow."""
    steps = np.where(grows > 0.02, np.clip(together, 0, 2), 0)
    return np.array([np.minimum(row[:, None], steps).max(axis=0) for row in steps])


def _fisher(correlations: np.ndarray) -> np.ndarray:
    """Stretch correlations near 1, where they tell water from weather."""
    return np.arctanh(np.clip(correlations, -0.995, 0.995))


def _spread(values: np.ndarray) -> float:
    known = values[~np.isnan(values)]
    return float(known.std() or np.nan) if len(known) else np.nan


def _follows(changes: np.ndarray) -> np.ndarray:
    """Return √Σₗ max(ρₗ, 0)², with ρₗ the partial correlation of i's change and j's l steps on.

    The first matrix sums from l = 0, and the second from l = 1.
    """
    strengths = np.full((2, len(changes), len(changes)), np.nan)
    for steps, gauges in periods(~np.isnan(changes.T)):
        part = changes[np.ix_(gauges, steps)]
        varying = np.nanmax(part, axis=1) > np.nanmin(part, axis=1)
        if varying.sum() < 2:
            continue
        # Steps that are not neighbours are kept apart by zeros.
        places = np.cumsum(np.minimum(np.diff(steps, prepend=steps[0]), _LAGS + 1))
        series = np.zeros((varying.sum(), places[-1] + 1), changes.dtype)
        series[:, places] = fill_gaps(part[varying])
        squares = np.maximum(partial_correlations(series), 0) ** 2
        found = np.sqrt([squares.sum(axis=0), squares[1:].sum(axis=0)])
        block = np.ix_(np.arange(2), gauges[varying], gauges[varying])
        strengths[block] = np.where(np.isnan(strengths[block]), found, strengths[block])
    return np.nan_to_num(strengths)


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


def lagged_correlations(series: np.ndarray, longest: int) -> np.ndarray:
    """Correlate row i, l steps ago, with row j now, where both are known: entry (l, i, j)."""
    observed = (~np.isnan(series)).astype(series.dtype)
    centred = np.nan_to_num(series)
    centred -= observed * (centred.sum(axis=1) / np.maximum(observed.sum(axis=1), 1))[:, None]
    squares, length = _sums_where(centred**2, observed), series.shape[1]
    sums = [centred[:, : length - lag] @ centred[:, lag:].T for lag in range(longest + 1)]
    return np.array(sums) / (np.sqrt(squares * squares.T) + 1e-12)


def _sums_where(values: np.ndarray, observed: np.ndarray) -> np.ndarray:
    """Return ``values @ observed.T``, with a product only over the steps that have a gap."""
    complete = observed.all(axis=0)
    if not complete.any():
        return np.asarray(values @ observed.T)
    gappy = values[:, ~complete] @ observed[:, ~complete].T
    return np.asarray(gappy + (values @ complete.astype(values.dtype))[:, None])


def _surprises(changes: np.ndarray) -> np.ndarray:
    """Return what each gauge's last two changes do not foretell of its next, with spread 1."""
    surprises = np.full_like(changes, np.nan)
    for row, surprise in zip(changes, surprises, strict=True):
        filled = np.nan_to_num(row)
        past = np.array([filled[1:-1], filled[:-2]])
        slopes = np.linalg.solve(past @ past.T + np.eye(2), past @ filled[2:])
        residuals = row[2:] - slopes @ past
        surprise[2:] = residuals / _spread(residuals)
    return surprises


def _largest_rises(changes: np.ndarray) -> list[np.ndarray]:
    """Return, for each gauge, the steps from which it rises most."""
    rises = []
    for row in changes[:, :-_LAGS]:
        rising = np.flatnonzero(row > 0)
        count = int(np.clip(_RISE_SHARE * np.count_nonzero(~np.isnan(row)), 5, _MOST_RISES))
        rises.append(rising[np.argsort(-row[rising].round(9), kind="stable")[:count]])
    return rises


def _highest_soon(series: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """Return each row's highest value from each of some steps to `_LAGS` steps later."""
    return np.fmax.reduce([series[:, steps + lag] for lag in range(_LAGS + 1)])


def _share(hits: np.ndarray, known: np.ndarray) -> np.ndarray:
    return (hits * known).sum(axis=1) / np.maximum(known.sum(axis=1), 1)


def _echoes(changes: np.ndarray, rises: list[np.ndarray]) -> np.ndarray:
    """Say how the largest rises of i come again at j. Water brings every one, and weather some.

    The first matrix has the mean of tanh(j's rise/2), and the second how often that is under ¼.
    """
    echoes = np.zeros((2, len(changes), len(changes)))
    changes = np.asfortranarray(changes)  # It is read by the step.
    for gauge, steps in enumerate(rises):
        soon = np.tanh(_highest_soon(changes, steps) / 2)
        known = ~np.isnan(soon)
        soon[~known] = 0
        echoes[:, gauge] = _share(soon, known), _share(soon < 0.25, known)
    return echoes


def _sizes(flows: np.ndarray, rises: list[np.ndarray]) -> dict[str, Any]:
    """Measure whether j carries all the water of i: on the whole, in floods and in each rise."""
    sums = _sums_where(np.nan_to_num(flows), (~np.isnan(flows)).astype(float))
    known = (sums > 0) & (sums.T > 0)
    growth = np.log(np.divide(sums.T, sums, out=np.ones_like(sums), where=known))
    some = np.ascontiguousarray(flows[:, :: flows.shape[1] // _MOST_COMPARED + 1])
    observed, raised = (~np.isnan(some)).astype(float), 1.05 * some
    above = np.array([np.count_nonzero(row > raised, axis=1) for row in some])
    lower_flood, lower_rise, passed_on = np.zeros((3, len(flows), len(flows)))
    flows = np.asfortranarray(flows)  # From here on it is read by the step.
    for gauge, steps in enumerate(rises):
        before, peaks = flows[:, steps], _highest_soon(flows, steps + 1)
        peak, seen = flows[gauge, steps + 1], ~np.isnan(peaks + before)
        ratios = np.nan_to_num((peaks - before) / (peak - before[gauge]))
        lower_flood[gauge] = _share(1.05 * peaks < peak, seen)
        lower_rise[gauge] = _share(ratios < 0.5, seen)
        passed_on[gauge] = _share(_nearness_to_one(ratios), seen)
    return {
        "flow": 1.0,
        "exceeds": 2 * above / np.maximum(observed @ observed.T, 1),
        "grows": np.tanh(2 * growth),
        "brook": np.log1p(np.abs(growth)),
        "lower_flood": 2 * lower_flood,
        "lower_rise": 2 * lower_rise,
        "passed_on": 2 * passed_on,
    }
