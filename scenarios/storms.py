"""Storms whose margins say nothing of their direction, in four kinds of calm."""

from collections.abc import Callable

import numpy as np

from causev import Pair, require_choice

from ._bounded import BoundedScenario, Rows
from .mechanisms import (
    KINDS,
    LINKS,
    NOISES,
    chi_of,
    draw_exponent,
    matched,
    solve_noise,
    with_noise,
)

#: What the rows outside the storms follow.
CALMS = ("same", "unrelated", "confounded", "reversed")
_WEAKEST = 0.4
_KNOTS = np.linspace(-3, 3, 13)
#: Each mechanism is run on at least this many rows, so that it is the same at any size.
_PILOT_ROWS = 2_000
#: An effect's values, given the size of its noise.
_Effect = Callable[[float], np.ndarray]


class Storms(BoundedScenario):
    """X causes Y in the storms, and ordinary values follow the same mechanism or another.

    The cause is itself the effect of a hidden variable, by a step of the same kind, so that the
    two margins are made alike.

    Parameters
    ----------
    calm : {"same", "unrelated", "confounded", "reversed"}
        With ``"same"``, every row has the mechanism. Otherwise 15% to 30% do, and the others lie
        below them: independent, with a common cause, or with a mechanism from Y to X.
    mechanism : str
        The kind of noise: ``additive``, ``location-scale``, ``multiplicative``,
        ``post-nonlinear``, ``heavy-sum`` or ``maximum``. With ``any``, each sample draws one.
    link : {"direct", "none"}
        With ``"none"``, Y's storms are made from the hidden variable, and not from X. The two have
        the margins of a link, and depend on each other as much.
    """

    name = "storms"
    parameter_name = "largest χ(0.95)"
    parameters = (0.85,)
    bounds = (_WEAKEST, 0.95)
    sample_size: int = 2_000

    def __init__(self, *, calm: str = "same", mechanism: str = "any", link: str = "direct") -> None:
        self.calm, self.mechanism, self.link = calm, mechanism, link or "none"

    def validate(self) -> None:
        require_choice("calm", self.calm, CALMS)
        require_choice("mechanism", self.mechanism, ("any", *KINDS))
        require_choice("link", self.link, LINKS)
        vars(self).update(null=self.link == "none", confounded=self.link == "none")

    @property
    def family(self) -> str:  # type: ignore[override]
        """The world: one family for each kind of calm."""
        return f"calm={self.calm}"

    def simulate(self, size: int, parameter: float, rng: np.random.Generator) -> Rows:
        pair = self._pair(size, parameter, rng)
        return pair.x, pair.y

    def draw(self, parameter: float, threshold: float, rng: np.random.Generator) -> Pair:
        return self._pair(self.sample_size, parameter, rng)

    def _pair(self, size: int, strongest: float, rng: np.random.Generator) -> Pair:
        kind = str(rng.choice(KINDS)) if self.mechanism == "any" else self.mechanism
        share = 1.0 if self.calm == "same" else rng.uniform(0.15, 0.3)
        count = max(round(share * size), 1)
        draw = _siblings if self.link == "none" else _linked
        values = _above_zero(draw(kind, max(count, _PILOT_ROWS), strongest, rng)[:, :count], rng)
        if count < size:
            calm = _above_zero(self._calm(size - count, strongest, rng), rng)
            calm *= np.quantile(values, 0.1, axis=1, keepdims=True) / calm.max(1, keepdims=True)
            values = np.hstack([values, calm])[:, rng.permutation(size)]
        x, y = values / values.std(1, keepdims=True) * 10 ** rng.uniform(-0.5, 0.5, (2, 1))
        return Pair(x, y, details={"mechanism": kind, "storms": round(count / size, 3)})

    def _calm(self, count: int, strongest: float, rng: np.random.Generator) -> np.ndarray:
        kind, rows = str(rng.choice(KINDS)), max(count, _PILOT_ROWS)
        y = _origin(kind, rows, strongest, rng)
        if self.calm == "unrelated":
            x = _origin(kind, rows, strongest, rng)
        elif self.calm == "reversed":
            x = _step(y, kind, strongest, rng)
        else:
            x, y = _step(y, kind, strongest, rng), _step(y, kind, strongest, rng)
        return np.array([x, y])[:, :count]


