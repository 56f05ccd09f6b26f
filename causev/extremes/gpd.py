"""The generalised Pareto distribution (GPD), fitted by maximum likelihood."""

import math
from dataclasses import dataclass

import numpy as np

from ..core.types import Floats
from .jit import kernel

_GOLDEN = (math.sqrt(5) - 1) / 2


@dataclass(frozen=True)
class GPD:
    """A fitted margin: P(X > threshold + z | X > threshold) = (1 + shape·z/scale)^(−1/shape).

    Attributes
    ----------
    threshold, scale, shape : float
        The parameters. The shape is at least −1.
    nll : float
        The negative log-likelihood of the excesses.
    exceedances : int
        How many excesses it was fitted to.
    """

    threshold: float
    scale: float
    shape: float
    nll: float
    exceedances: int

    def excess(self, probabilities: Floats) -> Floats:
        """Return the quantiles of the excess over the threshold."""
        return _excess_quantiles(probabilities, self.scale, self.shape)

    def exponentials(self, excesses: Floats) -> Floats:
        """Return −log F at each excess, the scale on which the copula works."""
        return _exponentials(excesses, self.scale, self.shape, self.exceedances)


def fit_gpd(excesses: Floats, threshold: float) -> GPD:
    """Fit a generalised Pareto distribution by maximum likelihood.

    Parameters
    ----------
    excesses : ndarray
        The positive excesses over the threshold.
    threshold : float
        The threshold, in the variable's own units.

    Returns
    -------
    GPD
        Its ``scale``, ``shape`` and negative log-likelihood ``nll``.

    Examples
    --------
    >>> excesses = np.random.default_rng(0).pareto(2, size=10_000)
    >>> round(fit_gpd(excesses, threshold=0.0).shape, 1)  # The true shape is 1/2.
    0.5
    """
    scale, shape, nll = _maximise(excesses)
    return GPD(threshold, scale, shape, nll, len(excesses))


@kernel
def _profile(z: Floats, s: float) -> tuple[float, float, float]:
    """Return the mean negative log-likelihood, scale and shape for θ = shape/scale = exp(s) − 1.

    Given θ the best shape is mean log(1 + θz), or −1 if that is lower, and the mean negative
    log-likelihood is log(scale) + 1 + shape.
    """
    theta = math.expm1(s)
    total = 0.0
    if abs(theta) < 1e-3:
        for value in z:
            total += math.log1p(theta * value)
    else:
        # One logarithm serves a whole run of factors.
        product = 1.0
        for value in z:
            product *= 1 + theta * value
            if not 1e-100 < product < 1e100:
                total += math.log(product)
                product = 1.0
        total += math.log(product)
    shape = max(total / len(z), -1.0)
    scale = shape / theta if theta != 0 else z.sum() / len(z)
    return math.log(scale) + 1 + shape, scale, shape


@kernel
def _maximise(excesses: Floats) -> tuple[float, float, float]:
    """Search the profile likelihood on a grid, then by golden section, on excesses/maximum."""
    size = len(excesses)
    largest = excesses.max()
    z = excesses / largest
    # A stationary point has 1 + θ ≥ (1 + shape)/size, and the likelihood falls once θ·z ≫ 1.
    step = 0.5
    best, lowest = 0.0, math.inf
    s, last = -math.log(size) - 6, min(3 - math.log(z.min()), 200.0)
    while s < last:
        value = _profile(z, s)[0]
        # The boundary is compared last: here it would hide a better maximum between grid points.
        if value < lowest and _profile(z, s)[2] > -1:
            best, lowest = s, value
        s += step
    low, high = best - step, best + step
    left, right = high - _GOLDEN * (high - low), low + _GOLDEN * (high - low)
    at_left, at_right = _profile(z, left)[0], _profile(z, right)[0]
    while high - low > 1e-7:
        if at_left < at_right:
            high, right, at_right = right, left, at_left
            left = high - _GOLDEN * (high - low)
            at_left = _profile(z, left)[0]
        else:
            low, left, at_left = left, right, at_right
            right = low + _GOLDEN * (high - low)
            at_right = _profile(z, right)[0]
    value, scale, shape = _profile(z, (low + high) / 2)
    if value > 0:  # The uniform distribution up to the largest excess has value 0.
        value, scale, shape = 0.0, 1.0, -1.0
    return scale * largest, shape, size * (value + math.log(largest))


@kernel
def _excess_quantiles(probabilities: Floats, scale: float, shape: float) -> Floats:
    """Return scale·((1 − p)^(−shape) − 1)/shape."""
    out = np.empty(probabilities.shape)
    for index, probability in enumerate(probabilities.flat):
        hazard = -math.log1p(-min(probability, 1 - 1e-15))
        out.flat[index] = scale * (math.expm1(shape * hazard) / shape if shape != 0 else hazard)
    return out


@kernel
def _exponentials(excesses: Floats, scale: float, shape: float, size: int) -> Floats:
    """Return −log F(z), with F(z) = 1 − (1 + shape·z/scale)^(−1/shape).

    At shape −1 the largest excess sits on the end point, where F = 1 would predict an infinite
    partner. F is then held to size/(size + 1), its expected value at the largest excess.
    """
    out = np.empty(len(excesses))
    least = 1 / (size + 1) if shape == -1 else 1e-15
    for index in range(len(excesses)):
        z = excesses[index] / scale
        hazard = math.log1p(max(shape * z, -1.0)) / shape if shape != 0 else z
        out[index] = -math.log1p(-min(max(math.exp(-hazard), least), 1 - 1e-15))
    return out
