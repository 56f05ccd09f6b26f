"""The tail coefficient of two uniform variables, and its permutation test (Pasche et al. 2023)."""

from abc import abstractmethod
from typing import NamedTuple

import numpy as np

from causev import InvalidSampleError, PairwiseCausalMethod, TailSample, require_integer

_CHUNK = 1_000_000


class Coefficients(NamedTuple):
    """Γ(X→Y) and Γ(Y→X), and the test's one-sided p-value for each of the two directions."""

    forward: float
    backward: float
    p_forward: float
    p_backward: float


class SwapTested(PairwiseCausalMethod):
    """Γ(X→Y) − Γ(Y→X) on a uniform scale, tested by swapping X and Y in random rows.

    Subclasses write `uniforms`, which sets that scale.
    """

    kind = "extreme"
    unit_free = True

    def __init__(self, *, k: int | None = None, draws: int = 10_000) -> None:
        self.k = k
        self.draws = draws

    def validate(self) -> None:
        require_integer("draws", self.draws, 39, 1_000_000)
        if self.k is not None:
            require_integer("k", self.k, 2)

    @abstractmethod
    def uniforms(self, sample: TailSample) -> tuple[np.ndarray, np.ndarray]:
        """Return X and Y on the uniform scale."""

    def extremes(self, size: int) -> int:
        """Return how many of `size` rows count as extreme."""
        k = int(size**0.4 + 1e-9) if self.k is None else int(self.k)
        if size < max(2 * k, 30):
            raise InvalidSampleError(
                f"{size} rows are too few to take {k} extremes from. Bring more rows, or lower k."
            )
        return k

    def score(self, sample: TailSample) -> float:
        terms = self._terms(sample).sum(axis=1)
        return 0.0 if sample.collinear else round(terms[0] / terms[1] - terms[2] / terms[3], 12)

    def own_test(self, sample: TailSample) -> float:
        found = self.details(sample)
        return min(
            1.0, 2 * (found.p_forward if found.forward > found.backward else found.p_backward)
        )

    def least_p_value(self) -> float:
        return 2 / (self.draws + 1)

    def details(self, sample: TailSample) -> Coefficients:
        key = (self.label, "test")
        if key in sample.cache:
            return sample.cache[key]
        terms = self._terms(sample)
        totals, change = terms.sum(axis=1), (terms[[2, 3, 0, 1]] - terms).T
        forward, backward = totals[0] / totals[1], totals[2] / totals[3]
        higher = lower = 1
        step = max(_CHUNK // len(change), 1)
        for start in range(0, self.draws, step):
            shape = min(step, self.draws - start), len(change)
            sums = (totals + sample.rng.integers(2, size=shape, dtype=bool) @ change).T
            gaps = sums[0] / sums[1] - sums[2] / sums[3] - (forward - backward)
            # A round that leaves one side without extremes counts against both directions.
            higher += int(np.count_nonzero(~(gaps < -1e-12)))
            lower += int(np.count_nonzero(~(gaps > 1e-12)))
        p_values = (float(count / (self.draws + 1)) for count in (higher, lower))
        sample.cache[key] = Coefficients(float(forward), float(backward), *p_values)
        return sample.cache[key]

    def _terms(self, sample: TailSample) -> np.ndarray:
        """Return, for each row with an extreme, its part in the sums and counts of the two Γ."""
        key = (self.label, "terms")
        if key not in sample.cache:
            u, v = self.uniforms(sample)
            cutoff = 1 - self.extremes(len(u)) / len(u)
            if min(u.max(), v.max()) <= cutoff:
                sample.require_exceedances(1)  # Its message says more, where it applies.
                raise InvalidSampleError(
                    "A variable's largest values are all tied. Use values that are not capped."
                )
            rows = np.flatnonzero((u > cutoff) | (v > cutoff))
            rows = rows[np.argsort(u[rows] + v[rows])]
            u, v = u[rows], v[rows]
            sample.cache[key] = np.array(
                [v * (u > cutoff), u > cutoff, u * (v > cutoff), v > cutoff]
            )
        return sample.cache[key]
