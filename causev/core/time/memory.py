"""What a series' own past foretells of it, and what it does not."""

from collections.abc import Sequence

import numpy as np

from ..types import Floats

#: A series' past is summarised by its means over these spans of lags.
SPANS = ((1, 1), (2, 2), (3, 3), (4, 5), (6, 8), (9, 16), (17, 32))


def surprises(values: Floats, lags: int = 2) -> Floats:
    """Return the residuals of an autoregression, with NaN where a gap is among the values."""
    found = np.full(len(values), np.nan)
    if len(values) <= lags:
        return found
    windows = np.array([values[lags - lag : len(values) - lag] for lag in range(lags + 1)])
    steps = np.flatnonzero(~np.isnan(windows).any(axis=0))
    if len(steps):
        windows = windows[:, steps]
        windows -= windows.mean(axis=1, keepdims=True)
        present, past = windows[0], windows[1:]
        found[steps + lags] = present - np.linalg.lstsq(past @ past.T, past @ present)[0] @ past
    return found


def standardised(values: Floats) -> Floats:
    """Give a series the mean 0 and the variance 1. One that never varies becomes all 0."""
    known = values[~np.isnan(values)]
    return (values - known.mean()) / (known.std() or 1) if len(known) else values


def lagged_sums(values: Floats) -> Floats:
    """Return Σ values[t]·values[t + lag] for every lag, with gaps as 0."""
    size = 1 << (2 * len(values)).bit_length()
    spectrum = np.fft.rfft(np.nan_to_num(values), size)
    return np.fft.irfft(spectrum.real**2 + spectrum.imag**2, size)[: len(values)]


def past_means(values: Floats, spans: Sequence[tuple[int, int]]) -> Floats:
    """Return the mean over each span of lags, one a row. A gap has the last value before it."""
    latest = np.maximum.accumulate(np.where(np.isnan(values), 0, np.arange(len(values))))
    padding = spans[-1][1] + 1
    sums = np.concatenate([np.zeros(padding), np.nan_to_num(values[latest])]).cumsum()

    def up_to(lag: int) -> Floats:
        return sums[padding - lag : len(sums) - lag]

    return np.array(
        [(up_to(first) - up_to(last + 1)) / (last - first + 1) for first, last in spans]
    )


def wanders(values: Floats) -> bool:
    """Tell whether a series, in order of time, looks like a random walk or a running total.

    It does if it hardly returns to its mean (Dickey and Fuller's bound at 1%), and its changes
    hardly follow each other. A slow river fails the second test.
    """
    values = values[~np.isnan(values)]
    changes = np.diff(values)
    if len(changes) < 100 or np.count_nonzero(changes) < len(changes) / 2:
        return False
    returning = len(values) * changes.var() / (2 * values.var())
    # Signs are not swayed by a few large changes.
    signs = np.sign(changes) - np.sign(changes).mean()
    following = signs[1:] @ signs[:-1] / (signs @ signs or 1)
    return bool(returning <= 20 and abs(following) <= max(0.1, 2.5 / len(changes) ** 0.5))
