"""A generalised Pareto tail whose scale depends on covariates."""

import math

import numpy as np

from ..core.types import Floats


def standardised_design(given: Floats) -> Floats:
    """Return a column of ones, and each covariate that varies with mean 0 and variance 1."""
    varying = given[:, np.ptp(given, axis=0) > 0]
    standardised = (varying - varying.mean(axis=0)) / varying.std(axis=0, ddof=1)
    return np.column_stack([np.ones(len(given)), standardised])


def fit_scaled_gpd(excesses: Floats, given: Floats, link: str = "linear") -> tuple[Floats, float]:
    """Fit a GPD with one shape, and a scale or log scale that is linear in the covariates.

    Parameters
    ----------
    excesses : ndarray
        Each row's value less its threshold. The rows with a positive one are fitted.
    given : ndarray
        A column for each covariate.
    link : {"linear", "exp"}
        With ``"exp"``, it is the logarithm of the scale that is linear.

    Returns
    -------
    scales : ndarray
        The scale at every row. A linear one may be negative at rows that were not fitted.
    shape : float
        It is at least −1.

    Examples
    --------
    >>> rain = np.linspace(0, 1, 2000)[:, None]
    >>> excesses = np.random.default_rng(0).exponential(1 + 2 * rain[:, 0])
    >>> scales, shape = fit_scaled_gpd(excesses, rain, "linear")
    >>> scales[[0, -1]].round()
    array([1., 3.])
    """
    from scipy.optimize import minimize

    design, above = standardised_design(given), np.flatnonzero(excesses > 0)
    above = above[np.argsort(excesses[above])]
    unit = float(np.median(excesses[above]))
    z, rows, logged = excesses[above] / unit, design[above], link == "exp"

    def loss(parameters: Floats) -> float:
        linear, shape = rows @ parameters[:-1], parameters[-1] or 1e-12
        scales = np.exp(linear) if logged else linear
        ratios = shape * z / scales
        if shape < -1 or scales.min() <= 0 or ratios.min() <= -1:
            return math.inf
        return float(np.log(scales).sum() + (1 + 1 / shape) * np.log1p(ratios).sum())

    start = np.array([0.3 if logged else 1.3, *np.zeros(design.shape[1] - 1), 0.1])
    simplex = np.vstack([start, start + 0.1 * np.eye(len(start))])
    options = {
        "initial_simplex": simplex,
        "xatol": 1e-6,
        "fatol": 1e-8,
        "maxfev": 2000 * len(start),
    }
    best = minimize(loss, start, method="Nelder-Mead", options=options).x
    linear = design @ best[:-1]
    return unit * (np.exp(linear) if logged else linear), float(best[-1] or 1e-12)
