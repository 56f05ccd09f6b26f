"""The linear model with heavy tails that the theory of the methods for extremes assumes."""

import numpy as np

from causev import Pair, Scenario, require_choice

from ._bounded import Rows
from .mechanisms import LINKS, matched

#: After five steps the two margins still tell the direction. More than twenty change nothing.
_STEPS = 20
#: The noises of the null strike only this share of the rows, and harder. With the same weight in
#: the tail, two full noises would leave the ordinary values less dependent than a link does.
_STRUCK = 0.25


class HeavyChain(Scenario):
    """One linear equation on every row, with Pareto tails. The cause is itself such an effect.

    Each of twenty steps takes V to aV + bN, where N is Lomax noise with an index from 1.5 to 3.
    X and Y are the last two values of V, in random units.

    Parameters
    ----------
    link : {"direct", "none"}
        With ``"none"``, Y is made from the value before X, and not from X. The two have the margins
        of a link, and depend on each other as much.
    """

    name = "heavy-chain"
    sample_size: int = 2_000

    def __init__(self, *, link: str = "direct") -> None:
        self.link = link or "none"  # In brackets, none stands for None.

    def validate(self) -> None:
        require_choice("link", self.link, LINKS)
        vars(self).update(null=self.link == "none", confounded=self.link == "none")

    def simulate(self, size: int, parameter: float, rng: np.random.Generator) -> Rows:
        index = rng.uniform(1.5, 3)
        first, *noises = rng.pareto(index, (_STEPS + 1, max(size, 2_000)))
        keeps, gains = rng.uniform(0.6, 0.9, _STEPS), rng.uniform(0.4, 0.8, _STEPS)
        chain = [first]
        for keep, gain, noise in zip(keeps, gains, noises, strict=True):
            chain.append(keep * chain[-1] + gain * noise)
        hidden, x, y = chain[-3:]
        if self.link == "none":
            struck = rng.random((2, len(x))) < _STRUCK
            own = struck * np.array(noises[-2:]) * _STRUCK ** (-1 / index)

            def siblings(share: float) -> np.ndarray:
                return keeps[-2:, None] * hidden + share * gains[-2:, None] * own

            x, y = matched(siblings, np.array([x, y]))
        x_unit, y_unit = 10 ** rng.uniform(-0.5, 0.5, 2)
        return x_unit * x[:size] / x.std(), y_unit * y[:size] / y.std()

    def draw(self, parameter: float, threshold: float, rng: np.random.Generator) -> Pair:
        x, y = self.simulate(self.sample_size, parameter, rng)
        return Pair(x, y)
