"""What the methods share that keep the rows which are largest in both variables together."""

from abc import abstractmethod

import numpy as np

from causev import InvalidSampleError, PairwiseCausalMethod, TailSample, require_integer

_FEWEST = 10


class OnLargestRows(PairwiseCausalMethod):
    """A method on the k largest rows. Subclasses write `default_count` and `compare`.

    Parameters
    ----------
    k : int, optional
        How many rows to keep; by default (1 − u)·n, and at threshold 0 as many as its authors do.
    """

    kind = "extreme"
    unit_free = True
    takes_threshold_zero = True

    def __init__(self, *, k: int | None = None) -> None:
        self.k = k

    def validate(self) -> None:
        if self.k is not None:
            require_integer("k", self.k, _FEWEST)

    @abstractmethod
    def default_count(self, size: int) -> int:
        """Return how many of `size` rows its authors keep."""

    @abstractmethod
    def compare(self, x: np.ndarray, y: np.ndarray, count: int) -> float:
        """Return the signed score from the `count` largest rows."""

    def score(self, sample: TailSample) -> float:
        size = len(sample)
        count = (
            round((1 - sample.threshold) * size) if sample.threshold else self.default_count(size)
        )
        count = int(self.k or count)
        if not _FEWEST <= count <= size:
            raise InvalidSampleError(
                f"This method would keep {count} of {size} rows, and needs {_FEWEST}. Lower the "
                "threshold or bring more rows."
            )
        # A tail that is all ties would hand the answer to the other variable.
        sample.require_exceedances()
        return 0.0 if sample.collinear else round(self.compare(sample.x, sample.y, count), 14)
