"""What the mean-level methods share: the rows that they see, and the order they see them in."""

import math
import zlib
from abc import abstractmethod

import numpy as np

from causev import InvalidSampleError, PairwiseCausalMethod, TailSample, require_choice, shared

MIN_POINTS = 10


class MeanLevelMethod(PairwiseCausalMethod):
    """A method for the bulk of a distribution. Subclasses write `compare`.

    Parameters
    ----------
    sample : {"joint", "whole"}
        Whether it sees the joint exceedances only, as in the paper, or every row.
    """

    kind = "mean-level"

    def __init__(self, *, sample: str = "joint") -> None:
        self.sample = sample

    def validate(self) -> None:
        require_choice("sample", self.sample, ("joint", "whole"))

    def prepare(self) -> None:
        rng = np.random.default_rng(0)
        self.compare(rng.random(30), rng.random(30), rng)

    @abstractmethod
    def compare(self, x: np.ndarray, y: np.ndarray, rng: np.random.Generator) -> float:
        """Return the signed score of two variables that vary and are not collinear."""

    def score(self, sample: TailSample) -> float:
        x, y = sample.x, sample.y
        if self.sample == "joint":
            sample.require_joint_exceedances(MIN_POINTS)
            x, y = sample.joint_exceedances
        if not ((x != x[0]).any() and (y != y[0]).any()):
            raise InvalidSampleError(
                "A variable is constant on the joint exceedances. Lower the threshold, or use "
                "values that are not rounded or capped."
            )
        sign, first, second = _canonical(x, y)
        return (
            sign * self.compare(first.copy(), second.copy(), sample.rng)
            if sign and not sample.collinear
            else 0.0
        )


class EngineMethod(MeanLevelMethod):
    """A method of a library, whose steps on two variables we also take without its overhead.

    Parameters
    ----------
    sample : {"joint", "whole"}
        The rows that it sees.
    engine : {"direct", "library"}
        With ``"library"``, the library itself is called. The tests compare the two.
    """

    def __init__(self, *, sample: str = "joint", engine: str = "direct") -> None:
        super().__init__(sample=sample)
        self.engine = engine

    def validate(self) -> None:
        super().validate()
        require_choice("engine", self.engine, ("direct", "library"))


@shared
def _canonical(x: np.ndarray, y: np.ndarray) -> tuple[int, np.ndarray, np.ndarray]:
    """Put rows and columns in an order that does not depend on how they came.

    Random starts and subsamples then cannot break antisymmetry. The first column is chosen by a
    checksum of the ranks, which has nothing to do with the units or with which is the cause.
    The sign is −1 if the columns are swapped, and 0 if the points lie on a line.
    """
    by_x, by_y = np.lexsort((y, x)), np.lexsort((x, y))
    x_rank, y_rank = _dense_ranks(x, by_x), _dense_ranks(y, by_y)
    if abs(standardise(x) @ standardise(y)) > 0.999 * len(x) and TailSample(x, y, 0).collinear:
        return 0, x, y
    x_key = zlib.crc32(y_rank[by_x].tobytes(), zlib.crc32(x_rank[by_x].tobytes()))
    y_key = zlib.crc32(x_rank[by_y].tobytes(), zlib.crc32(y_rank[by_y].tobytes()))
    if (x_key, x[by_x].tobytes()) <= (y_key, y[by_y].tobytes()):
        return 1, x[by_x], y[by_x]
    return -1, y[by_y], x[by_y]


def _dense_ranks(values: np.ndarray, order: np.ndarray) -> np.ndarray:
    ordered, ranks = values[order], np.zeros(len(values), "<i8")
    ranks[order[1:]] = (ordered[1:] != ordered[:-1]).cumsum()
    return ranks


def standardise(values: np.ndarray) -> np.ndarray:
    """Scale to mean 0 and variance 1."""
    centred = values - values.sum() / len(values)
    return centred / math.sqrt(centred @ centred / len(values))
