"""A few points of a sample, small enough to store, from which the report draws its scenario."""

import numpy as np

from causev import Pair

_BULK, _TAIL, _STEPS = 90, 50, 80


def sketch(pair: Pair) -> str:
    """Write ``points`` or ``series``, and then X and Y by turns on a scale of 0 to 99."""
    values = np.array([pair.x, pair.y], float)
    values = values[:, ~np.isnan(values).any(axis=0)]
    if values.shape[1] < 10:
        return ""
    order = np.argsort(values.argsort(axis=1).argsort(axis=1).min(axis=0))
    if getattr(pair, "time", None) is None:
        # The two largest would squeeze all the others into a corner.
        tail, bulk = order[-_TAIL - 2 : -2], order[: -2 : len(order) // _BULK + 1]
        kind, rows = "points", np.union1d(tail, bulk)
    else:
        start = max(order[-3] - _STEPS // 2, 0)
        kind, rows = "series", np.arange(start, min(start + _STEPS, len(order)))
    shown = values[:, rows] - values[:, rows].min(axis=1, keepdims=True)
    scaled = 99 * shown / np.maximum(shown.max(axis=1, keepdims=True), 1e-300)
    return " ".join([kind, *map(str, scaled.T.round().astype(int).ravel())])
