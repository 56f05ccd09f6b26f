"""The vector autoregression, as CausalRivers uses it (Stein et al. 2025)."""

import numpy as np

from ..options import require_flag
from .regular import OnCompleteSeries


class VAR(OnCompleteSeries):
    """The largest absolute coefficient of a vector autoregression, by statsmodels.

    Parameters
    ----------
    lags, step
        How many past steps enter, and the span up to which a finer record is averaged.
    standardise : bool
        Whether to give each station variance 1. Otherwise a coefficient from a small river to a
        large one is large for that reason alone.
    """

    name = "var"

    def __init__(self, *, lags: int = 3, step: str = "6h", standardise: bool = False) -> None:
        super().__init__(lags=lags, step=step)
        self.standardise = standardise

    def validate(self) -> None:
        super().validate()
        require_flag("standardise", self.standardise)

    def prepare(self) -> None:
        import statsmodels.tsa.vector_ar.var_model  # noqa: F401

    def fit(self, values: np.ndarray) -> np.ndarray:
        from statsmodels.tsa.vector_ar import var_model

        values = values / values.std(axis=0) if self.standardise else values
        return np.abs(var_model.VAR(values).fit(self.lags).coefs).max(axis=0).T
