"""LOCI (Immer et al. 2023, ICML) and ROCHE (Tran et al. 2024, SDM, 788–796), fitted by splines."""

from typing import ClassVar

import numpy as np

from causev import MisfitMethod

from .hsic import hsic
from .location_scale import scaled_residuals


class LOCI(MisfitMethod):
    """Independent Gaussian noise whose scale follows the cause (Immer et al. 2023), by splines.

    The misfit is the HSIC of the cause and the scaled residual. The model is its authors', and the
    fit is ours: they use a neural network.
    """

    name = "loci"
    kind = "mean-level"
    unit_free = True
    fewest_rows = 30
    student: ClassVar[bool] = False

    def prepare(self) -> None:
        self.misfit(*np.random.default_rng(0).random((2, 30)))

    def misfit(self, cause: np.ndarray, effect: np.ndarray) -> float:
        # Rounding keeps the residuals of equal rows tied, and those of an exact curve at 0.
        return hsic(cause, scaled_residuals(cause, effect, self.student).round(7))


class ROCHE(LOCI):
    """Independent Student noise whose scale follows the cause (Tran et al. 2024), by splines.

    It is ``loci`` with noise that allows for outliers. The fit is ours, with the same degrees of
    freedom in all rows: its authors use a neural network, and let those follow the cause too.
    """

    name = "roche"
    student = True
