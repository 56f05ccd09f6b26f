"""What the paper's mean-level methods share: their rows, and the order they see them in."""

import math
from abc import abstractmethod
from typing import Any, Self

import numpy as np

from causev import InputError, PairwiseCausalMethod, TailSample, require_choice
from causev.core.ordering import canonical_order

_ROWS_OF_SAMPLE = {"joint": "joint", "whole": "all"}


class PaperMethod(PairwiseCausalMethod):
    """A mean-level method that by default sees the joint exceedances only, as in the paper.

    Parameters
    ----------
    sample : {"joint", "whole"}
        Another way to say ``rows=joint`` or ``rows=all``.
    """

    kind = "mean-level"
    rows = "joint"

    def __init__(self, *, sample: str = "joint") -> None:
        self.sample = sample

    @property
    def sample(self) -> str:
        """``"whole"`` if the method sees every row, and otherwise ``"joint"``."""
        return "whole" if self.rows == "all" else "joint"

    @sample.setter
    def sample(self, value: str) -> None:
        require_choice("sample", value, list(_ROWS_OF_SAMPLE))
        self.rows = _ROWS_OF_SAMPLE[value]

    def _rebuilt(self, changes: dict[str, Any]) -> Self:
        sample = changes.get("sample", self.sample)
        require_choice("sample", sample, list(_ROWS_OF_SAMPLE))
        # Beside rows, an unchanged sample is only what get_params gave.
        if "sample" in changes and (sample != self.sample or "rows" not in changes):
            rows = _ROWS_OF_SAMPLE[sample]
            if changes.get("rows", rows) != rows:
                raise InputError(f"sample={sample} means rows={rows}. Set only rows.")
            changes = changes | {"rows": rows}
        return super()._rebuilt(changes)

    def _option_values(self) -> dict[str, Any]:
        options = super()._option_values()
        if "sample" in options:
            del options["rows"]
        return options


class MeanLevelMethod(PaperMethod):
    """Such a method that judges both directions at once. Subclasses write `compare`."""

    def prepare(self) -> None:
        rng = np.random.default_rng(0)
        self.compare(rng.random(30), rng.random(30), rng)

    @abstractmethod
    def compare(self, x: np.ndarray, y: np.ndarray, rng: np.random.Generator) -> float:
        """Return the signed score of two variables that vary and are not collinear."""

    def score(self, sample: TailSample) -> float:
        sample = sample.select(self.rows)  # For a caller who comes here without the framework.
        if sample.collinear:
            return 0.0
        x_first, order = canonical_order(sample.x, sample.y)
        x, y = sample.x[order], sample.y[order]
        return self.compare(x, y, sample.rng) if x_first else -self.compare(y, x, sample.rng)


class EngineMethod(PaperMethod):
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
        require_choice("engine", self.engine, ("direct", "library"))


def standardise(values: np.ndarray) -> np.ndarray:
    """Scale to mean 0 and variance 1."""
    centred = values - values.sum() / len(values)
    return centred / math.sqrt(centred @ centred / len(values))


def unit_range(values: np.ndarray) -> np.ndarray:
    """Scale to the range from 0 to 1."""
    low = values.min()
    return (values - low) / (values.max() - low)
