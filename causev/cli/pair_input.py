"""The two columns that ``causev pair`` judges, and the methods that it judges them with."""

import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..core.errors import InputError, InvalidSampleError, PluginError
from ..core.observations import Observations, observe
from ..core.sample import TailSample
from ..core.spec import format_spec
from ..core.uncertainty.cautions import FEW_JOINT_EXCEEDANCES
from ..plugins.registry import METHODS
from . import terminal
from .inputs import data_set, open_table

if TYPE_CHECKING:
    from ..io.table import Table

DEFAULT_METHODS = (
    "causev", "causev-unit-free", "lingam", "direct-lingam", "igci", "cam", "resit", "scale-rule",
)  # fmt: skip


def files_and_columns(words: list[str]) -> tuple[list[Path], list[str]]:
    """Two columns follow the files, unless every word is a file. A folder may share one's name."""
    if len(words) > 2 and not all(os.path.isfile(word) for word in words[-2:]):  # noqa: PTH113
        return [Path(word) for word in words[:-2]], words[-2:]
    return [Path(word) for word in words], []


def read_pair(
    files: list[Path],
    reading: dict[str, Any],
    names: list[str],
    given: list[str],
    block: str | None,
    tail: str,
    timed: bool,
) -> Observations:
    """Read two columns with their covariates. If `timed`, a method or a flag needs their time."""
    table = open_table(files, reading, days=timed)
    table = table.only([*names, *given]) if names else table.holding(given)
    covariates = table.stations(given) if given else None
    x, y = map(table.numbers, names or _only_two(table, covariates))
    both = set() if covariates is None else {x.name, y.name} & set(covariates)
    if both:
        raise InputError(
            f"{both.pop()} cannot be its own common cause. Give another column to --given."
        )
    labels = table.labels(block) if block else None
    pair = observe(x, y, time=_times(table, timed), given=covariates, blocks=labels, tail=tail)
    data = data_set(files)
    return replace(pair, time=data.time) if data is not None and data.in_order else pair


def _only_two(table: "Table", covariates: Any) -> list[str]:
    names = [name for name in table.measurements() if covariates is None or name not in covariates]
    if len(names) != 2:
        raise InputError(f"Name two columns after the files. Choose from: {', '.join(names[:40])}.")
    return names


def _times(table: "Table", timed: bool) -> Any:
    from ..io.refusals import NoDatesError

    time = table.series_times()
    if timed and time is None:
        with suppress(NoDatesError):  # Without dates, each method says for itself what it lacks.
            time = table.times()
    # As a plain array, it spares the worker the import of pandas.
    return None if time is None else time.to_numpy()


def load_methods(specs: list[str]) -> list[Any]:
    """Build some methods, leaving out those that do not load, unless that is all of them."""
    methods, faults = [], []
    for spec in specs:
        try:
            methods.append(METHODS.build(spec))
        except PluginError as error:
            faults.append(error)
    if not methods:
        raise faults[0]
    for fault in faults:
        terminal.note(f"Left out: {fault}")
    return methods


def on_enough_rows(methods: list[Any], sample: TailSample) -> list[Any]:
    """Give all rows to the methods that see the joint exceedances, where those would not do."""
    with suppress(InvalidSampleError):
        sample.select("joint")
        if sample.joint_count >= FEW_JOINT_EXCEEDANCES:
            return methods
    return [METHODS.build(_on_all_rows(m)) if m.rows == "joint" else m for m in methods]


def _on_all_rows(method: Any) -> str:
    # A method that has this option takes time in the square of the rows.
    limit = {"max_rows": 1_000} if "max_rows" in method.get_params() else {}
    return format_spec(method.label, {"rows": "all"} | limit)
