"""A scenario whose parameter has a range."""

import math
from typing import ClassVar

import numpy as np

from causev import InputError, Scenario

Rows = tuple[np.ndarray, ...]


class BoundedScenario(Scenario):
    """A scenario whose parameter lies above ``bounds[0]`` and at most at ``bounds[1]``."""

    bounds: ClassVar[tuple[float, float]] = (0, math.inf)

    def validate_parameter(self, parameter: float) -> None:
        low, high = self.bounds
        if not low < parameter <= high:
            limit = f" and at most {high:g}" if high < math.inf else ""
            raise InputError(
                f"The parameter of {self.label} is {self.parameter_name}, and {parameter:g} is "
                f"out of range. Give a value above {low:g}{limit}."
            )


def gpd(size: int, scale: float, shape: float, rng: np.random.Generator) -> np.ndarray:
    """Draw generalised Pareto excesses."""
    return scale * np.expm1(shape * rng.standard_exponential(size)) / shape
