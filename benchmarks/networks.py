"""Compare the network methods on simulated rivers and on real ones."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import causev
from causev import InvalidSampleError
from causev.core.calling import as_inputs
from causev.core.errors import UnavailableError
from causev.networks.comparison import among

logger = logging.getLogger(__name__)

_STATIONS, _DAYS = 15, 7_305


@dataclass(frozen=True, eq=False)
class River:
    """A river with known links. Methods that need no time get its `events`, if it has any."""

    name: str
    table: pd.DataFrame
    edges: list[tuple[str, str]]
    time: Any = None
    events: pd.DataFrame | None = None


def rivers(simulated: int, seed: int, tables: list[tuple[Path, Path]]) -> Iterator[River]:
    """Give the user's tables, the Danube, the Severn, and some simulated rivers."""
    for file, edges in tables:
        table = causev.read_table(file)
        stations = table.stations()
        links = among(causev.read_edges(edges, table.columns), list(stations))
        yield River(str(file), stations, links, table.series_times())
    for name, load in ("danube", causev.load_danube), ("severn", causev.load_severn):
        try:
            data: Any = load()
        except UnavailableError as error:
            logger.warning("Left out: %s", error)
            continue
        gauges = [gauge for gauge in data.daily if any(gauge in link for link in data.edges)]
        yield River(name, data.daily[gauges], data.edges, events=getattr(data, "events", None))
    simulator = import_module(".river_network", causev.load_package("scenarios").__name__)
    for number in range(simulated):
        yield River(
            "simulated",
            *simulator.simulate_river(_STATIONS, _DAYS, np.random.default_rng([seed, number])),
        )


def recover(river: River, method: Any, **settings: Any) -> dict[str, Any]:
    """Fit one tree, and return its row of the comparison."""
    on_events = river.events is not None and "time" not in as_inputs(method.needs)
    table = river.events if on_events else river.table
    row = {
        "river": river.name,
        "method": method.label,
        "data": "events" if on_events else "all rows",
    }
    try:
        found = causev.infer_network(
            table, method, time=river.time, tree=True, bootstrap=0, progress=False, **settings
        )
    except InvalidSampleError as error:
        return row | {"status": "not applicable", "message": str(error)}
    status = str(found.pairs["status"].iloc[0]) if found.failure else "ok"
    counts = {} if status == "skipped" else found.recovery(river.edges)
    return (
        row
        | counts
        | {"status": status.replace("skipped", "not applicable"), "message": found.failure}
    )
