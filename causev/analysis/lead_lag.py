"""How two series behave around their largest events."""

import numpy as np
from scipy.stats import rankdata

from ..core.sample import TailSample
from ..core.types import Floats

_EVENTS = 50


def around_events(sample: TailSample, reach: int = 10) -> tuple[Floats, int]:
    """Return the mean course of X and of Y from `reach` steps before to as many after an event.

    Both are on the unit-exponential scale, by ranks. The events are the highest peaks of the sum
    of the two, at least `reach` steps apart; their number is returned too.
    """
    series = np.array(sample.series)
    series[:, np.isnan(series).any(axis=0)] = np.nan
    scaled = -np.log1p(-rankdata(series, axis=1, nan_policy="omit") / (len(sample) + 1))
    padded = np.pad(scaled, [(0, 0), (reach, reach)], constant_values=np.nan)
    sums = np.nan_to_num(padded.sum(axis=0))
    windows: list[Floats] = []
    while len(windows) < min(_EVENTS, max(sample.joint_count // 3, 1)) and sums.max() > 0:
        window = slice(sums.argmax() - reach, sums.argmax() + reach + 1)
        windows.append(padded[:, window])
        sums[window] = 0
    return np.ma.masked_invalid(windows).mean(axis=0).filled(np.nan), len(windows)
