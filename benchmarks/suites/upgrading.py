"""Bring the recipe of a stored run, and the code that it carries, to today's names."""

import atexit
import re
import shutil
import tempfile
from pathlib import Path
from typing import Any

from .carrying import CODE

#: The modules that have moved, by the folders that they were in and are in now.
_MOVES = {
    ("causev", "causev.core"): "errors method result sample scenario",
    ("causev", "causev.core.runtime"): "limits sharing",
    ("causev", "causev.plugins"): "conformance",
    ("causev.core", "causev.core.networks"): "trees",
    ("causev.core", "causev.core.runtime"): "compilation limits seeding sharing",
    ("causev.core", "causev.core.time"): "cycles moments steps timeline",
    ("causev.core", "causev.core.uncertainty"): "bootstrap cautions markers significance",
    ("causev.plugins", "causev.core"): "options",
    ("causev.analysis", "causev.datasets"): "danube",
    ("causev.analysis", "causev.plots"): "diagnostics",
    ("causev.analysis", "causev.networks"): "comparison inference link_weights links network",
    ("baselines", "baselines.mean_level"): "bqcd cam direct_lingam ica_lingam igci resit",
    ("baselines", "baselines.extreme"): "qtree tail_coefficient",
    ("baselines", "baselines.controls"): "scale_rule",
}
_ADDRESSES = {
    f"{old}.{name}": f"{new}.{name}" for (old, new), own in _MOVES.items() for name in own.split()
} | {
    "causev.core.network_method": "causev.core.networks.method",
    "causev.core.network_scenario": "causev.core.networks.scenario",
    "from scenarios import": "from causev import",
}
_OLD_ADDRESS = re.compile(rf"(?<![\w.])({'|'.join(map(re.escape, _ADDRESSES))})\b".encode())
_ROWS = {"whole": "all", "joint": "joint"}
_MEAN_LEVEL = ("lingam", "direct-lingam", "igci", "cam", "resit", "bqcd", "cdt")


def upgraded_code(folder: Path, names: list[str]) -> Path:
    """Return the run's folder, or a copy of its code if that imports a module that has moved."""
    scripts = [name for name in names if name.endswith(".py") and (folder / name).is_file()]
    if not any(_OLD_ADDRESS.search((folder / name).read_bytes()) for name in scripts):
        return folder
    copy = Path(tempfile.mkdtemp())
    atexit.register(shutil.rmtree, copy, ignore_errors=True)
    shutil.copytree(folder / CODE, copy / CODE)
    for path in (copy / name for name in scripts):
        path.write_bytes(_OLD_ADDRESS.sub(_new_address, path.read_bytes()))
    return copy


def _new_address(old: re.Match[bytes]) -> bytes:
    return _ADDRESSES[old[0].decode()].encode()


def upgraded_method(item: dict[str, Any]) -> dict[str, Any]:
    """Turn the option ``sample`` into ``rows``, and drop ``engine``. The label stays."""
    values = dict(item.get("values", {}))
    ours = item.get("name", "").partition(":")[0] in _MEAN_LEVEL and "file" not in item
    if not ours or values.keys().isdisjoint(["sample", "engine"]):
        return item
    is_grid = any(isinstance(values[key], list) for key in values.keys() - {"only_on", "tune_on"})
    values.pop("engine", None)
    sample = values.pop("sample", None)
    if sample is not None:
        rows = [_ROWS[one] for one in sample] if isinstance(sample, list) else _ROWS[sample]
        values = {"rows": rows} | values
    return item | {"values": values if is_grid else {"label": item["label"]} | values}


def upgraded_label(label: str) -> str:
    """Spell a label as a grid's setting now has it."""
    return re.sub(r"(?<=[\[,])sample=(whole|joint)\b", lambda old: f"rows={_ROWS[old[1]]}", label)
