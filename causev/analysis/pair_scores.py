"""Score many pairs on one resample, fitting each station's margin once."""

import os
import sys
from contextlib import redirect_stdout
from dataclasses import dataclass

import numpy as np

from ..core.bootstrap import Resampler
from ..core.errors import InvalidSampleError, describe
from ..core.margin import Margin
from ..core.method import checked_score, ensure_prepared
from ..core.sample import TailSample
from ..core.types import Floats, Integers
from ..plugins.parcel import Parcel


@dataclass(frozen=True, eq=False)
class Batch:
    """Some resamples of some pairs that have the same complete rows.

    Attributes
    ----------
    columns : dict
        The complete rows of each station.
    places, pairs : list
        Each pair's place in the network, and its two keys in `columns`.
    numbers : range
        The resamples; −1 is the sample itself.
    """

    method: Parcel
    threshold: float
    seed: int
    columns: dict[int, Floats]
    blocks: Integers | None
    places: list[int]
    pairs: list[tuple[int, int]]
    numbers: range


@dataclass(frozen=True, eq=False)
class Scores:
    """A batch's scores, one row a pair, with NaN and the status and reason where there is none."""

    places: list[int]
    numbers: range
    values: Floats
    faults: dict[int, tuple[str, str]]


def score_batch(batch: Batch) -> Scores:
    """Score a batch. The resamples are those that `infer` draws with the same seed."""
    with redirect_stdout(sys.stderr):
        method = batch.method.open()
        ensure_prepared(method)
    size = len(next(iter(batch.columns.values())))
    values = np.full((len(batch.pairs), len(batch.numbers)), np.nan)
    faults = {}
    with open(os.devnull, "w") as void, redirect_stdout(void):  # noqa: PTH123
        for column, number in enumerate(batch.numbers):
            rows = (
                np.arange(size)
                if number < 0
                else Resampler(size, batch.seed, batch.blocks).rows(number)
            )
            margins = {key: Margin(x[rows], batch.threshold) for key, x in batch.columns.items()}
            for row, (x, y) in enumerate(batch.pairs):
                try:
                    sample = TailSample._from_margins(margins[x], margins[y], batch.seed)
                    values[row, column] = checked_score(method, sample)
                except (Exception, SystemExit) as error:
                    status = "skipped" if isinstance(error, InvalidSampleError) else "error"
                    if status == "error" or number < 0:
                        faults[batch.places[row]] = status, describe(error)
    return Scores(batch.places, batch.numbers, values, faults)
