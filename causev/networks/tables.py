"""Lay stations out as the table that a network method gets."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..analysis.stations import Stations
from ..core.errors import InvalidSampleError
from ..core.networks.method import TailTable
from ..core.time.timeline import lay_out
from ..core.types import Integers
from ..core.uncertainty.bootstrap import blocks_in_time, stretches


class PreparedTable(NamedTuple):
    """A table, its rows' blocks and times, each station's delay, and what was done to its rows."""

    table: TailTable
    blocks: Integers | None
    time: np.ndarray | None = None
    delays: Sequence[float] = ()
    notes: tuple[str, ...] = ()


def tail_table(stations: Stations, timed: bool, threshold: float, seed: int) -> PreparedTable:
    """Put the rows on a regular grid if `timed`, and otherwise just in the order of time."""
    if all(np.isnan(column).all() for column in stations.columns):
        raise InvalidSampleError("The table has no values. Check the file.")
    blocks = stations.blocks
    if not timed:
        values = np.column_stack(stations.columns)
        steps = stations.pair(0, 1).steps()
        if steps is not None:
            order = np.argsort(steps)
            values, blocks = values[order], (stretches(steps) if blocks is None else blocks)[order]
        return PreparedTable(TailTable(values, threshold, seed, flow=stations.flow), blocks)
    grid = lay_out(stations.time, stations.columns, stations.names)
    line, values = grid.timeline, np.array(grid.columns).T
    blocks = blocks_in_time(np.asarray(~np.isnan(values).all(axis=1)), line, blocks)
    table = TailTable(values, threshold, seed, line.days_of_year(), line.step_days, stations.flow)
    delays = (grid.delays + stations.delays).tolist()
    return PreparedTable(table, blocks, line.times(line.length), delays, grid.notes)


def own_copy(table: TailTable) -> TailTable:
    """Return a table that a method may spoil without harm to the next."""
    return replace(table, values=table.values.copy())
