"""Find a real data set by its name: one of ours, or one that a package has registered."""

import functools
from collections.abc import Callable
from importlib import import_module, metadata
from typing import Any, NamedTuple

from ..core.dataset import Dataset
from ..core.errors import InputError, unknown_name
from ..plugins.registry import guarded
from .fields.facts import experiments, fields
from .rivers.facts import rivers

GROUP = "causev.datasets"
_OTHERS = {
    "danube": "31 gauges: daily discharge, and the paper's summer events",
    "severn": "6 gauges: daily flow and rain, 1984–2015",
    "france": "19 catchments: daily rain and flow, 1999–2018",
}


class Listing(NamedTuple):
    """A line about a data set, and the function that loads it."""

    about: str
    load: Callable[[], Any]


def _ours(module: str, function: str, *arguments: str) -> Callable[[], Any]:
    # The loaders bring pandas, which listing the names should not.
    return lambda: getattr(import_module(module, __package__), function)(*arguments)


def _registered(point: metadata.EntryPoint) -> Callable[[], Any]:
    return lambda: guarded(point.name, lambda: point.load()())


@functools.cache
def datasets() -> dict[str, Listing]:
    """Return every data set by its name, without loading any."""
    found = {}
    for name, river in rivers().items():
        about = f"{len(river.gauges)} gauges: {river.source.holds}. {river.credit}"
        found[name] = Listing(about, _ours(".rivers.loading", "load_river", name))
    for name, about in _OTHERS.items():
        found[name] = Listing(about, _ours(f".{name}", f"load_{name}"))
    for name, facts in (fields() | experiments()).items():
        about = f"{len(facts.pairs)} pair(s) from {facts.field}. {facts.full_credit}"
        found[name] = Listing(about, _ours(".fields.loading", "load_field", name))
    for point in metadata.entry_points(group=GROUP):
        found.setdefault(point.name, Listing(f"From {point.module}.", _registered(point)))
    return found


def load_dataset(name: str) -> Dataset:
    """Load a real data set with a known answer, downloading what the cache lacks.

    Parameters
    ----------
    name : str
        A name that ``causev list`` shows, such as ``"chicago-deaths"`` or ``"weser"``. The
        environment variable ``CAUSEV_DATA`` names the cache folder.

    Returns
    -------
    Dataset
        Its ``series``, known ``pairs``, ``field`` and ``credit``.

    Examples
    --------
    >>> data = load_dataset("uk-demand")
    >>> data.edges
    [('temperature', 'demand')]
    """
    if name not in datasets():
        raise unknown_name("data set", str(name), datasets())
    data = datasets()[name].load()
    if not isinstance(data, Dataset):
        raise InputError(f"The data set {name} is no causev.Dataset. Let its function return one.")
    strangers = [column for edge in data.edges for column in edge if column not in data.series]
    if strangers:
        raise unknown_name(f"column in the pairs of {name}:", strangers[0], map(str, data.series))
    return data
