"""Which series' past forecasts the other better. This method is ours, and unpublished."""

import numpy as np

from causev import InvalidSampleError, TailSample
from causev.core.ordering import normal_scores
from causev.core.time.memory import SPANS, past_means

from .block_test import SummedOverTime
from .steps import common_period

#: A regression needs this many steps for each of its coefficients.
_STEPS_A_COEFFICIENT = 4


class ForecastGain(SummedOverTime):
    """The series whose past improves the other's forecast more is the cause; ours, unpublished.

    It is Granger's idea on normal scores, with lags of up to 32 steps, the record's cycles, and no
    need for a sign or an unbroken record. A step's gain is the fall in its squared residual, less
    what chance gives. Its own test is a t test of the gains over 30 consecutive blocks.
    """

    name = "forecast-gain"
    ours = True
    kind = "mean-level"

    def terms(self, sample: TailSample) -> np.ndarray:
        forward, backward = gains(sample)
        return forward - backward


def gains(sample: TailSample) -> np.ndarray:
    """Return each step's gain in forecasting Y from X, and X from Y, over the common period."""
    period = common_period(sample)
    found = np.zeros((2, period.stop - period.start))
    if sample.collinear:
        return found
    scores = np.array([normal_scores(series[period]) for series in sample.series])
    observed = ~np.isnan(scores).any(axis=0)
    steps = np.flatnonzero(observed[1:] & observed[:-1]) + 1
    cycles = _cycles(sample, period)[:, steps]
    spare = len(steps) // _STEPS_A_COEFFICIENT - len(cycles)
    spans = [span for span in SPANS if 4 * span[1] <= len(observed)][: max(spare // 2, 0)]
    if not spans:
        raise InvalidSampleError(
            f"Only {len(steps)} steps have both values and both of the step before. Bring more "
            "rows, or a record with fewer gaps."
        )
    x_past, y_past = (past_means(series, spans)[:, steps] for series in scores)
    found[0, steps] = _gain(scores[1, steps], np.vstack([cycles, y_past]), x_past)
    found[1, steps] = _gain(scores[0, steps], np.vstack([cycles, x_past]), y_past)
    return found


def _cycles(sample: TailSample, period: slice) -> np.ndarray:
    """Return a constant and the cycles that the record can show, one a row."""
    length, step = period.stop - period.start, sample.step_days
    rows = [np.ones((1, length))]
    if length * step >= 365 and step <= 31:
        rows.append(_harmonics((np.arange(366) + 0.5) / 365.2425, 3)[:, sample.day_of_year[period]])
    time = sample.time[period]
    if time.dtype.kind == "M" and step <= 1 and length * step >= 14:
        days = time.astype("M8[D]")
        rows.append(~np.is_busday(days)[None])
        if step < 1:
            rows.append(_harmonics((time - days) / np.timedelta64(1, "D"), 4))
    return np.vstack(rows)


def _harmonics(phases: np.ndarray, count: int) -> np.ndarray:
    waves = np.exp(2j * np.pi * phases)[None].repeat(count, axis=0).cumprod(axis=0)
    return np.vstack([waves.real, waves.imag])


def _gain(target: np.ndarray, own: np.ndarray, added: np.ndarray) -> np.ndarray:
    """Return each step's gain from the `added` regressors, over the first sum of squares."""
    unexplained = np.vstack([target, added])
    unexplained -= unexplained @ own.T @ _inverse(own @ own.T) @ own
    residuals, added = unexplained[0], unexplained[1:]
    total = residuals @ residuals
    if total < 1e-9 * len(target):
        return np.zeros(len(target))
    solved = _inverse(added @ added.T, len(target)) @ added
    improved = residuals - (added @ residuals) @ solved
    leverages = np.einsum("ij,ij->j", added, solved)
    return (residuals**2 * (1 - leverages) - improved**2) / total


def _inverse(gram: np.ndarray, scale: float | None = None) -> np.ndarray:
    """Invert in the directions that the regressors span. They need not be independent."""
    sizes, axes = np.linalg.eigh(gram)
    spanned = sizes > 1e-10 * (scale or sizes[-1])
    return axes[:, spanned] / sizes[spanned] @ axes[:, spanned].T
