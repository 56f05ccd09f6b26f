"""How long water takes along each link of a tree, from the lagged correlation of the changes."""

from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np

from ..core.types import Floats, Integers

#: The correlation is averaged over half-overlapping pieces of the record, of 32 steps or 16 days.
_PIECE_STEPS, _PIECE_DAYS = 32, 16
_FEWEST_PIECES = 12
#: Of a longer record, only the liveliest pieces are used, to this many steps.
_MOST_STEPS = 40_000
_BYSTANDERS = 8
#: A step is divided into so many parts.
_FINE = 20
#: The pieces must agree on a peak by this t statistic.
_LEAST_T = 3
#: Each link that is being timed holds its own copy of some stations' changes.
_MOST_THREADS = 4


def lags(values: Floats, step_days: float, outflows: Integers, jobs: int = 1) -> Floats:
    """Return by how many steps each station's outflow follows it, or NaN if that is not clear.

    The lag is where the changes correlate best, and is negative if the outflow moves first. Rain
    on both catchments would draw it toward 0. So the correlation is partial, given the outflow's
    other inflows and some stations beside the river, which stand in for that rain.
    """
    found, day = np.full(len(outflows), np.nan), round(1 / step_days)
    longest = max(_PIECE_STEPS, int(_PIECE_DAYS / step_days))
    size = max(min(longest, len(values) // _FEWEST_PIECES), 12)
    day = day if day > 1 and size >= 3 * day else 0
    size -= size % (day or 1)
    starts = np.arange(0, len(values) - size, size // 2)
    if len(starts) < _FEWEST_PIECES // 2:
        return found
    liveliness = np.array([_liveliness(column, starts, size) for column in values.T])
    likeness = _likeness(values[:: max(int(1 / (8 * step_days)), 1)])
    tree = nx.DiGraph([(i, j) for i, j in enumerate(outflows.tolist()) if j >= 0])
    windows = np.lib.stride_tricks.sliding_window_view(values, size + 1, axis=0)

    def lag(cause: int) -> float:
        effect = outflows[cause]
        both = liveliness[cause] * liveliness[effect]
        pieces = np.argsort(-both)[: min(np.count_nonzero(both), max(_MOST_STEPS // size, 24))]
        if len(pieces) < _FEWEST_PIECES // 2:
            return np.nan
        along = nx.ancestors(tree, cause) | nx.descendants(tree, cause) | {cause}
        others = [k for k in np.argsort(-likeness[effect]).tolist() if k not in along]
        inflows = [k for k in others if outflows[k] == effect][:_BYSTANDERS]
        others = inflows + [k for k in others if k not in inflows][:_BYSTANDERS]
        stations = [cause, effect, *others[: len(pieces) // 5]]
        changes = np.diff([windows[starts[pieces], k] for k in stations])
        changes[np.isnan(changes)] = 0
        if day:  # A shared daily cycle would give the lag of its own phases.
            days = changes.reshape(*changes.shape[:2], -1, day)
            days -= days.mean(axis=2, keepdims=True)
        return _peak(changes)

    causes = [cause for cause, _ in tree.edges]
    # NumPy's transforms run without Python's lock, so threads are enough.
    with ThreadPoolExecutor(min(jobs, _MOST_THREADS)) as pool:
        found[causes] = list(pool.map(lag, causes))
    return found


def _liveliness(column: Floats, starts: Integers, size: int) -> Floats:
    """Return how much a station changes in each piece, or 0 where it is mostly missing."""
    moves = np.abs(np.diff(column))
    sums, counts = (np.append(0, np.cumsum(p)) for p in (np.nan_to_num(moves), ~np.isnan(moves)))
    full = counts[starts + size] - counts[starts] > size / 2
    return (sums[starts + size] - sums[starts]) / (sums[-1] or 1) * full


def _likeness(values: Floats) -> Floats:
    changes = np.nan_to_num(np.diff(values, axis=0), copy=False)
    changes /= np.linalg.norm(changes, axis=0) + 1e-300
    return changes.T @ changes


def _peak(changes: Floats) -> float:
    """Find the best lag of station 1 behind station 0 given the rest, by (station, piece, step).

    Each frequency counts by its coherence, as in Knapp and Carter (1976), so that the noise of a
    fine step does not hide the peak.
    """
    from scipy.fft import rfft
    from scipy.ndimage import uniform_filter1d

    count, pieces, size = changes.shape
    changes = changes / (np.abs(changes).max(axis=(1, 2), keepdims=True) + 1e-300)
    # Every piece has the same say, whatever the size of its floods.
    changes /= np.sqrt(np.linalg.norm(changes[:2], axis=2).prod(axis=0))[:, None] + 1e-9
    spectra = rfft(changes * np.hanning(size + 2)[1:-1]).transpose(2, 0, 1).copy()
    pair, others = spectra[:, :2], spectra[:, 2:]
    if count > 2:
        adjoint = others.conj().transpose(0, 2, 1)
        gram = others @ adjoint + 1e-9 * np.eye(count - 2)
        pair = pair - (pair @ adjoint) @ np.linalg.solve(gram, others)
    cross = pair[:, 1] * pair[:, 0].conj()
    coherence = np.abs(cross.sum(axis=1)) ** 2 / (
        (np.abs(pair) ** 2).sum(axis=2).prod(axis=1) + 1e-30
    )
    weights = uniform_filter1d(coherence, max(len(coherence) // 16, 9))
    reach = size * _FINE // 4
    correlation = np.roll(np.fft.irfft(weights * cross.sum(axis=1), size * _FINE), reach)
    place = int(correlation[: 2 * reach + 1].argmax())
    lag = (place - reach) / _FINE
    shares = (weights * np.exp(2j * np.pi * lag * np.arange(len(weights)) / size) @ cross).real
    clear = shares.mean() > _LEAST_T * shares.std(ddof=1) / np.sqrt(pieces)
    return lag if clear and 0 < place < 2 * reach else np.nan
