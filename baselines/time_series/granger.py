"""Granger causality in the mean, the classical rival of the methods for tails."""

import itertools
from typing import NamedTuple

import numpy as np

from causev import InvalidSampleError, PairwiseCausalMethod, TailSample

from ..options import require_lag
from .block_test import block_p_value
from .steps import averaged, common_period, counted_steps, scales


class _Fit(NamedTuple):
    """Each direction's log ratio and p-value, and each step's part in the difference of gains."""

    directions: list[tuple[float, float]]
    terms: np.ndarray


class Granger(PairwiseCausalMethod):
    """Whether X's past improves a linear forecast of Y more than the reverse.

    Each series is regressed on its own past and that of any covariates, without
    and with the other's past. The score is the difference of the two log ratios of residual sums
    of squares. Its own test is the F test in the score's direction, doubled. One chance meeting of
    two floods can pass that, so a t test of the gain in 30 blocks of time must agree.

    With a choice of rows, the regressions still use every step, and the sums of squares only the
    chosen ones: a regression on steps chosen by their outcome would be biased.

    Parameters
    ----------
    lags : int or str, optional
        How many past steps enter, or a span such as ``"36h"``; by default 5 steps, and on a finer
        record 5 days too, with the two scores added. A time with a gap among them is skipped.
    """

    name = "granger"
    kind = "mean-level"
    unit_free = True
    needs = ("time",)
    may_use = ("given",)
    honours_blocks = True
    steps_before = None
    tested_rows = ("tail", "calm")

    def __init__(self, *, lags: int | str | None = None) -> None:
        self.lags = lags

    def validate(self) -> None:
        require_lag("lags", self.lags, 100)

    def prepare(self) -> None:
        import scipy.special  # noqa: F401

    def score(self, sample: TailSample) -> float:
        (forward, _), (backward, _) = self.details(sample)
        return 0.0 if sample.collinear else forward - backward

    def own_test(self, sample: TailSample) -> float:
        if sample.collinear:
            return 1.0
        directions, terms = self._fitted(sample)
        return min(1.0, max(2 * max(directions)[1], block_p_value(terms, sample)))

    def details(self, sample: TailSample) -> list[tuple[float, float]]:
        """Return the log ratio and the F test's p-value of X→Y, and those of Y→X."""
        return self._fitted(sample).directions

    def counted_terms(self, sample: TailSample) -> np.ndarray:
        """Return each step's part in the difference of the two gains."""
        return self._fitted(sample).terms

    def _fitted(self, sample: TailSample) -> _Fit:
        key = (Granger, self.lags)
        if key not in sample.cache:
            period = common_period(sample)
            chosen = scales(self.lags, 5, sample.step_days, period.stop - period.start)
            fits = [self._fit(sample, *scale) for scale in chosen]
            directions = [
                (sum(gain for gain, _ in both), min(1.0, len(fits) * min(p for _, p in both)))
                for both in zip(*(fit.directions for fit in fits), strict=True)
            ]
            sample.cache[key] = _Fit(directions, np.sum([fit.terms for fit in fits], axis=0))
        return sample.cache[key]

    def _fit(self, sample: TailSample, factor: int, lags: int) -> _Fit:
        from scipy.special import fdtrc

        extra = [] if sample.given is None else [sample.given]
        table = np.column_stack([*sample.series, *extra])[common_period(sample)]
        terms, series = np.zeros(len(table)), np.ascontiguousarray(averaged(table, factor).T)
        factors = np.nan_to_num(1 / np.nanstd(series, axis=1, keepdims=True), posinf=0)
        series = factors * (series - np.nanmean(series, axis=1, keepdims=True))
        gaps = np.append(0, np.isnan(series).any(axis=0).cumsum())
        steps = lags + np.flatnonzero(gaps[lags + 1 :] == gaps[: -lags - 1])
        weights = averaged(1.0 * counted_steps(sample), factor)[steps]
        count = np.count_nonzero(weights)
        if len(steps) < 2 * lags * len(series) + 5 or count < 5:
            raise InvalidSampleError(
                f"Only {count} times have {lags} steps before them without a gap. "
                "Lower lags, or bring more rows."
            )
        past = np.ones((1 + lags * len(series), len(steps)))
        for row, (values, lag) in enumerate(itertools.product(series, range(1, lags + 1)), 1):
            past[row] = values[steps - lag]
        owners, gram = (
            np.repeat(np.arange(-1, len(series)), [1] + [lags] * len(series)),
            past @ past.T,
        )

        def fit(effect: int, left_out: list[int]) -> tuple[np.ndarray, int]:
            """Return the squared residuals of a regression on the past, and its rank."""
            kept, present = ~np.isin(owners, left_out), series[effect, steps]
            coefficients = np.zeros(len(past))
            system = gram[np.ix_(kept, kept)], (past @ present)[kept]
            coefficients[kept], _, rank, _ = np.linalg.lstsq(*system, rcond=1e-13)
            return (present - coefficients @ past) ** 2, int(rank)

        found = []
        for cause, effect, sign in (0, 1, 1), (1, 0, -1):
            (full, rank), (reduced, smaller) = fit(effect, []), fit(effect, [cause])
            added, freedom = rank - smaller, len(steps) - rank
            statistic = (reduced.sum() / full.sum() - 1) * freedom / max(added, 1)
            p_value = np.nan_to_num(fdtrc(added, freedom, statistic), nan=1)
            without, with_cause = weights * reduced, weights * full
            found.append((float(np.log(without.sum() / with_cause.sum())), float(p_value)))
            gains = (without - with_cause) / np.sqrt(without.sum() * with_cause.sum())
            terms[steps * factor] += sign * np.nan_to_num(gains)
        return _Fit(found, terms)
