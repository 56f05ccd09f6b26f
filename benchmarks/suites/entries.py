"""From the entries of a suite to plugins: select them, expand their grids and build them."""

import copy
import itertools
import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from causev import InputError, PluginError
from causev.core.errors import UnavailableError, describe
from causev.core.plugin import own_name, reserved, set_label, stored_options
from causev.core.runtime import limits
from causev.core.spec import format_spec
from causev.plugins.registry import ANY_METHOD as METHODS
from causev.plugins.registry import FLAWS, SCENARIOS, Registry, require_known_options

from ..plan import Plan
from .file import Entry, Suite

CELL_KEYS = ("thresholds", "units", "replicates", "exceedances", "sizes", "tail")
_OWN_KEYS = {
    METHODS: ("label", "only_on", "tune_on"),
    SCENARIOS: ("label", "family", "parameter", "tests", *CELL_KEYS),
    FLAWS: ("label", "only_on"),
}


@contextmanager
def loading(entry: Entry, plan: Plan) -> Iterator[None]:
    """Leave out a plugin that does not load; a mistake in naming it stops the run."""
    try:
        yield
    except (PluginError, UnavailableError) as error:
        if describe(error) not in plan.left_out:
            plan.left_out.append(describe(error))
    except InputError as error:
        raise InputError(entry.place + str(error)) from None


def select(entry: Entry, suite: Suite) -> list[Entry]:
    """Let a scenario that the caller names keep what the suite says about it."""
    matches = [e for e in suite.scenarios if entry.source in (e.source, e.values.get("label"))]
    # Where the suite lists it in several forms, the caller's options say which is meant.
    options = entry.values.keys() - _OWN_KEYS[SCENARIOS]
    alike = [e for e in matches if options and e.values.keys() - _OWN_KEYS[SCENARIOS] == options]
    return [_overridden(e, entry) for e in alike or matches] or [entry]


def _overridden(listed: Entry, named: Entry) -> Entry:
    """Give a suite's entry the caller's options. The caller's paths start where the caller is."""
    paths = []
    if listed.source in SCENARIOS.names():
        paths = SCENARIOS.load_class(listed.source).path_options
    if named.values.keys().isdisjoint(paths):
        return replace(listed, values=listed.values | named.values)
    own = {key: str(listed.folder / listed.values[key]) for key in paths if key in listed.values}
    return replace(listed, values=listed.values | own | named.values, folder=named.folder)


def spelt_out(entry: Entry, network: bool = False) -> Entry:
    """Turn a river's bare name into its scenario: of pairs, or of the whole `network`."""
    if not isinstance(entry.source, str):
        return entry
    source, options = SCENARIOS.expand(entry.source)
    if network and options:
        source += "-network"
    return replace(entry, source=source, values=options | entry.values)


def grid(registry: Registry, entries: list[Entry], plan: Plan) -> Iterator[Entry]:
    """Expand each list among an entry's options into one entry for each value."""
    for entry in entries:
        if entry.unavailable:
            plan.left_out.append(entry.unavailable)
            continue
        if not isinstance(entry.source, str) or not entry.values:
            yield entry
            continue
        axes = None
        with loading(entry, plan):
            axes = _axes(registry, entry)
        if axes is not None:
            for values in itertools.product(*axes.values()):
                point = dict(zip(axes, values, strict=True))
                if "label" in entry.values:
                    point["label"] = format_spec(str(entry.values["label"]), point)
                yield replace(entry, values=entry.values | point)


def own_keys(registry: Registry, entry: Entry) -> list[str]:
    """List the keys of an entry that are the suite's, and not options of the plugin."""
    keys = _OWN_KEYS[registry]
    if not isinstance(entry.source, str) or "tail" not in entry.values:
        return list(keys)
    cls = registry.load_class(registry.split(entry.source)[0], entry.folder)
    return [key for key in keys if key != "tail" or not getattr(cls, "takes_tail", False)]


def _axes(registry: Registry, entry: Entry) -> dict[str, list[Any]]:
    cls = registry.load_class(registry.split(entry.source)[0], entry.folder)
    also = [*_OWN_KEYS[registry], *registry.common_options]
    require_known_options(entry.source, cls, entry.values, also)
    axes = {
        key: value
        for key, value in entry.values.items()
        if isinstance(value, list) and key not in (*own_keys(registry, entry), *cls.list_options)
    }
    empty = [key for key, value in axes.items() if not value]
    if empty:
        raise InputError(f"'{empty[0]}' is empty. Give at least one value.")
    size = math.prod(map(len, axes.values()))
    limits.enforce(size, limits.GRID, f"combinations of options for {entry.source}", "Use fewer.")
    return axes


def options_of(registry: Registry, entry: Entry) -> dict[str, Any]:
    """Return the values of an entry that are options of its plugin."""
    ours = own_keys(registry, entry)
    return {key: value for key, value in entry.values.items() if key not in ours}


def build(registry: Registry, entry: Entry) -> Any:
    """Build the plugin of an entry that has one value for each option."""
    plugin = registry.build(entry.source, options_of(registry, entry), entry.folder)
    clashing = {"sizes", "tail", "only_on", "tune_on"} & {*_OWN_KEYS[registry]}
    for key in clashing.intersection(stored_options(plugin)):
        if key != "tail" or not getattr(plugin, "takes_tail", False):
            raise reserved(key, own_name(plugin))
    if "label" in entry.values:
        plugin = copy.copy(plugin) if plugin is entry.source else plugin  # It is the caller's.
        set_label(plugin, str(entry.values["label"]))
    return plugin
