"""Order by scalings: Klüppelberg and Krali (2021), J. Multivariate Analysis 181, 104672."""

import numbers

import numpy as np

from causev import InputError

from .largest_rows import OnLargestRows


class Scaling(OnLargestRows):
    """How the extremes' scale responds when one variable is inflated (Klüppelberg and Krali 2021).

    On Fréchet margins, inflating a source by a factor a changes the scale of the maximum by a known
    amount, and inflating its effect changes it by less. Comparing the two is our adaptation of
    their order of a network.

    Parameters
    ----------
    k : int, optional
        How many rows to keep; by default (1 − u)·n, and at threshold 0 the 0.11·n that is reported
        for their application.
    a : float
        The factor, above 1.
    """

    name = "scaling"

    def __init__(self, *, k: int | None = None, a: float = 1.3) -> None:
        super().__init__(k=k)
        self.a = a

    def validate(self) -> None:
        super().validate()
        if not (isinstance(self.a, numbers.Real) and 1 < self.a < 100):
            raise InputError(f"'a' must be a number between 1 and 100, not {self.a!r}.")

    def default_count(self, size: int) -> int:
        return round(0.11 * size)

    def compare(self, x: np.ndarray, y: np.ndarray, count: int) -> float:
        x, y, square = _squared_frechet(x), _squared_frechet(y), self.a**2
        forward, backward = (
            _largest_share(square * x, y, count),
            _largest_share(square * y, x, count),
        )
        return (1 + square) * (forward - backward)


def _squared_frechet(values: np.ndarray) -> np.ndarray:
    at_most = np.searchsorted(np.sort(values), values, "right")
    return -1 / np.log(at_most / (len(values) + 1))


def _largest_share(first: np.ndarray, second: np.ndarray, count: int) -> float:
    """Average the larger of two squares' shares, over the rows with the largest sums and ties."""
    sums = first + second
    kept = sums >= np.partition(sums, -count)[-count]
    return float((np.maximum(first, second)[kept] / sums[kept]).mean())
