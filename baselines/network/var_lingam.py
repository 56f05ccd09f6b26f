"""VAR-LiNGAM: Hyvärinen, Zhang, Shimizu and Hoyer (2010), JMLR 11, 1709–1731."""

import numpy as np

from causev import InvalidSampleError, NetworkMethod, TailTable, require_integer

from ..options import require_lag
from .scales import over_scales


class VARLiNGAM(NetworkMethod):
    """A linear autoregression with non-Gaussian noise, by lingam (Hyvärinen et al. 2010).

    The stations are standardised, and a link's weight is the sum of the sizes of its coefficients
    over the lags from 0. It sees the steps at which every station has a value. lingam cannot be
    told of gaps, so it takes the steps on either side of one for neighbours.

    Parameters
    ----------
    lags : int or str, optional
        The most past steps that enter, or a span such as ``"36h"``; by default a step, and a day.
        BIC chooses how many do.
    max_rows : int
        It sees only this many of the latest steps, because its time grows quickly.
    """

    name = "var-lingam"
    kind = "mean-level"
    unit_free = True
    needs = ("time",)
    resamples = 0  # One fit of 30 stations takes some tens of seconds.

    def __init__(self, *, lags: int | str | None = None, max_rows: int = 20_000) -> None:
        self.lags = lags
        self.max_rows = max_rows

    def validate(self) -> None:
        require_lag("lags", self.lags, 30)
        require_integer("max_rows", self.max_rows, 100)

    def prepare(self) -> None:
        import lingam  # noqa: F401

    def weights(self, table: TailTable) -> np.ndarray:
        return over_scales(self._weights, table, self.lags, 1)

    def _weights(self, table: TailTable, lags: int) -> np.ndarray:
        import lingam

        values = table.values[~np.isnan(table.values).any(axis=1)][-self.max_rows :]
        if len(values) < 5 * (lags + 1) * values.shape[1]:
            raise InvalidSampleError(
                f"Only {len(values)} steps have a value at every station. Leave out the stations "
                "with the most gaps, with --columns."
            )
        values = np.nan_to_num((values - values.mean(axis=0)) / values.std(axis=0))
        if np.linalg.matrix_rank(values) < values.shape[1]:
            raise InvalidSampleError(
                "A station is constant, or a combination of others. Leave it out with --columns."
            )
        # Lags that the data do not need have large coefficients that cancel, and would decide.
        model = lingam.VARLiNGAM(lags, criterion="bic" if lags > 1 else None, prune=False).fit(
            values
        )
        return np.abs(model.adjacency_matrices_).sum(axis=0).T
