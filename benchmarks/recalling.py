"""Draw the sample of one result again, and call a method on it in this process."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from causev import InputError, KnownNetwork, Pair, get_method
from causev.core.flaw import CLEAN
from causev.core.judging import judge
from causev.core.runtime.seeding import seeded_globals
from causev.plugins.packing import PackedPlugin, pack
from causev.plugins.registry import FLAWS, SCENARIOS, guarded
from causev.plugins.sources import DependencyFinder

from .plan import Cell, Margins, Plan, Series
from .samples.margins import unpack_margins
from .samples.networks import NetworkReplicate
from .samples.replicates import Replicate, make_replicate
from .samples.tasks import margins_of, source_of
from .suites.describing import scenario_info
from .suites.entries import build
from .suites.recipe import carried_entry

_CELL = ("scenario", "parameter", "threshold", "exceedances", "size")


@dataclass(frozen=True)
class Origins:
    """Where a run's samples come from: its plugins if it was made in this process, else folders."""

    scenarios: dict[str, Any] = field(default_factory=dict)
    flaws: dict[str, PackedPlugin] = field(default_factory=dict)
    #: Each recipe, after the folder that holds its code.
    recipes: list[tuple[Path, dict[str, Any]]] = field(default_factory=list)
    #: The arguments with which `load_run` read it.
    loading: str = ""

    def _items(self, kind: str, label: str) -> Iterator[tuple[Path, dict[str, Any], Any]]:
        for folder, recipe in self.recipes:
            yield from ((folder, recipe, i) for i in recipe.get(kind, []) if i["label"] == label)

    def is_at_hand(self, row: pd.Series, plan: Plan) -> bool:
        """Tell whether a sample can be drawn without a folder's own code, and without downloads."""
        if row["scenario"] in self.scenarios:
            return True
        needed = [("scenarios", SCENARIOS, row["scenario"]), ("flaws", FLAWS, row["flaw"])]
        return not plan.scenarios[row["scenario"]].pairs and all(
            item.get("name") in (*registry.names(), CLEAN)
            and item.keys().isdisjoint({"file", "pickle", "home"})
            for kind, registry, label in needed
            for *_, item in self._items(kind, label)
        )

    def _built(self, kind: str, label: str) -> tuple[Any, dict[str, Any]]:
        for folder, recipe, item in self._items(kind, label):
            entry = carried_entry(item, recipe, folder)
            if entry.unavailable:
                raise InputError(entry.unavailable)
            return build(SCENARIOS if kind == "scenarios" else FLAWS, entry), entry.values
        raise InputError(f"The run does not say how to build {label}. Run its command again.")

    def scenario(self, cell: Cell, plan: Plan) -> tuple[Any, list[str]]:
        """Return a packed model or the given samples, and the fingerprints of these."""
        if cell.scenario in self.scenarios:
            source = self.scenarios[cell.scenario]
            return source, plan.scenarios[cell.scenario].fingerprints
        scenario, values = self._built("scenarios", cell.scenario)
        source, info = scenario_info(scenario, values, DependencyFinder(), cell.tail)
        return source, info.fingerprints

    def flaw(self, label: str) -> PackedPlugin | None:
        """Return a flaw, or None for clean samples."""
        if label == CLEAN:
            return None
        return self.flaws.get(label) or pack(self._built("flaws", label)[0])


def redraw(
    row: pd.Series, plan: Plan, margins: Margins, origins: Origins
) -> Replicate | NetworkReplicate:
    """Draw a result's sample, and refuse if it is not the one that the run had."""
    place = [None if pd.isna(row[key]) else row[key] for key in _CELL]
    cell = next(cell for cell in plan.cells if [getattr(cell, key) for key in _CELL] == place)
    changed = InputError(
        f"{cell.scenario} no longer gives the sample that the run had: its code, its data, its "
        "flaw or a library has changed. Run it again."
    )
    source, given = origins.scenario(cell, plan)
    seed, number = plan.origin(cell.scenario, int(row["replicate"]))
    if not isinstance(source, PackedPlugin) and number >= len(source):
        raise changed
    make = NetworkReplicate if plan.scenarios[cell.scenario].network else make_replicate
    with seeded_globals(0):
        drawn = guarded(cell.scenario, partial(make, source_of(source, number), seed, cell, number))
        if isinstance(drawn, Replicate):
            drawn = drawn.with_flaw(origins.flaw(row["flaw"]))
    sizes = cell.exceedances, cell.size
    series = Series(cell.scenario, cell.parameter, cell.threshold, row["units"], "", "", *sizes)
    stored = margins.get(series._replace(flaw=row["flaw"]), {}).get(int(row["replicate"]))
    if not row["fingerprint"] and not stored:
        raise InputError("The run kept nothing by which to recognise this sample. Run it again.")
    if row["fingerprint"] not in ("", given[number] if given else drawn.fingerprint):
        raise changed
    # A fingerprint is of the clean sample. The margins are of the flawed one.
    if stored and not _alike(stored, margins_of(drawn, row["units"])):
        raise changed
    return drawn


def _alike(first: bytes, second: bytes) -> bool:
    if len(first) != len(second):
        return False
    then, now = unpack_margins([first, second])
    return bool(np.allclose(then, now, rtol=1e-4, atol=1e-5, equal_nan=True))


def as_sample(drawn: Replicate | NetworkReplicate, units: str) -> Pair | KnownNetwork:
    """Give a replicate as methods got it, but with the cause first."""
    if isinstance(drawn, NetworkReplicate):
        return drawn.as_given(units)
    seen = drawn.observations(units)
    x, y = (seen.y, seen.x) if drawn.reversed else (seen.x, seen.y)
    given = drawn.pair.given
    if drawn.pair.time is None:
        complete = ~np.isnan(x + y)
        x, y = x[complete], y[complete]
        given = None if given is None else np.asarray(given)[complete]
    details = {**(drawn.pair.details or {}), "seed": drawn.seed, "swapped": drawn.reversed}
    return replace(drawn.pair, x=x, y=y, given=given, tail=None, details=details)


def replay(drawn: Replicate | NetworkReplicate, units: str, method: Any) -> float:
    """Call a method as the run did, but let its errors through."""
    method = get_method(method)
    with seeded_globals(0):
        if isinstance(drawn, NetworkReplicate):
            links = json.loads(drawn.details(drawn.weights(drawn.readied(method, units), units)))
            return float(np.mean([found for _, _, found, *_ in links["links"]]))
        score = judge(method, drawn.observations(units), drawn.threshold, drawn.seed).score
    return 0.0 - score if drawn.reversed else score
