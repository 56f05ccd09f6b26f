"""Values such as −999 that stand for a gap, but that no one has declared."""

import re

import numpy as np

from ..types import Floats

_NINES = re.compile(r"-99+(\.9+)?|9{3,}\.9+|9{4,}|-?[19][\d.]*e\+[23]\d|-3276[78]")
_ROUND = re.compile(r"-(\d)\1*(\.\1+)?|-10+")
_WHOLE = re.compile(rf"{_ROUND.pattern}|-\d+|\d{{3,}}")
#: A percentage may well repeat such a value, so it is a mark only if it lies far from the rest.
_UNDER_100 = re.compile(r"99\.9+")


def likely_markers(values: Floats) -> list[float]:
    """Return the extreme values that lie as far from the rest as marks for gaps do."""
    found: list[float] = []
    ends = (f"{end.reduce(values, initial=np.nan):.7g}" for end in (np.fmin, np.fmax))
    if not any(kind.fullmatch(end) for end in ends for kind in (_NINES, _WHOLE, _UNDER_100)):
        return found
    rest = values[~np.isnan(values)]
    for sign in -1, -1, 1:  # A file may have two negative ones.
        if len(rest) < 2:
            break
        extreme = rest.min() if sign < 0 else rest.max()
        others = rest[rest != extreme]
        if len(others) and _stands_apart(extreme, others, len(rest) - len(others) > 1):
            found.append(float(extreme))
            rest = others
    return found


def _stands_apart(extreme: float, others: Floats, repeated: bool) -> bool:
    """Tell whether the least or greatest value is spelt like a mark, and is unlike the others."""
    spelt = f"{extreme:.7g}"
    nearest = others.min() if extreme < others[0] else others.max()
    if _UNDER_100.fullmatch(spelt):
        return bool(nearest < extreme / 2)
    if _NINES.fullmatch(spelt) and (repeated or not nearest / extreme > 0.5):
        return True
    # Whatever its digits, a repeated whole number is one if more lies between it and all the rest.
    far = abs(extreme - nearest) > np.ptp(others) and len(np.unique(others[:1_000])) > 20
    if repeated and far and _WHOLE.fullmatch(spelt):
        return True
    # A value such as −1 is a mark only where nothing else is negative, and it is no small count.
    if not _ROUND.fullmatch(spelt) or nearest < 0 or len(others) < 20:
        return False
    return bool((others % 1).any() or (repeated and np.median(others) > 20))
