"""One randomly drawn mechanism: its law of the cause, its curve, its noise and its strength."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ._bounded import Rows, gpd

Sampler = Callable[[np.random.Generator, Any, int], np.ndarray]

#: Each law's range of shapes, and its sampler.
LAWS: dict[str, tuple[float, float, Sampler]] = {
    "pareto": (0.1, 0.4, lambda rng, shape, size: 1 + gpd(size, 1, shape, rng)),
    "lognormal": (0.3, 0.9, lambda rng, shape, size: rng.lognormal(0, shape, size)),
    "gamma": (1, 5, lambda rng, shape, size: rng.gamma(shape, 1, size)),
    "weibull": (0.8, 2, lambda rng, shape, size: rng.weibull(shape, size)),
}
#: The same for the noises, of which only Student's has a shape.
NOISES: dict[str, tuple[float, float, Sampler]] = {
    "normal": (0, 0, lambda rng, _, size: rng.normal(size=size)),
    "laplace": (0, 0, lambda rng, _, size: rng.laplace(size=size)),
    "t": (3, 10, lambda rng, shape, size: rng.standard_t(shape, size)),
    "gumbel": (0, 0, lambda rng, _, size: rng.gumbel(-np.euler_gamma, 1, size)),
    "uniform": (0, 0, lambda rng, _, size: rng.uniform(-1, 1, size)),
}
KINDS = ("additive", "location-scale", "multiplicative", "post-nonlinear", "heavy-sum", "maximum")
#: X causes Y, or else both are effects of what would have been the cause of X.
LINKS = ("direct", "none")
#: The level at which χ is solved for, and at which the tails' widths are compared.
LEVEL = 0.95
_PILOT_ROWS = 4_000
_HALVINGS = 11


@dataclass(frozen=True)
class Mechanism:
    """Y = scale · F(f(X), N, W) for one of six kinds of F.

    With Z drawn from the law, a convex curve has X = Z and f(X) = Zᵖ. A concave one is its
    inverse, with X = Zᵖ and f(X) = Z, so that the two margins change places. N is the noise, and W
    is drawn as f(X) is.

    Attributes
    ----------
    exponent : float or None
        γ of a location-scale mechanism, or the power of a post-nonlinear one's outer curve.
    chi : float
        Its χ(0.95), as a pilot sample shows it.
    """

    kind: str
    law: str
    shape: float
    power: float
    convex: bool
    noise: str
    noise_shape: float | None
    exponent: float | None
    chi: float
    sigma: float = 1.0
    scale: float = 1.0

    def simulate(self, size: int, rng: np.random.Generator) -> Rows:
        """Return rows of X and Y."""
        x, *parts = self._parts(size, rng)
        return x, self.scale * self._effect(self.sigma, *parts)

    def _parts(self, size: int, rng: np.random.Generator) -> tuple[np.ndarray, ...]:
        """Return X, f(X), N and W."""
        z = LAWS[self.law][2](rng, self.shape, 2 * size).reshape(2, size)
        x, (curve, other) = (z[0], z**self.power) if self.convex else (z[0] ** self.power, z)
        return x, curve, NOISES[self.noise][2](rng, self.noise_shape, size), other

    def _effect(self, sigma: float, curve: np.ndarray, noise: np.ndarray, other: np.ndarray) -> Any:
        return with_noise(self.kind, self.exponent, sigma, curve, noise, other)


def with_noise(
    kind: str, exponent: Any, sigma: float, curve: np.ndarray, noise: np.ndarray, other: np.ndarray
) -> np.ndarray:
    """Return the effect that one of the `KINDS` of mechanism makes of f(X), N and W."""
    match kind:
        case "additive":
            return curve + sigma * noise
        case "location-scale":
            return curve + sigma * curve**exponent * noise
        case "multiplicative":
            return curve * np.exp(np.minimum(sigma * noise, 50))
        case "post-nonlinear":
            inner = curve + sigma * noise
            return np.copysign(np.abs(inner) ** exponent, inner)
        case "heavy-sum":
            return curve + sigma * other
    return np.maximum(curve, sigma * other) * np.exp(0.03 * noise / noise.std())


def draw_exponent(kind: str, rng: np.random.Generator) -> float | None:
    """Draw γ of a location-scale mechanism, or the power of a post-nonlinear one's outer curve."""
    exponents = {
        "location-scale": rng.uniform(0.3, 1),
        "post-nonlinear": rng.choice([rng.uniform(1.3, 2.6), rng.uniform(0.6, 0.85)]),
    }
    return exponents.get(kind)


def chi_of(x: np.ndarray, y: np.ndarray) -> float:
    """Return the share of the extremes of `x` at which `y` is extreme too."""
    return float((y > _tail(y)[0])[x > _tail(x)[0]].mean())


def _ranks(pair: np.ndarray) -> np.ndarray:
    return pair.argsort().argsort()


def _dependence(pair: np.ndarray) -> float:
    """Blend χ with Spearman's ρ, which at the same χ is lower for a common cause."""
    return (2 * chi_of(*pair) + float(np.corrcoef(_ranks(pair))[0, 1])) / 3


def matched(siblings: Callable[[float], np.ndarray], link: np.ndarray) -> np.ndarray:
    """Return two effects of a hidden cause, as dependent as a `link` is, and with its margins.

    `siblings` gives them with some multiple of their usual noise. They need less than that, which
    would show in their distributions, so each takes the values of one end of the link.
    """
    wanted = _dependence(link)
    share, _ = solve_noise(lambda share: _dependence(siblings(share)), wanted, high=3.0)
    return np.take_along_axis(np.sort(link), _ranks(siblings(share)), axis=1)


def solve_noise(
    chi_at: Callable[[float], float], chi: float, high: float = 17.0
) -> tuple[float, float]:
    """Return the σ at which ``chi_at(σ)`` is this χ(0.95), or comes nearest, and the χ reached.

    log σ is sought from −7 to `high`.
    """
    low = -7.0
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        reached = chi_at(np.exp(middle))
        low, high = (middle, high) if reached > chi else (low, middle)
    return float(np.exp(middle)), reached


def draw_mechanism(kind: str, chi: float, rng: np.random.Generator) -> Mechanism:
    """Draw a mechanism of some kind, with as much noise as gives it this χ(0.95), if any does."""
    law, noise = (list(options)[rng.integers(len(options))] for options in (LAWS, NOISES))
    exponent = draw_exponent(kind, rng)
    drawn = Mechanism(
        kind,
        law,
        rng.uniform(*LAWS[law][:2]),
        # A factor of noise makes Y's tail the heavier one, unless the curve is steeper.
        rng.uniform(1.5, 3.5) + (kind == "multiplicative"),
        bool(rng.integers(2)),
        noise,
        rng.uniform(*NOISES[noise][:2]) or None,
        exponent,
        chi,
    )
    x, *parts = drawn._parts(_PILOT_ROWS, rng)
    sigma, reached = solve_noise(lambda sigma: chi_of(x, drawn._effect(sigma, *parts)), chi)
    y = drawn._effect(sigma, *parts)
    scale = _tail(x)[1] / _tail(y)[1] * 10 ** rng.uniform(-0.5, 0.5)
    return replace(drawn, chi=reached, sigma=float(sigma), scale=float(scale))


def _tail(values: np.ndarray) -> tuple[float, float]:
    """Return the quantile at `LEVEL`, and the mean excess over it."""
    place = int(LEVEL * len(values))
    top = np.partition(values, place)[place:]
    return top[0], top[1:].mean() - top[0]
