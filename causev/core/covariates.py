"""Take out of two series what their measured common causes explain."""

import numpy as np

from .sample import TailSample
from .time.levels import orthonormal
from .time.memory import past_means, standardised
from .types import Floats

#: A common cause may reach each series with a delay of its own, so short lags enter one by one.
_SPANS = (*((lag, lag) for lag in range(13)), (13, 16), (17, 24), (25, 32))


def covariate_terms(given: Floats) -> Floats:
    """Return regressors, one a row: the present and past of each covariate, and of its upper tail.

    They are NaN where a covariate is missing.
    """
    missing = np.isnan(given).any(axis=1)
    spans = _SPANS[: max(np.count_nonzero(~missing) // (20 * given.shape[1]), 2)]
    terms = []
    for covariate in map(standardised, given.T):
        excess = np.maximum(covariate - np.quantile(np.nan_to_num(covariate), 0.9), 0)
        terms += [past_means(covariate, spans), past_means(standardised(excess), spans)]
    return np.where(missing, np.nan, np.vstack(terms))


def without_covariates(sample: TailSample) -> TailSample:
    """Return a sample with the residuals of its series, given its covariates, if it has any."""
    if sample.given is None:
        return sample
    terms = np.vstack([np.ones(len(sample.given)), covariate_terms(sample.given)])
    x, y = np.full((2, len(sample.given)), np.nan)
    for residuals, values in zip((x, y), sample.series, strict=True):
        steps = np.flatnonzero(~np.isnan(values + terms.sum(axis=0)))
        if len(steps):
            basis = orthonormal(terms[:, steps])
            residuals[steps] = values[steps] - basis @ values[steps] @ basis
    adjusted = sample.with_series(x, y, sample.given)
    adjusted.selected = sample.selected
    return adjusted
