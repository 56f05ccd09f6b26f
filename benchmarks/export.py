"""Write a suite's samples as files, exactly as methods see them."""

import itertools
import json
import re
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from causev import InputError, InvalidSampleError
from causev.execution.progress import progress_bar
from causev.io.writing import staged, write_csv, write_text
from causev.networks.tables import tail_table
from causev.plugins.command import sample_csv, table_csv
from causev.plugins.registry import guarded

from .samples.margins import margins_checksum
from .samples.networks import NetworkReplicate
from .samples.replicates import Replicate, make_replicate
from .samples.tasks import margins_of, source_of
from .suites.resolve import Resolved

INDEX = "index.csv"
_COLUMNS = [
    "file", "scenario", "parameter", "threshold", "replicate", "truth", "units", "exceedances",
    "seed", "pair", "weight", "details", "size", "checksum", "fingerprint", "flaw",
]  # fmt: skip
_OURS = re.compile(r"samples/\d+\.csv")


def export_samples(parts: list[Resolved], folder: Path) -> int:
    """Write a file for each sample and ``index.csv``, and return the number of samples."""
    rows: dict[tuple[Any, ...], dict[str, Any]] = {}
    with staged(folder, _earlier_files(folder)) as aside:
        for resolved in parts:
            _write(resolved, aside, rows)
        write_csv(aside / INDEX, pd.DataFrame(rows.values(), columns=_COLUMNS))
    return len(rows)


def _write(resolved: Resolved, folder: Path, rows: dict[tuple[Any, ...], dict[str, Any]]) -> None:
    """Write the samples that `rows` does not list yet, and list them."""
    plan = resolved.plan
    with progress_bar("Samples", plan.calls // len(plan.methods), True) as advance:
        for cell in plan.cells:
            info = plan.scenarios[cell.scenario]
            make = NetworkReplicate if info.network else make_replicate
            place = cell.scenario, cell.parameter, cell.threshold, cell.exceedances, cell.size
            seed = None if info.pairs else plan.seed  # A real pair is the same under every seed.
            for number in range(cell.replicates):
                origin = source_of(resolved.scenarios[cell.scenario], number)
                clean: Any = guarded(cell.scenario, partial(make, origin, plan.seed, cell, number))
                for flaw, units in itertools.product(cell.flaws, cell.units):
                    key = *place, seed, number, units, flaw
                    if key in rows:
                        continue
                    drawn = clean if info.network else clean.with_flaw(resolved.flaws.get(flaw))
                    name = f"samples/{len(rows) + 1:06d}.csv"
                    text, facts = _network(drawn, units) if info.network else _pair(drawn, units)
                    write_text(folder / name, text)
                    known = {"file": name, "replicate": number, "units": units, "seed": drawn.seed}
                    known["flaw"] = flaw
                    known["fingerprint"] = (
                        info.fingerprints[number] if info.pairs else drawn.fingerprint
                    )
                    rows[key] = vars(cell) | facts | known
                    if info.null:
                        rows[key]["truth"] = "none"
                advance(len(cell.units) * len(cell.flaws))


def _pair(drawn: Replicate, units: str) -> tuple[str, dict[str, Any]]:
    try:
        text = sample_csv(drawn.sample(units, drawn.observations(units).available))
    except InvalidSampleError:  # It stays in the index, and so in every denominator.
        text = "x,y\n"
    truth = "y->x" if drawn.reversed else "x->y"
    facts = {"pair": drawn.pair.name, "weight": drawn.pair.weight, "details": drawn.details}
    return text, {"truth": truth, "checksum": margins_checksum(margins_of(drawn, units))} | facts


def _network(drawn: NetworkReplicate, units: str) -> tuple[str, dict[str, Any]]:
    stations = drawn.stations(units)
    table = tail_table(stations, stations.time is not None, drawn.threshold, drawn.seed).table
    names = dict(zip(drawn.names, stations.names, strict=True))
    step = None if table.day_of_year is None else table.step_days
    return table_csv(table), {
        "truth": " ".join(f"{names[cause]}->{names[effect]}" for cause, effect in drawn.links),
        "pair": drawn.network.name,
        "weight": len(drawn.links),
        "details": json.dumps({"flow": table.flow, "step_days": step}),
    }


def _earlier_files(folder: Path) -> list[Path]:
    """List an earlier export, and refuse a folder whose files would be mistaken for samples."""
    index = folder / INDEX
    present = [f"samples/{path.name}" for path in folder.glob("samples/*")]
    ours = True
    if index.exists():  # One to which a user has added scores is no longer ours to replace.
        header = index.read_text("utf-8", "replace").partition("\n")[0].split(",")
        ours = len(header) > 2 and header == _COLUMNS[: len(header)]
    if not ours or not all(map(_OURS.fullmatch, present)):
        raise InputError(
            f"'{folder}' holds files that an export would overwrite or mix with. Choose "
            "another --out."
        )
    return [folder / name for name in present]
