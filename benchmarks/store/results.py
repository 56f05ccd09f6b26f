"""Read a store into the table that ``results.csv`` holds."""

import json
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from causev.core.flaw import CLEAN
from causev.core.rows import ROWS

from ..plan import Plan, Series
from ..samples.replicates import UNITS
from ..samples.tasks import Outcome
from .database import Store

COLUMNS = [
    "scenario", "parameter", "threshold", "units", "replicate", "method", "score", "direction",
    "status", "message", "seconds", "success", "significant", "resamples", "failed_resamples",
    "rows", "joint_exceedances", "chi", "pair", "weight", "exceedances", "auroc", "details",
    "size", "rows_seen", "swapped", "fingerprint", "flaw",
]  # fmt: skip
_COUNTS = [
    "significant",
    "resamples",
    "failed_resamples",
    "rows",
    "joint_exceedances",
    "exceedances",
    "size",
    "swapped",
]
_NUMBERS = ["parameter", "threshold", "score", "seconds", "chi", "weight", "success", "auroc"]
_CHUNK_ROWS = 200_000


def column_types(plan: Plan) -> dict[str, Any]:
    """Give each column its type. Categories keep rows small, and tables in the suite's order."""
    categories = {
        "scenario": list(plan.scenarios),
        "units": list(UNITS),
        "flaw": [CLEAN, *plan.flaws],
        "method": list(plan.methods),
        "direction": ["x->y", "y->x", "undecided"],
        "rows_seen": [*ROWS, "unknown"],
        "status": ["ok", "skipped", "error", "timeout"],
    }
    types: dict[str, Any] = {key: pd.CategoricalDtype(values) for key, values in categories.items()}
    types |= dict.fromkeys(_NUMBERS, float) | dict.fromkeys(_COUNTS, "Int32")
    types |= dict.fromkeys(["message", "pair", "fingerprint"], str)
    return types | {"replicate": "int64", "details": object}


def read_results(
    store: Store, plan: Plan, cells: Iterable[tuple[Iterable[Series], int]] | None = None
) -> pd.DataFrame:
    """Return a row for each stored call, in the plan's order.

    `cells` has the series of each cell and its number of replicates; by default the plan's own.
    """
    if cells is None:
        cells = ((plan.series(cell), cell.replicates) for cell in plan.cells)
    frames, rows = [], []
    for group, replicates in cells:
        found = []
        order: dict[tuple[str, str], int] = {}
        for series in group:
            scenario = plan.scenarios[series.scenario]
            # There is no success or failure on an untested null, or where a method does not apply.
            counts = plan.applies(series.method, series.scenario) and (
                series.parts[2] or not scenario.null
            )
            place = order.setdefault((series.flaw, series.units), len(order))
            head = place, *series, scenario.null, bool(counts)
            for row in store.read(series, replicates):
                if scenario.fingerprints:
                    row = *row[:-1], scenario.fingerprints[row[0]]
                real = (
                    (scenario.pairs[row[0]], scenario.weights[row[0]])
                    if scenario.pairs
                    else ("", 1.0)
                )
                found.append((*row, *real, *head))
        rows += sorted(found, key=lambda row: (row[len(Outcome._fields) + 3], row[0]))
        if len(rows) > _CHUNK_ROWS:
            frames.append(_frame(rows, plan))
            rows = []
    results = pd.concat(
        [*frames, _frame(rows, plan)] if rows or not frames else frames, ignore_index=True
    )
    results["units"] = results["units"].cat.remove_unused_categories()
    return results


def read_margins(store: Store, plan: Plan) -> dict[Series, dict[int, bytes]]:
    """Return the stored margins of a plan's scenarios as they are now, without fingerprints."""
    return {
        series._replace(fingerprint=""): margins
        for series, margins in store.margins().items()
        if series.scenario in plan.scenarios
        and series.fingerprint == plan.scenarios[series.scenario].fingerprint
    }


def _frame(rows: list[tuple[Any, ...]], plan: Plan) -> pd.DataFrame:
    names = [
        "replicate",
        *Outcome._fields,
        "pair",
        "weight",
        "order",
        *("plugins" if name == "fingerprint" else name for name in Series._fields),
        "null",
        "counts",
    ]
    frame = pd.DataFrame(rows, columns=names)
    score, null = frame["score"].astype(float), frame["null"].astype(bool)
    # A merged run tests its nulls if any of its parts did, but some of its rows have no test.
    untested = null & (frame["status"] == "ok") & frame["significant"].isna()
    frame["counts"] = frame["counts"].astype(bool) & ~untested
    success = np.where(null, frame["significant"].astype(float) == 0, score > 0)
    networks = frame["scenario"].isin([k for k, s in plan.scenarios.items() if s.network])
    frame, success = frame.assign(auroc=np.nan), success.astype(float)
    if networks.any():
        scored = np.array([_recovered(text) for text in frame.loc[networks, "details"]])
        success[networks] = scored[:, 0]
        frame.loc[networks, ["auroc", "weight"]] = scored[:, 1:]
        frame["auroc"] = frame["auroc"].where(frame["counts"].astype(bool))
    return frame.assign(
        details=frame["details"].astype(object).where(frame["details"].notna(), None),
        rows_seen=frame["method"].map({label: info.rows for label, info in plan.methods.items()}),
        direction=np.array([None, "y->x", "undecided", "x->y"])[
            (np.sign(score) + 2).fillna(0).to_numpy(int)
        ],
        success=np.where(frame["counts"].astype(bool), success, np.nan),
    )[COLUMNS].astype(column_types(plan))


def _recovered(details: Any) -> tuple[float, float, int]:
    """Return the share of a network's links that were found, the AUROC, and their number."""
    if not isinstance(details, str):  # Its scenario failed.
        return 0, 0.5, 1
    links = json.loads(details)["links"]
    found, placements = np.mean([link[2:4] for link in links], axis=0)
    return found, placements, len(links)
