"""A table of stations, validated once for every analysis of a network."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.errors import InputError
from ..core.observations import Observations, paired
from ..core.runtime import limits
from ..core.time.moments import dated_index
from ..core.types import Floats, Integers
from ..core.uncertainty.bootstrap import as_blocks
from ..core.validation import as_column, tail_sign


@dataclass(frozen=True, eq=False)
class Stations:
    """Named columns whose extremes are their high values, with each row's time and block."""

    names: list[str]
    columns: list[Floats]
    time: Any
    blocks: Integers | None
    sign: int
    #: As in `Observations`.
    delays: list[float]
    notes: tuple[str, ...]
    #: As in `TailTable`.
    flow: bool = False
    one_unit: bool = False

    def pair(self, x: int, y: int) -> Observations:
        """Return two of the stations."""
        names = self.names[x], self.names[y]
        columns, delays = (self.columns[x], self.columns[y]), (self.delays[x], self.delays[y])
        signs = self.sign, self.sign
        return Observations(
            *columns, self.time, None, self.blocks, names, signs, delays, one_unit=self.one_unit
        )


def as_stations(table: Any, blocks: Any, time: Any, tail: str, flow: bool = False) -> Stations:
    """Read the arguments of `infer_network`."""
    import pandas as pd  # A worker needs this module's classes only.

    from .frames import as_frame

    sign, table = tail_sign(tail), as_frame(table)
    if not isinstance(table, pd.DataFrame):
        raise InputError("Pass the stations as a DataFrame, one column a station.")
    others = ["year"]
    if isinstance(blocks, str):
        if blocks == "year" and blocks not in table and dated_index(table) is not None:
            blocks = table.index.year
        elif blocks not in table:
            raise InputError(f"There is no column '{blocks}' to take the blocks from. Add it.")
        else:
            others, blocks = [*others, blocks], table[blocks]
    dates = [name for name, kind in table.dtypes.items() if kind.kind == "M"]
    if time is None:
        time = table[dates[0]] if dates else dated_index(table)
    others = [name for name in others + dates[:1] if name in table]
    if others:
        table = table.drop(columns=others)
    names = [str(name).encode(errors="backslashreplace").decode() for name in table]
    if len(set(names)) < max(len(names), 2):
        raise InputError(
            f"A network needs two or more stations with distinct names, and has {names[:40]}. "
            "Put each station's numbers in a column of its own."
        )
    limits.enforce(len(names), limits.STATIONS, "stations", "Analyse one catchment at a time.")
    columns = [as_column(values, f"Column '{name}'", copy=False) for name, values in table.items()]
    columns = columns if sign > 0 else [-column for column in columns]
    labels = None if blocks is None else as_blocks(np.asarray(blocks), len(table))
    rows = paired(columns, names, time, labels, [table] * len(names))
    known = sign, rows.delays, rows.notes, bool(flow) and sign > 0
    return Stations(names, rows.columns, rows.time, rows.blocks, *known)


@dataclass(frozen=True)
class Settings:
    """How an analysis is made."""

    threshold: float
    resamples: int
    seed: int
    timeout: float | None
    progress: bool = False