def _linked(kind: str, size: int, strongest: float, rng: np.random.Generator) -> np.ndarray:
    cause = _origin(kind, size, strongest, rng)
    return np.array([cause, _step(cause, kind, strongest, rng)])


def _siblings(kind: str, size: int, strongest: float, rng: np.random.Generator) -> np.ndarray:
    """Draw two effects of one hidden variable, which depend on each other as a link's ends do."""
    hidden = _step(rng.normal(size=size), kind, strongest, rng)
    effects = [_effect_of(hidden, kind, rng) for _ in "xy"]
    usual = [_noise_for(hidden, effect, strongest, rng) for effect in effects]

    def siblings(share: float) -> np.ndarray:
        return np.array([own(share * sigma) for own, sigma in zip(effects, usual, strict=True)])

    cause = siblings(1)[0]
    return matched(siblings, np.array([cause, _step(cause, kind, strongest, rng)]))


def _origin(kind: str, size: int, strongest: float, rng: np.random.Generator) -> np.ndarray:
    """Draw a cause. It takes two steps, since a step from exactly normal scores leaves a mark."""
    hidden = _step(rng.normal(size=size), kind, strongest, rng)
    return _step(hidden, kind, strongest, rng)


def _step(cause: np.ndarray, kind: str, strongest: float, rng: np.random.Generator) -> np.ndarray:
    effect = _effect_of(cause, kind, rng)
    return effect(_noise_for(cause, effect, strongest, rng))


def _noise_for(
    cause: np.ndarray, effect: _Effect, strongest: float, rng: np.random.Generator
) -> float:
    chi = rng.uniform(_WEAKEST, strongest)
    return solve_noise(lambda sigma: chi_of(cause, effect(sigma)), chi, high=3.0)[0]


def _effect_of(cause: np.ndarray, kind: str, rng: np.random.Generator) -> _Effect:
    """Draw an effect of a variable: a curve of its normal score, with noise of some kind."""
    z = _smooth_normal_scores(cause)
    slope, heaviness = rng.uniform(0.3, 0.9), rng.uniform(0, 0.08)
    curve = np.exp(slope * z * np.exp(heaviness * np.maximum(z, 0) ** 2 / 2))
    low, high, sampler = list(NOISES.values())[rng.integers(len(NOISES))]
    noise = sampler(rng, rng.uniform(low, high), len(cause))
    exponent, other = draw_exponent(kind, rng), rng.permutation(curve)
    return lambda sigma: with_noise(kind, exponent, sigma, curve, noise, other)


def _smooth_normal_scores(values: np.ndarray) -> np.ndarray:
    """Interpolate monotonically through the minimum, the quantiles at `_KNOTS` and the maximum.

    The two ends get the scores that are usual for them. Otherwise an outlier of the cause would
    leave one in the effect, and a learner could tell from the margins which is which.
    """
    from scipy.interpolate import PchipInterpolator
    from scipy.special import ndtr, ndtri

    end = -ndtri(0.625 / (len(values) + 0.25))
    quantiles = np.quantile(values, [0, *ndtr(_KNOTS), 1])
    return np.asarray(PchipInterpolator(quantiles, [-end, *_KNOTS, end])(values))


def _above_zero(values: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Shift each row of a matrix to start a little above 0, by one rule for all."""
    shifted = values - values.min(axis=1, keepdims=True)
    typical = np.median(shifted, axis=1, keepdims=True)
    return shifted + np.where(typical > 0, typical, 1) * rng.uniform(0.05, 0.5, (len(values), 1))
