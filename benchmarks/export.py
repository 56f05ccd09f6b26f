"""Write a suite's samples as files, exactly as methods see them."""

import re
from functools import partial
from pathlib import Path

import pandas as pd

from causev import InputError, InvalidSampleError
from causev.execution.progress import progress_bar
from causev.io.writing import staged, write_csv, write_text
from causev.plugins.command import sample_csv
from causev.plugins.parcel import Parcel
from causev.plugins.registry import guarded

from .samples.replicates import make_replicate
from .suites.resolve import Resolved

INDEX = "index.csv"
_OURS = re.compile(r"samples/\d+\.csv")


def export_samples(resolved: Resolved, folder: Path) -> int:
    """Write a file for each sample and ``index.csv``, and return the number of samples."""
    with staged(folder, _earlier_files(folder)) as aside:
        return _write(resolved, aside)


def _write(resolved: Resolved, folder: Path) -> int:
    plan = resolved.plan
    rows: list[tuple[object, ...]] = []
    with progress_bar("Samples", plan.calls // len(plan.methods), True) as advance:
        for cell in plan.cells:
            source, info = resolved.scenarios[cell.scenario], plan.scenarios[cell.scenario]
            for number in range(cell.replicates):
                origin = source.open() if isinstance(source, Parcel) else source[number]
                drawn = guarded(
                    cell.scenario, partial(make_replicate, origin, plan.seed, cell, number)
                )
                truth = "none" if info.null else "y->x" if drawn.reversed else "x->y"
                for units in cell.units:
                    name = f"samples/{len(rows) + 1:06d}.csv"
                    try:
                        text = sample_csv(drawn.sample(units, frozenset(drawn.available)))
                    except (
                        InvalidSampleError
                    ):  # It stays in the index, and so in every denominator.
                        text = "x,y\n"
                    write_text(folder / name, text)
                    named = (
                        name,
                        cell.scenario,
                        cell.parameter,
                        cell.threshold,
                        number,
                        truth,
                        units,
                    )
                    rows.append(
                        (*named, cell.exceedances, drawn.seed, drawn.pair.name, drawn.pair.weight)
                    )
                advance(len(cell.units))
    columns = "file scenario parameter threshold replicate truth units exceedances seed pair weight"
    write_csv(folder / INDEX, pd.DataFrame(rows, columns=columns.split()))
    return len(rows)


def _earlier_files(folder: Path) -> list[Path]:
    """List an earlier export, and refuse a folder whose files would be mistaken for samples."""
    index = folder / INDEX
    present = [f"samples/{path.name}" for path in folder.glob("samples/*")]
    ours = not index.exists() or index.read_bytes().startswith(b"file,scenario,parameter,")
    if not ours or not all(map(_OURS.fullmatch, present)):
        raise InputError(
            f"'{folder}' holds files that an export would mix with. Choose another --out."
        )
    return [folder / name for name in present]
