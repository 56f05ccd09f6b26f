"""LiNGAM: Shimizu, Hoyer, Hyvärinen and Kerminen (2006), JMLR 7, 2003–2030."""

import numpy as np

from .base import MeanLevelMethod
from .ica import unmixing_matrix


class ICALiNGAM(MeanLevelMethod):
    """A linear model with non-Gaussian noise, by ICA on the raw values (Shimizu et al. 2006).

    lingam estimates a coefficient in each direction and drops the smaller. The score is
    (|b_xy| − |b_yx|) / (|b_xy| + |b_yx|), so its sign is lingam's order. It depends on the units.
    """

    name = "lingam"

    def compare(self, x: np.ndarray, y: np.ndarray, rng: np.random.Generator) -> float:
        state, values = int(rng.integers(2**32)), np.column_stack([x, y])
        (a, b), (c, d) = np.abs(unmixing_matrix(values, state))
        # The rows are ordered so that the diagonal is as far from 0 as it can be.
        forward, backward = (c / d, b / a) if 1 / a + 1 / d <= 1 / b + 1 / c else (a / b, d / c)
        return float((forward - backward) / (forward + backward)) if forward + backward else 0.0
