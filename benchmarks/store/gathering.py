"""Choose among the results that a folder holds: those of all its commands, or of some methods."""

import logging
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from typing import Any

import pandas as pd

from causev import CausevError
from causev.core.flaw import CLEAN
from causev.core.plugin import summary_line
from causev.core.spec import parse_spec
from causev.plugins.registry import METHODS, SCENARIOS

from ..plan import Cell, FlawInfo, MethodInfo, Plan, ScenarioInfo, Series
from .database import Store
from .migration import earlier_rows
from .results import column_types, read_results

logger = logging.getLogger(__name__)


def current_holdings(
    store: Store, manifest: dict[str, Any]
) -> tuple[Plan, dict[Series, tuple[int, int]]]:
    """Return a plan with every plugin that a folder has results of, and the series of each.

    Results of an earlier version of a plugin are passed over: two versions are never one method.
    """
    last, earlier = Plan.from_dict(manifest["suite"]), manifest.get("earlier", {})
    methods = last.methods | {k: MethodInfo(**v) for k, v in earlier.get("methods", {}).items()}
    scenarios = last.scenarios | {
        k: ScenarioInfo(**v) for k, v in earlier.get("scenarios", {}).items()
    }
    flaws = last.flaws | {k: FlawInfo(**v) for k, v in earlier.get("flaws", {}).items()}
    planned = {series for cell in last.cells for series in last.series(cell)}
    holdings = store.holdings()
    chosen: dict[Series, Series] = {}
    by_age = sorted(holdings, key=planned.__contains__)  # The last command counts as the newest.
    for series in reversed(by_age):
        if series.method not in methods:
            methods[series.method] = _former_method(series)
        former = None if series.scenario in scenarios else _former_scenario(series)
        if former:
            scenarios[series.scenario] = former
        known = (
            getattr(scenarios.get(series.scenario), "fingerprint", None),
            methods[series.method].fingerprint,
        )
        flaw_is_current = series.flaw == CLEAN or series.fingerprint.endswith(
            flaws[series.flaw].fingerprint
        )
        if series.parts[:2] == known and flaw_is_current:
            chosen.setdefault(series._replace(fingerprint=""), series)
    kept = set(chosen.values())
    return replace(last, methods=methods, scenarios=scenarios, flaws=flaws), {
        s: n for s, n in holdings.items() if s in kept
    }


def _installed(registry: Any, label: str) -> Any:
    with suppress(CausevError):
        name = parse_spec(label)[0]
        if name in registry.names():
            return registry.load_class(name)
    return None


# Format 1 describes only the plugins of the last command. These two describe the others.
def _former_method(series: Series) -> MethodInfo:
    cls = _installed(METHODS, series.method)
    kind, unit_free = getattr(cls, "kind", "unstated"), getattr(cls, "unit_free", False)
    description, rows = summary_line(cls) if cls else "", earlier_rows(series.method, kind, [])
    return MethodInfo(series.method, kind, unit_free, description, series.parts[1], rows=rows)


def _former_scenario(series: Series) -> ScenarioInfo | None:
    label, (fingerprint, _, resamples) = series.scenario, series.parts
    cls = _installed(SCENARIOS, label)
    if series.parameter is None or not (isinstance(cls, type) or resamples):
        return None  # Neither the weights of real pairs nor whether it is a null can be guessed.
    info = ScenarioInfo(label, label, True, "parameter", "", fingerprint, [], [])
    if isinstance(cls, type):
        own = {name: getattr(cls, name) for name in ("null", "parameter_name", "confounded")}
        info = replace(
            info, family=getattr(cls, "family", "") or label, description=summary_line(cls), **own
        )
    return info


def everything(store: Store, manifest: dict[str, Any]) -> tuple[pd.DataFrame, Plan]:
    """Read all that a folder holds."""
    plan, holdings = current_holdings(store, manifest)
    passed = sum(n for n, _ in store.holdings().values()) - sum(n for n, _ in holdings.values())
    if passed:
        logger.warning(
            "%s stored results are left out: later ones have replaced them, or their scenario is "
            "not described. Their own command brings them back.",
            f"{passed:,}",
        )
    groups = defaultdict(list)
    for series in holdings:
        cell = series.scenario, series.parameter, series.threshold, series.exceedances, series.size
        groups[cell].append(series)
    cells = [
        Cell(
            *key[:3],
            list(dict.fromkeys(s.units for s in group)),
            max(holdings[s][1] for s in group),
            *key[3:],
            flaws=list(dict.fromkeys(s.flaw for s in group)),
        )
        for key, group in groups.items()
    ]
    plan = replace(
        plan,
        cells=cells,
        methods={k: v for k, v in plan.methods.items() if k in {s.method for s in holdings}},
        bootstrap=max((series.parts[2] for series in holdings), default=0),
        power=any(s.parts[2] and not plan.scenarios[s.scenario].null for s in holdings),
        gathered=True,
    )
    return read_results(
        store, plan, zip(groups.values(), (c.replicates for c in cells), strict=True)
    ), plan


def narrowed(results: pd.DataFrame, plan: Plan, names: list[str]) -> tuple[pd.DataFrame, Plan]:
    """Keep some methods. The controls stay too, so that no choice can hide a shortcut."""
    named = {label for name in names for label in plan.methods_named(name)}
    methods = {k: m for k, m in plan.methods.items() if k in named or m.kind == "control"}
    tunings = [tuning for tuning in plan.tunings if tuning.settings[0] in methods]
    focus = plan.focus if plan.focus in methods else ""
    narrow = replace(plan, methods=methods, tunings=tunings, focus=focus)
    idle = set() if plan.gathered else plan.used_for_tuning - narrow.used_for_tuning
    narrow = replace(narrow, cells=[cell for cell in plan.cells if cell.scenario not in idle])
    results = results[results["method"].isin(methods)].reset_index(drop=True)
    return results.astype(column_types(narrow)), narrow
