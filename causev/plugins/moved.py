"""Earlier addresses of modules, which programs and pickles may still name."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_CORE = ("errors", "method", "result", "sample", "scenario")
_FOLDERS_OF_CORE = {
    "networks": ("trees",),
    "runtime": ("compilation", "limits", "seeding", "sharing"),
    "time": ("cycles", "moments", "steps", "timeline"),
    "uncertainty": ("bootstrap", "cautions", "markers", "significance"),
}
_MEAN_LEVEL = ("bqcd", "cam", "direct_lingam", "ica_lingam", "igci", "resit")
_NETWORKS = ("comparison", "inference", "link_weights", "links", "network")
MOVED = {
    **{f"causev.{name}": f"causev.core.{name}" for name in _CORE},
    **{
        f"causev.core.{name}": f"causev.core.{folder}.{name}"
        for folder, names in _FOLDERS_OF_CORE.items()
        for name in names
    },
    "causev.core.network_method": "causev.core.networks.method",
    "causev.core.network_scenario": "causev.core.networks.scenario",
    "causev.limits": "causev.core.runtime.limits",
    "causev.sharing": "causev.core.runtime.sharing",
    "causev._installed": "causev.plugins.installed",
    "causev.analysis.danube": "causev.datasets.danube",
    "causev.analysis.diagnostics": "causev.plots.diagnostics",
    **{f"causev.analysis.{name}": f"causev.networks.{name}" for name in _NETWORKS},
    "causev.conformance": "causev.plugins.conformance",
    "causev.plugins.options": "causev.core.options",
    "causev.plugins.parcel": "causev.plugins.packing",
    **{f"baselines.{name}": f"baselines.mean_level.{name}" for name in _MEAN_LEVEL},
    "baselines.qtree": "baselines.extreme.qtree",
    "baselines.scale_rule": "baselines.controls.scale_rule",
    "baselines.tail_coefficient": "baselines.extreme.tail_coefficient",
}


class _Forwarder(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        if name not in MOVED:
            return None
        # A user's own package called `baselines` is none of our business.
        ours = hasattr(sys.modules[name.partition(".")[0]], "_forwards_moved_modules")
        return ModuleSpec(name, self) if ours else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])


def forward_moved_modules(package: str) -> None:
    """Let the earlier addresses in one of our packages give the modules that moved."""
    vars(sys.modules[package])["_forwards_moved_modules"] = True
    if not any(isinstance(finder, _Forwarder) for finder in sys.meta_path):
        sys.meta_path.append(_Forwarder())
