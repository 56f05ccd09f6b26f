"""Values such as −999 that stand for a gap, but that no one has declared."""

import re

import numpy as np

from ..types import Floats

_NINES = re.compile(r"-99+(\.9+)?|9{3,}\.9+|9{4,}|-?[19][\d.]*e\+[23]\d|-3276[78]")
_ROUND = re.compile(r"-(\d)\1*(\.\1+)?|-10+")


def likely_markers(values: Floats) -> list[float]:
    """Return the extreme values that lie as far from the rest as marks for gaps do."""
    found: list[float] = []
    ends = (f"{end.reduce(values, initial=np.nan):.7g}" for end in (np.fmin, np.fmax))
    if not any(_NINES.fullmatch(end) or _ROUND.fullmatch(end) for end in ends):
        return found
    rest = values[~np.isnan(values)]
    for sign in -1, -1, 1:  # A file may have two negative ones.
        if len(rest) < 2:
            break
        extreme = rest.min() if sign < 0 else rest.max()
        nines, rounded = (pattern.fullmatch(f"{extreme:.7g}") for pattern in (_NINES, _ROUND))
        if (nines or rounded) and len(others := rest[rest != extreme]):
            nearest, repeated = (
                others.min() if sign < 0 else others.max(),
                len(rest) - len(others) > 1,
            )
            alone = nearest >= 0 and len(others) >= 20
            alone = alone and ((others % 1).any() or (repeated and np.median(others) > 20))
            if (nines and (repeated or not nearest / extreme > 0.5)) or (rounded and alone):
                found.append(float(extreme))
                rest = others
    return found
