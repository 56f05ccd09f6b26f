"""Six families in which every sample draws a mechanism of its own."""

from dataclasses import asdict, replace

import numpy as np

from causev import Pair, Scenario

from ._bounded import BoundedScenario, Rows
from .mechanisms import Mechanism, draw_mechanism

_WEAKEST = 0.4


class _Fixed(Scenario):
    def __init__(self, mechanism: Mechanism, family: Scenario) -> None:
        self.mechanism = mechanism
        self.joint_exceedances, self.sample_size = family.joint_exceedances, family.sample_size
        self.extremes_in = family.extremes_in

    def simulate(self, size: int, parameter: float, rng: np.random.Generator) -> Rows:
        return self.mechanism.simulate(size, rng)


class _Drawn(BoundedScenario):
    parameter_name = "largest χ(0.95)"
    parameters = (0.85,)
    bounds = (_WEAKEST, 0.95)

    def _mechanism(self, parameter: float, rng: np.random.Generator) -> Mechanism:
        kind = self.name.removeprefix("random-")
        return draw_mechanism(kind, rng.uniform(_WEAKEST, parameter), rng)

    def simulate(self, size: int, parameter: float, rng: np.random.Generator) -> Rows:
        return self._mechanism(parameter, rng).simulate(size, rng)

    def draw(self, parameter: float, threshold: float, rng: np.random.Generator) -> Pair:
        mechanism = self._mechanism(parameter, rng)
        pair = _Fixed(mechanism, self).draw(parameter, threshold, rng)
        drawn = {
            name: float(f"{value:.4g}") if isinstance(value, float) else value
            for name, value in asdict(mechanism).items()
            if value is not None and name != "kind"
        }
        return replace(pair, details=drawn)


class RandomAdditive(_Drawn):
    """Y = f(X) + σN, with the law of X, the curve f, the noise N and σ drawn for each sample."""

    name = "random-additive"


class RandomLocationScale(_Drawn):
    """Y = f(X) + σ·f(X)^γ·N, with every part drawn for each sample, and γ from 0.3 to 1."""

    name = "random-location-scale"


class RandomMultiplicative(_Drawn):
    """Y = f(X)·exp(σN), with every part drawn for each sample."""

    name = "random-multiplicative"


class RandomPostNonlinear(_Drawn):
    """Y = g(f(X) + σN), with every part drawn for each sample, and g convex or concave."""

    name = "random-post-nonlinear"


class RandomHeavySum(_Drawn):
    """Y = f(X) + σW, with every part drawn for each sample, and W as heavy-tailed as f(X)."""

    name = "random-heavy-sum"


class RandomMaximum(_Drawn):
    """Y = max(f(X), σW) with 3% of noise, with every part drawn for each sample."""

    name = "random-maximum"
