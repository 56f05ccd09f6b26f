"""PCMCI+: Runge (2020), Proceedings of Machine Learning Research 124, 1388–1397."""

from typing import Any

import numpy as np

from causev import require_extra

from ..options import require_share
from .regular import OnCompleteSeries


class PCMCI(OnCompleteSeries):
    """PCMCI+ with partial correlation, by tigramite (Runge 2020). It needs the extra tigramite.

    A link's weight is its largest absolute partial correlation over the lags from 0. At lag 0 that
    is the same both ways, so it does not count for a direction that PCMCI+ rules out.

    Parameters
    ----------
    lags, step
        As for ``var``.
    alpha : float
        The level of the tests by which it drops links.
    """

    name = "pcmci"
    unit_free = True
    resamples = 0  # One fit of 20 stations takes minutes.

    def __init__(self, *, lags: int = 2, step: str = "6h", alpha: float = 0.01) -> None:
        super().__init__(lags=lags, step=step)
        self.alpha = alpha

    def validate(self) -> None:
        require_extra("tigramite", "tigramite")
        super().validate()
        require_share("alpha", self.alpha)

    def prepare(self) -> None:
        import tigramite.independence_tests.parcorr
        import tigramite.pcmci  # noqa: F401

    def independence_test(self) -> Any:
        """Return tigramite's test of conditional independence."""
        from tigramite.independence_tests.parcorr import ParCorr

        return ParCorr()

    def strengths(self, found: dict[str, np.ndarray]) -> np.ndarray:
        """Return the weight of each link at each lag, from what tigramite has found."""
        return np.abs(found["val_matrix"])

    def fit(self, values: np.ndarray) -> np.ndarray:
        from tigramite import data_processing, pcmci

        search = pcmci.PCMCI(data_processing.DataFrame(values), self.independence_test())
        found = search.run_pcmciplus(tau_max=self.lags, pc_alpha=self.alpha)
        return np.where(found["graph"] == "<--", 0, self.strengths(found)).max(axis=2)
