"""XSCM: Jiang, Richards, Huser and Bolin (2025), arXiv:2505.08008."""

import numbers
from typing import Any

import numpy as np

from causev import InputError, InvalidSampleError

from .pcmci import PCMCI
from .tail_correlation import on_pareto_scale, partial_tail_correlation

_FEWEST = 10


class XSCM(PCMCI):
    """PCMCI+ with partial tail correlation (Jiang et al. 2025). It needs the extra tigramite.

    A link's weight is −log₁₀ of its p-value, at the lag where that is smallest: the authors'
    strength has another scale for each set of conditions. The threshold plays no part.

    Parameters
    ----------
    lags, step
        As for ``var``.
    alpha : float
        The level of the tests by which it drops links.
    percent : float
        The percentage of the rows that each test looks at. Above the authors' 1, the test finds
        too many links.
    """

    name = "xscm"
    kind = "extreme"
    counterpart = "pcmci"
    takes_threshold_zero = True

    def __init__(
        self, *, lags: int = 2, step: str = "6h", alpha: float = 0.005, percent: float = 1
    ) -> None:
        super().__init__(lags=lags, step=step, alpha=alpha)
        self.percent = percent

    def validate(self) -> None:
        super().validate()
        if not (isinstance(self.percent, numbers.Real) and 0 < self.percent <= 50):
            raise InputError(f"'percent' must be above 0 and at most 50, not {self.percent!r}.")

    def fit(self, values: np.ndarray) -> np.ndarray:
        count = int((len(values) - 2 * self.lags) * self.percent / 100)
        if count < _FEWEST:
            raise InvalidSampleError(
                f"{self.percent:g}% of {len(values)} steps are {count} extremes, and xscm needs "
                f"{_FEWEST}. Bring a longer record, or raise percent."
            )
        return super().fit(on_pareto_scale(values))

    def strengths(self, found: dict[str, np.ndarray]) -> np.ndarray:
        return -np.log10(np.maximum(found["p_matrix"], 1e-300))

    def independence_test(self) -> Any:
        from tigramite.independence_tests.independence_tests_base import CondIndTest

        percent = self.percent

        class TailCorrelation(CondIndTest):
            measure, two_sided, residual_based = "partial_tail_correlation", True, False

            def get_dependence_measure(self, array: np.ndarray, *_: Any, **__: Any) -> float:
                x, y, given = array[0], array[1], array[2:].T
                strength, self.p_value = partial_tail_correlation(x, y, given, percent)
                return strength

            def get_analytic_significance(self, *_: Any, **__: Any) -> float:
                return self.p_value  # tigramite asks for it right after the strength.

        return TailCorrelation()
