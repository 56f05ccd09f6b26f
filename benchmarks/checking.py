"""Check that a scenario or a flaw gives what a benchmark needs."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from causev import Flaw, InputError, Pair, Scenario
from causev.core.calling import Watch
from causev.core.runtime.faults import describe_fault
from causev.execution.tasks import Call, Task
from causev.plugins.conformance import Check
from causev.plugins.packing import PackedPlugin
from causev.plugins.sources import DependencyFinder

from .plan import Cell
from .samples.flawed import flawed, try_flaw
from .samples.networks import NetworkReplicate
from .samples.replicates import make_replicate
from .suites.describing import scenario_info


def _fingerprints(scenario: Any, seed: int) -> list[str]:
    """Draw a sample at each value of the parameter, or load all that are given."""
    info = scenario_info(scenario, {}, DependencyFinder())[1]
    cell = Cell(scenario.label, None, next(iter(scenario.thresholds), 0.9), ["native"], 1)
    if info.pairs:
        return info.fingerprints
    if not isinstance(scenario, Scenario):
        return [NetworkReplicate(scenario, seed, cell, 0).fingerprint]
    found = []
    for parameter in scenario.parameters:
        scenario.validate_parameter(parameter)
        drawn = make_replicate(scenario, seed, replace(cell, parameter=parameter), 0)
        drawn.sample("native", drawn.observations("native").available)
        found.append(drawn.fingerprint)
    return found


def _samples(scenario: Any) -> str:
    found = _fingerprints(scenario, 0)
    if not found or not all(found):
        raise InputError("It gives no sample, or one that is not two columns of numbers.")
    return f"It gave {len(found)} usable sample(s)."


def _repeats(scenario: Any) -> str:
    if _fingerprints(scenario, 0) != _fingerprints(scenario, 0):
        raise InputError("One seed gave two samples. Take all random numbers from rng.")
    return "The same seed gives the same sample."


def _varies(scenario: Any) -> str:
    if scenario_info(scenario, {}, DependencyFinder())[1].pairs:
        return "Its samples are given, and need not vary."
    if set(_fingerprints(scenario, 0)) & set(_fingerprints(scenario, 1)):
        raise InputError("Two seeds gave one sample. Draw from rng, and set no seed.")
    return "Another seed gives another sample."


def _applies(flaw: Flaw) -> str:
    try_flaw(flaw)
    return "It returns as many values as it gets, and the same ones for the same seed."


def _recorded(flaw: Flaw, gaps: slice) -> tuple[np.ndarray, np.ndarray]:
    clean = np.random.default_rng(0).lognormal(size=(2, 2_000))
    clean[:, gaps] = np.nan
    pair = flawed(Pair(clean[0], clean[1]), flaw, (1, 1), 0)
    return clean, np.array([pair.x, pair.y])


def _changes(flaw: Flaw) -> str:
    if flaw.strength and np.array_equal(*_recorded(flaw, slice(0))):
        raise InputError("It left 2,000 values as they were. Return the changed values.")
    return "It changes a record."


def _gaps(flaw: Flaw) -> str:
    whole, holed = (np.isnan(_recorded(flaw, gaps)[1]).mean() for gaps in (slice(0), slice(9, 29)))
    if holed > whole + 0.2:
        raise InputError("A few gaps made it lose most of a record. Use np.nanstd and the like.")
    return "It copes with gaps."


_Checks = dict[str, Callable[[Any], str]]
_OF_SCENARIOS: _Checks = {"samples": _samples, "repeatable": _repeats, "varies": _varies}
_OF_FLAWS: _Checks = {"applies": _applies, "changes": _changes, "gaps": _gaps}


def checks_of(plugin: Any) -> _Checks:
    """Give the checks of a scenario or a flaw by their names."""
    return _OF_FLAWS if isinstance(plugin, Flaw) else _OF_SCENARIOS


@dataclass(frozen=True, eq=False, kw_only=True)
class Checks(Task):
    """The checks of one scenario or flaw, each of which is the part of a call."""

    plugin: PackedPlugin

    def answer(self, call: Call, drawn: Any, method: Any, watch: Watch) -> Check:
        try:
            plugin = self.plugin.open()
            return Check(call.part, True, watch(checks_of(plugin)[call.part], plugin))
        except (Exception, SystemExit) as error:
            return Check(call.part, False, describe_fault(error))
