"""Causal discovery in the extremes: the method interface, CausEV, and analysis of your data."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._version import __version__
from .core.dataset import Dataset, KnownPair
from .core.errors import CausevError, InputError, InvalidSampleError, PluginError
from .core.flaw import Flaw
from .core.margin import Margin
from .core.method import PairwiseCausalMethod
from .core.misfit import MisfitMethod
from .core.networks.method import NetworkMethod, TailTable
from .core.networks.scenario import KnownNetwork, NetworkScenario
from .core.networks.trees import heaviest_tree
from .core.options import require_choice, require_extra, require_integer
from .core.result import Interval, Result
from .core.runtime.sharing import shared
from .core.sample import TailSample
from .core.scenario import Pair, PairCollection, Scenario
from .plugins.registry import get_method, get_scenario, load_package

if TYPE_CHECKING:
    from .analysis.declustering import decluster
    from .datasets.danube import load_danube
    from .datasets.france import load_france
    from .datasets.registry import load_dataset
    from .datasets.rivers.loading import load_river
    from .datasets.severn import load_severn
    from .effect import TailEffect, tail_effect
    from .extremes.gpd import fit_gpd
    from .extremes.method import CausEV
    from .extremes.scaled_gpd import fit_scaled_gpd
    from .io.edges import read_edges
    from .io.reading import read_table
    from .networks.inference import infer_network
    from .networks.network import Network
    from .plots.diagnostics import plot_diagnostics
    from .plugins.conformance import check_method


# These bring numba, pandas or matplotlib, so they load when first used.
_LAZY = {
    "CausEV": ".extremes.method",
    "Network": ".networks.network",
    "TailEffect": ".effect",
    "check_method": ".plugins.conformance",
    "decluster": ".analysis.declustering",
    "fit_gpd": ".extremes.gpd",
    "fit_scaled_gpd": ".extremes.scaled_gpd",
    "infer_network": ".networks.inference",
    "load_danube": ".datasets.danube",
    "load_dataset": ".datasets.registry",
    "load_france": ".datasets.france",
    "load_river": ".datasets.rivers.loading",
    "load_severn": ".datasets.severn",
    "plot_diagnostics": ".plots.diagnostics",
    "read_edges": ".io.edges",
    "read_table": ".io.reading",
    "tail_effect": ".effect",
}

__all__ = [
    "CausEV",
    "CausevError",
    "Dataset",
    "Flaw",
    "InputError",
    "Interval",
    "InvalidSampleError",
    "KnownNetwork",
    "KnownPair",
    "Margin",
    "MisfitMethod",
    "Network",
    "NetworkMethod",
    "NetworkScenario",
    "Pair",
    "PairCollection",
    "PairwiseCausalMethod",
    "PluginError",
    "Result",
    "Scenario",
    "TailEffect",
    "TailSample",
    "TailTable",
    "__version__",
    "check_method",
    "decluster",
    "fit_gpd",
    "fit_scaled_gpd",
    "get_method",
    "get_scenario",
    "heaviest_tree",
    "infer_network",
    "load_danube",
    "load_dataset",
    "load_france",
    "load_package",
    "load_river",
    "load_severn",
    "plot_diagnostics",
    "read_edges",
    "read_table",
    "require_choice",
    "require_extra",
    "require_integer",
    "shared",
    "tail_effect",
]


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'causev' has no attribute {name!r}")
    return getattr(import_module(_LAZY[name], __name__), name)


def __dir__() -> list[str]:
    return __all__
