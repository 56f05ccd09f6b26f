"""Dependence without causation: the paper's three cases (section 4.2), and a common cause."""

import numpy as np

from ._bounded import BoundedScenario, Rows

_TENTHS = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)


def _logistic(size: int, alpha: float, rng: np.random.Generator) -> Rows:
    """Draw exactly from the logistic model with Gumbel margins, as a positive stable mixture."""
    x, y = alpha * rng.gumbel(size=(2, size))
    if alpha == 1:
        return x, y
    # α·log S for a positive α-stable S, by Kanter's representation.
    angle, exponential = rng.uniform(0, np.pi, size), rng.standard_exponential(size)
    common = (
        alpha * np.log(np.sin(alpha * angle))
        + (1 - alpha) * np.log(np.sin((1 - alpha) * angle) / exponential)
        - np.log(np.sin(angle))
    )
    return x + common, y + common


class Logistic(BoundedScenario):
    """The logistic extreme-value distribution with Gumbel margins; α = 1 is independence."""

    name = "logistic"
    null = True
    parameter_name = "dependence α"
    parameters = _TENTHS
    bounds = (0, 1)

    def simulate(self, size: int, parameter: float, rng: np.random.Generator) -> Rows:
        return _logistic(size, parameter, rng)


class AsymmetricLogistic(BoundedScenario):
    """The asymmetric logistic law. It is close to a max-linear X→Y, so a method may rightly lean.

    It has Gumbel margins, α = 0.2 and θ₁ = 1. Y is the larger of a near copy of X and noise.
    """

    name = "asymmetric-logistic"
    null = True
    parameter_name = "asymmetry θ₂"
    parameters = _TENTHS
    bounds = (0, 1)

    def simulate(self, size: int, parameter: float, rng: np.random.Generator) -> Rows:
        x, y = _logistic(size, 0.2, rng)
        if parameter == 1:
            return x, y
        return x, np.maximum(y + np.log(parameter), rng.gumbel(np.log1p(-parameter), size=size))


class Gaussian(BoundedScenario):
    """The bivariate normal distribution, which is asymptotically independent."""

    name = "gaussian"
    null = True
    parameter_name = "correlation ρ"
    parameters = (0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95)
    bounds = (0, 1)

    def simulate(self, size: int, parameter: float, rng: np.random.Generator) -> Rows:
        x, noise = rng.standard_normal((2, size))
        return x, parameter * x + np.sqrt(1 - parameter**2) * noise


class Confounded(BoundedScenario):
    """A hidden cause H ~ t(3) with unequal loadings: X = H + N(0, 1), Y = λH + N(0, 1)."""

    name = "confounded"
    null = True
    confounded = True
    parameter_name = "loading λ"
    parameters = (1.5, 2, 4)

    def simulate(self, size: int, parameter: float, rng: np.random.Generator) -> Rows:
        hidden = rng.standard_t(3, size)
        return hidden + rng.standard_normal(size), parameter * hidden + rng.standard_normal(size)
