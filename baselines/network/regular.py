"""What the classical methods for several series share: a complete table at a coarse step."""

from abc import abstractmethod

import numpy as np

from causev import InvalidSampleError, NetworkMethod, TailTable, require_integer

from ..options import span_days
from ..time_series.steps import averaged
from .gaps import interpolated


class OnCompleteSeries(NetworkMethod):
    """A library's method that takes series without gaps.

    Parameters
    ----------
    lags : int
        How many past steps enter.
    step : str
        A finer record is averaged up to this span, as far as that leaves enough rows.
    """

    kind = "mean-level"
    needs = ("time",)

    def __init__(self, *, lags: int = 3, step: str = "6h") -> None:
        self.lags = lags
        self.step = step

    def validate(self) -> None:
        require_integer("lags", self.lags, 1, 30)
        span_days("step", self.step)

    @abstractmethod
    def fit(self, values: np.ndarray) -> np.ndarray:
        """Return the weights of the links between the columns, all of which vary."""

    def weights(self, table: TailTable) -> np.ndarray:
        size, count = table.values.shape
        wanted = int(span_days("step", self.step) / table.step_days + 1e-6)
        factor = max(min(wanted, size // (3 * (self.lags * count + 1))), 1)
        values = interpolated(averaged(table.values, factor))
        varying = np.flatnonzero(values.any(axis=0))
        if len(varying) < 2 or len(values) < self.lags * (count + 1) + 10:
            raise InvalidSampleError(
                f"{len(values)} steps of {len(varying)} varying stations are too few for "
                f"{self.lags} lags. Bring a longer record, or take fewer lags."
            )
        weights = np.full((count, count), np.nan)
        weights[np.ix_(varying, varying)] = self.fit(values[:, varying])
        return weights
