"""Granger causality in the mean, the classical rival of the methods for tails."""

import numpy as np

from causev import InvalidSampleError, PairwiseCausalMethod, TailSample, require_integer

from .steps import common_period


class Granger(PairwiseCausalMethod):
    """Whether X's past improves a linear forecast of Y more than the reverse.

    Each series is regressed, by statsmodels, on its own past and that of any covariates, without
    and with the other's past. The score is the difference of the two log ratios of residual sums
    of squares. Its own test is the F test in the score's direction, doubled.

    Parameters
    ----------
    lags : int
        How many past steps enter. A time with a gap among them is skipped.
    """

    name = "granger"
    kind = "mean-level"
    unit_free = True
    needs = ("time",)
    may_use = ("given",)

    def __init__(self, *, lags: int = 5) -> None:
        self.lags = lags

    def validate(self) -> None:
        require_integer("lags", self.lags, 1, 100)

    def prepare(self) -> None:
        import statsmodels.regression.linear_model  # noqa: F401

    def score(self, sample: TailSample) -> float:
        (forward, _), (backward, _) = self.details(sample)
        return 0.0 if sample.collinear else forward - backward

    def own_test(self, sample: TailSample) -> float:
        return 1.0 if sample.collinear else min(1.0, 2 * max(self.details(sample))[1])

    def details(self, sample: TailSample) -> list[tuple[float, float]]:
        """Return the log ratio and the p-value of X→Y, and those of Y→X."""
        if (key := (Granger, self.lags)) not in sample.cache:
            sample.cache[key] = self._fit(sample)
        return sample.cache[key]

    def _fit(self, sample: TailSample) -> list[tuple[float, float]]:
        from statsmodels.regression.linear_model import OLS

        extra = [] if sample.given is None else [sample.given]
        table = np.column_stack([*sample.series, *extra])[common_period(sample)]
        table = np.nan_to_num(1 / np.nanstd(table, axis=0), posinf=0) * (
            table - np.nanmean(table, axis=0)
        )
        padded = np.vstack([np.full((self.lags, table.shape[1]), np.nan), table])
        windows = np.lib.stride_tricks.sliding_window_view(padded, self.lags + 1, axis=0)
        windows = windows[~np.isnan(windows).any(axis=(1, 2))]
        if len(windows) < 2 * self.lags * table.shape[1] + 5:
            raise InvalidSampleError(
                f"Only {len(windows)} times have {self.lags} steps before them without a gap. "
                "Lower lags, or bring more rows."
            )

        def past(left_out: list[int]) -> np.ndarray:
            kept = np.delete(windows[:, :, :-1], left_out, axis=1).reshape(len(windows), -1)
            return np.column_stack([np.ones(len(kept)), kept])

        found = []
        for cause, effect in (0, 1), (1, 0):
            full, reduced = (OLS(windows[:, effect, -1], past(out)).fit() for out in ([], [cause]))
            p_value = np.nan_to_num(full.compare_f_test(reduced)[1], nan=1)
            found.append((float(np.log(reduced.ssr / full.ssr)), float(p_value)))
        return found
