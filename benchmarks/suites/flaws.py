"""Add a run's flaws to its plan, and to the cells that they apply to."""

import logging
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from causev import InputError
from causev.core.flaw import CLEAN
from causev.core.plugin import own_name, stored_options, summary_line
from causev.core.runtime.seeding import seeded_globals
from causev.core.spec import format_spec
from causev.plugins.packing import PackedPlugin, pack
from causev.plugins.registry import FLAWS, guarded
from causev.plugins.sources import DependencyFinder

from ..plan import FlawInfo, Plan
from ..samples.flawed import try_flaw
from .carrying import Attachments, portable_fingerprint
from .entries import build, grid, loading, options_of
from .file import Entry

logger = logging.getLogger(__name__)


def add_flaws(
    entries: list[Entry],
    plan: Plan,
    attachments: Attachments,
    finder: DependencyFinder,
    scenarios_named: Callable[[Any], list[str]],
) -> dict[str, PackedPlugin]:
    """Add some flaws, each only on the scenarios that its ``only_on`` names. Return them packed."""
    packed: dict[str, PackedPlugin] = {}
    places: dict[str, list[str]] = {}
    left_out = len(plan.left_out)
    for whole in entries:
        named = whole.values.get("only_on")
        only_on = list(plan.scenarios) if named is None else scenarios_named(named)
        if whole.source == CLEAN:
            places[CLEAN] = only_on
            attachments.flaws.append({"label": CLEAN, "name": CLEAN, "values": {}, "folder": "."})
            continue
        for entry in grid(FLAWS, [whole], plan):
            with loading(entry, plan):
                flaw = build(FLAWS, entry)
                with seeded_globals(0):
                    guarded(flaw.label, partial(try_flaw, flaw))
                own = pack(flaw, finder)
                if (
                    flaw.label == CLEAN
                    or packed.get(flaw.label, own).fingerprint != own.fingerprint
                ):
                    raise InputError(f"Two flaws are called '{flaw.label}'. Give one a label.")
                values = entry.values | ({} if named is None else {"only_on": only_on})
                item = attachments.describe(replace(entry, values=values), flaw, own, finder)
                attachments.flaws.append(item)
                portable = portable_fingerprint(item, options_of(FLAWS, entry), flaw)
                plan.flaws[flaw.label] = _described(flaw, own.fingerprint, portable)
                packed[flaw.label], places[flaw.label] = own, places.get(flaw.label, []) + only_on
    if len(plan.left_out) > left_out:  # Without it, the run would answer another question.
        raise InputError(plan.left_out[-1])
    _spread_over_cells(places, plan)
    return packed


def _described(flaw: Any, fingerprint: str, portable: str) -> FlawInfo:
    defaults = {"strength": flaw.strength, "on": "either", "ratio": 1}
    options = {k: v for k, v in stored_options(flaw).items() if k in flaw.label}
    options = {k: v for k, v in options.items() if k not in defaults or v != defaults[k]}
    kind = format_spec(own_name(flaw), options)
    return FlawInfo(kind, float(flaw.strength), flaw.on, summary_line(flaw), fingerprint, portable)


def _spread_over_cells(places: dict[str, list[str]], plan: Plan) -> None:
    pairs = [label for label, scenario in plan.scenarios.items() if not scenario.network]
    if plan.flaws and not pairs:
        raise InputError("Flaws are for pairs, and this run has only networks. Leave them out.")
    if plan.flaws and len(pairs) < len(plan.scenarios):
        logger.warning("Flaws are for pairs, so the networks stay clean.")
    for number, cell in enumerate(plan.cells):
        flaws = [label for label, scenarios in places.items() if cell.scenario in scenarios]
        if flaws and cell.scenario in pairs:
            plan.cells[number] = replace(cell, flaws=sorted(flaws, key=lambda own: own != CLEAN))
