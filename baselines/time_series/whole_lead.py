"""Which series moves first, over all its changes. This method is ours, and unpublished."""

import numpy as np

from causev import InvalidSampleError, TailSample
from causev.core.time.cycles import without_season

from .block_test import SummedOverTime
from .steps import FEWEST_STEPS, averaged, common_period

#: Steps shorter than this many days are averaged up to it.
FINEST = 3 / 24
#: The check of its assumption looks for an effect up to this many steps later.
_LONGEST_DELAY = 16


class WholeLead(SummedOverTime):
    """The series that moves first is the cause: `lead` without a threshold; ours, unpublished.

    Each series is put on the scale of `root_scale`, and its changes are taken, less their
    yearly cycles. With C₀ their correlation, and C₁(X, Y) that of X's change with Y's next,
    the score is (C₁(X, Y) − C₁(Y, X))/(1 − C₀²). On a finer record it is the mean of that over
    changes in 3 hours and in a day. Its own test is a t test over 30 consecutive blocks.
    """

    name = "whole-lead"
    ours = True
    kind = "mean-level"

    def terms(self, sample: TailSample) -> np.ndarray:
        period = common_period(sample)
        terms = np.zeros(period.stop - period.start)
        if sample.collinear:
            return terms
        factor, x, y, days = _scaled(sample)
        parts = []
        for span in spans(sample.step_days * factor, len(x)):
            a, b = changes(x, span), changes(y, span)
            shared = ~np.isnan(a + b)
            a, b = without_season(a, days), without_season(b, days)
            size = np.sqrt((a * shared @ a) * (b * shared @ b))
            if size:
                earlier = a[:-span] * b[span:] - b[:-span] * a[span:]
                apart = max(1 - (a @ b / size) ** 2, 1e-9)
                parts.append(np.append(np.zeros(span), earlier / (size * apart)))
        if not parts:
            raise InvalidSampleError(
                "A series never changes from one step to the next. Use an unbroken series."
            )
        terms[::factor] = sum(parts) / len(parts)
        return terms

    def failed_assumptions(self, sample: TailSample) -> tuple[str, ...]:
        """Object if the surprises of the two series meet most strongly the other way round."""
        factor, x, y, days = _scaled(sample)
        if self.score(sample) < 0:
            x, y = y, x
        agreeing = opposing = 0.0
        for span in spans(sample.step_days * factor, len(x)):
            a, b = (_surprises(averaged(values, span), days[::span]) for values in (x, y))
            lags = range(1, min(_LONGEST_DELAY, len(a) // 10) + 1)
            agreeing = max([agreeing, *(abs(a[:-lag] @ b[lag:]) for lag in lags)])
            opposing = max([opposing, *(abs(b[:-lag] @ a[lag:]) for lag in lags)])
        if opposing <= agreeing:
            return ()
        return (
            "whole-lead assumes a positive effect within a step or two, and this pair shows a "
            "negative or a later one the other way. So its verdict is not called significant: use "
            "consensus or forecast-gain.",
        )


def _scaled(sample: TailSample) -> tuple[int, np.ndarray, np.ndarray, np.ndarray]:
    """Return how many steps are averaged, both series on the root scale, and their days."""
    if _scaled not in sample.cache:
        period = common_period(sample)
        factor = coarsening(sample.step_days, period.stop - period.start)
        x, y = (averaged(root_scale(series[period]), factor) for series in sample.series)
        sample.cache[_scaled] = factor, x, y, sample.day_of_year[period][::factor]
    return sample.cache[_scaled]


def _surprises(values: np.ndarray, days: np.ndarray) -> np.ndarray:
    """Return what the last three values do not foretell, scaled to length 1; 0 near a gap."""
    centred = np.where(np.isnan(values), np.nan, without_season(values, days))
    windows = np.array([centred[3 - lag : len(centred) - lag] for lag in range(4)])
    windows[:, np.isnan(windows).any(axis=0)] = 0
    present, past = windows[0], windows[1:]
    residuals = present - np.linalg.lstsq(past @ past.T, past @ present, rcond=None)[0] @ past
    return residuals / (np.sqrt(residuals @ residuals) or 1)


def root_scale(values: np.ndarray) -> np.ndarray:
    """Return √((x − q)₊/mean((x − q)₊)), with q the 0.01-quantile: free of unit and of zero."""
    observed = values[~np.isnan(values)]
    if not len(observed):
        return values
    place = (len(observed) - 1) // 100
    floor = np.partition(observed, place)[place]
    return np.sqrt(np.maximum(values - floor, 0) / (np.maximum(observed - floor, 0).mean() or 1))


def coarsening(step: float, length: int) -> int:
    """Return how many steps to average: up to 3 hours, if that leaves enough of them."""
    return max(min(int(FINEST / step + 1e-6), length // (5 * FEWEST_STEPS)), 1)


def spans(step: float, length: int) -> list[int]:
    """Return the numbers of steps over which changes are taken: one, and a day's."""
    day = round(1 / step)
    return [1, day] if 1 < day <= length // (2 * FEWEST_STEPS) else [1]


def changes(values: np.ndarray, span: int = 1) -> np.ndarray:
    """Return the mean of the last `span` steps less that of the `span` before, or NaN."""
    if span > 1:
        window = np.ones(span)
        sums, counts = (
            np.convolve(part, window)[: len(values)]
            for part in (np.nan_to_num(values), ~np.isnan(values))
        )
        values = np.where(2 * counts > span, sums / np.maximum(counts, 1), np.nan)
    return np.append(np.full(span, np.nan), values[span:] - values[:-span])
