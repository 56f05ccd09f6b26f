"""Granger causality in the mean, the classical rival of the methods for tails."""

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

    Each series is regressed, by statsmodels, on its own past and that of any covariates, without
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
        import statsmodels.regression.linear_model  # noqa: F401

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

    def _fitted(self, sample: TailSample) -> _Fit:
        if (key := (Granger, self.lags)) not in sample.cache:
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
        from statsmodels.regression.linear_model import OLS

        extra = [] if sample.given is None else [sample.given]
        table = np.column_stack([*sample.series, *extra])[common_period(sample)]
        terms, table = np.zeros(len(table)), averaged(table, factor)
        table = np.nan_to_num(1 / np.nanstd(table, axis=0), posinf=0) * (
            table - np.nanmean(table, axis=0)
        )
        padded = np.vstack([np.full((lags, table.shape[1]), np.nan), table])
        windows = np.lib.stride_tricks.sliding_window_view(padded, lags + 1, axis=0)
        steps = np.flatnonzero(~np.isnan(windows).any(axis=(1, 2)))
        windows, weights = windows[steps], averaged(1.0 * counted_steps(sample), factor)[steps]
        if (count := np.count_nonzero(weights)) < 2 * lags * table.shape[1] + 5:
            raise InvalidSampleError(
                f"Only {count} times have {lags} steps before them without a gap. "
                "Lower lags, or bring more rows."
            )

        def past(left_out: list[int]) -> np.ndarray:
            kept = np.delete(windows[:, :, :-1], left_out, axis=1).reshape(len(windows), -1)
            return np.column_stack([np.ones(len(kept)), kept])

        found = []
        for cause, effect, sign in (0, 1, 1), (1, 0, -1):
            full, reduced = (OLS(windows[:, effect, -1], past(out)).fit() for out in ([], [cause]))
            p_value = np.nan_to_num(full.compare_f_test(reduced)[1], nan=1)
            without, with_cause = weights * reduced.resid**2, weights * full.resid**2
            found.append((float(np.log(without.sum() / with_cause.sum())), float(p_value)))
            gains = (without - with_cause) / np.sqrt(without.sum() * with_cause.sum())
            terms[steps * factor] += sign * np.nan_to_num(gains)
        return _Fit(found, terms)
