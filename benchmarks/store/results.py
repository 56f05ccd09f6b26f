"""Read a store into the table that ``results.csv`` holds."""

from typing import Any

import numpy as np
import pandas as pd

from ..plan import Cell, Plan
from ..runner.samples import UNITS
from ..runner.tasks import Outcome
from .database import Store

COLUMNS = [
    "scenario", "parameter", "threshold", "units", "replicate", "method", "score", "direction",
    "status", "message", "seconds", "success", "significant", "resamples", "failed_resamples",
    "rows", "joint_exceedances", "chi", "pair", "weight",
]  # fmt: skip
_COUNTS = ["significant", "resamples", "failed_resamples", "rows", "joint_exceedances"]
_NUMBERS = ["parameter", "threshold", "score", "seconds", "chi", "weight", "success"]


def read_results(store: Store, plan: Plan) -> pd.DataFrame:
    """Return a row for each stored call of the plan, in the plan's order."""
    # Categories keep millions of rows small, and make every table follow the suite's order.
    categories = {
        "scenario": list(plan.scenarios),
        "units": list(UNITS),
        "method": list(plan.methods),
        "direction": ["x->y", "y->x", "undecided"],
        "status": ["ok", "skipped", "error", "timeout"],
    }
    types: dict[str, Any] = {key: pd.CategoricalDtype(values) for key, values in categories.items()}
    types |= dict.fromkeys(_NUMBERS, float) | dict.fromkeys(_COUNTS, "Int32")
    types |= {"replicate": "int64", "message": str, "pair": str}
    frames = [_read_cell(store, plan, cell).astype(types) for cell in plan.cells]
    results = pd.concat([frame for frame in frames if len(frame)] or frames[:1], ignore_index=True)
    results["units"] = results["units"].cat.remove_unused_categories()
    return results


def _read_cell(store: Store, plan: Plan, cell: Cell) -> pd.DataFrame:
    rows = [
        (series.units, series.method, *row)
        for series in plan.series(cell)
        for row in store.read(series, cell.replicates)
    ]
    rows.sort(key=lambda row: (cell.units.index(row[0]), row[2]))
    frame = pd.DataFrame(rows, columns=["units", "method", "replicate", *Outcome._fields])
    scenario = plan.scenarios[cell.scenario]
    score, replicate = frame["score"].astype(float), frame["replicate"].to_numpy(int)
    if not scenario.null:
        success = score > 0
    elif plan.bootstrap:
        success = frame["significant"].astype(float) == 0
    else:
        success = np.nan
    return frame.assign(
        scenario=cell.scenario,
        parameter=cell.parameter,
        threshold=cell.threshold,
        direction=np.array([None, "y->x", "undecided", "x->y"])[
            (np.sign(score) + 2).fillna(0).to_numpy(int)
        ],
        success=success,
        pair=np.array(scenario.pairs)[replicate] if scenario.pairs else "",
        weight=np.array(scenario.weights)[replicate] if scenario.pairs else 1.0,
    )[COLUMNS]
