"""Turn a suite and a caller's overrides into a plan and the plugins that it needs."""

import hashlib
import itertools
import logging
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

from causev import InputError, PluginError
from causev.core.errors import unknown_name
from causev.core.plugin import Plugin
from causev.core.runtime import limits
from causev.core.spec import format_spec
from causev.core.uncertainty.bootstrap import level_caution
from causev.plugins.packing import PackedPlugin, pack
from causev.plugins.registry import ANY_METHOD as METHODS
from causev.plugins.registry import SCENARIOS
from causev.plugins.sources import DependencyFinder

from ..plan import Cell, Plan
from .carrying import Attachments, portable_fingerprint
from .describing import method_info, scenario_info
from .entries import CELL_KEYS, build, grid, loading, options_of, own_keys, select, spelt_out
from .file import DEFAULT_SUITE, Entry, Suite, load_suite, shipped_suites
from .flaws import add_flaws
from .settings import DEFAULTS, as_list, as_number, distinct, read_settings
from .tuning import OTHER_SETS, add_tuning

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Resolved:
    """A plan, with each method packed, and each scenario packed or as real samples."""

    plan: Plan
    methods: dict[str, PackedPlugin]
    scenarios: dict[str, PackedPlugin | Sequence[Any]]
    finder: DependencyFinder = field(default_factory=DependencyFinder)
    attachments: Attachments = field(default_factory=Attachments)
    flaws: dict[str, PackedPlugin] = field(default_factory=dict)

    @property
    def packages(self) -> dict[str, str]:
        """The version of each installed package that a plugin is from."""
        sources = [*self.methods.values(), *self.scenarios.values(), *self.flaws.values()]
        packed = [source for source in sources if isinstance(source, PackedPlugin)]
        return {name: version for plugin in packed for name, version in plugin.packages}

    def recipe(self) -> dict[str, Any]:
        """Describe, as plain data, all that is needed to repeat the run."""
        plan, attachments = self.plan, self.attachments
        return {
            "name": plan.name,
            "settings": {
                key: getattr(plan, key) for key in ("seed", "bootstrap", "timeout", "power")
            },
            "methods": attachments.methods,
            "scenarios": attachments.scenarios,
            "flaws": attachments.flaws,
            "rankings": plan.rankings,
            "focus": plan.focus,
            "code": {
                name: hashlib.sha256(text).hexdigest() for name, text in attachments.code.items()
            },
            "libraries": attachments.libraries,
        }


class _Layers(NamedTuple):
    """The settings of the whole run, those that its suite states, and those of its caller."""

    general: dict[str, Any]
    stated: dict[str, Any]
    overrides: dict[str, Any]


def resolve(
    suite: Suite,
    methods: list[Any],
    add: list[Any],
    scenarios: list[Any],
    overrides: dict[str, Any],
    focus: str | None = None,
    flaws: Sequence[Any] = (),
) -> Resolved:
    """Resolve a suite. `add` extends its methods, and the other plugins replace its own."""
    overrides = read_settings(overrides)
    if suite.default:
        suite = _suite_for(scenarios, suite)
    settings = DEFAULTS | suite.settings | overrides
    plan = Plan(
        suite.name,
        settings["seed"],
        settings["bootstrap"],
        settings["timeout"],
        {},
        {},
        [],
        [],
        settings["power"],
    )
    resolved = Resolved(plan, {}, {})

    suite = replace(suite, scenarios=[*map(spelt_out, suite.scenarios)])
    # Among rivers as networks, a river's name alone stands for its network.
    whole = {e.source for e in suite.scenarios} & {"river", "river-network"} == {"river-network"}
    chosen = [e for item in scenarios for e in select(spelt_out(Entry.read(item), whole), suite)]
    layers = _Layers(settings, suite.settings, overrides)
    _add_scenarios(chosen or suite.scenarios, layers, resolved)
    _require_any(plan.cells, "scenario", plan)
    added = _add_methods(suite, methods, add, layers, resolved, bool(chosen))
    named = partial(_scenarios_named, suite=suite, plan=plan, where="in 'only_on'")
    entries = [Entry.read(item) for item in flaws] or suite.flaws
    if chosen and not flaws:
        entries = _flaws_of_chosen(suite, chosen)
    resolved.flaws.update(add_flaws(entries, plan, resolved.attachments, resolved.finder, named))
    limits.enforce(plan.calls, limits.SUITE_CALLS, "calls in the suite", "Split it into several.")
    if plan.power and not plan.bootstrap:
        raise InputError(
            "--power needs the test that --bootstrap 0 turns off. Leave one of them out."
        )
    if not chosen:
        for title, names in suite.rankings.items():
            plan.rankings[title] = _scenarios_named(names, suite, plan, f"in the ranking '{title}'")
    if plan.rankings:
        ours = {title for name in shipped_suites() for title in load_suite(name).rankings}
        plan.users_titles.extend(title for title in plan.rankings if title not in ours)
    if "sizes" in overrides and not any(cell.size for cell in plan.cells):
        logger.warning("--size changes nothing here: real data have the rows that they have.")
    if "exceedances" in overrides and not any(cell.exceedances for cell in plan.cells):
        logger.warning(
            "--exceedances changes none of these scenarios. For simulations, use --size."
        )
    for reason in plan.left_out:
        logger.warning("Left out: %s", reason)
    for caution in level_caution(max(map(plan.resamples, plan.cells))):
        logger.warning("%s", caution)
    for level in sorted({cell.threshold for cell in plan.cells if 0 < cell.threshold < 0.5}):
        logger.warning(
            "Threshold %g takes most values as extreme. For the lowest values, use --tail lower "
            "with a high threshold.",
            level,
        )
    return replace(resolved, plan=replace(plan, focus=_focus(plan, focus, added, suite)))


def _suite_for(scenarios: list[Any], default: Suite) -> Suite:
    """Return the suite that some scenarios ask for, if they all need its nulls and its tests."""
    sources = [Entry.read(scenario).source for scenario in scenarios]
    wanted = set()
    for source in sources:
        with suppress(PluginError):  # It will be left out, with the reason.
            cls = SCENARIOS.load_class(source) if source in SCENARIOS.names() else source
            wanted.add(getattr(cls, "default_suite", None))
    if len(wanted) != 1 or None in wanted:
        return default
    return replace(load_suite(str(wanted.pop())), name=default.name)


def _flaws_of_chosen(suite: Suite, chosen: list[Entry]) -> list[Entry]:
    """Give a suite's flaws to the scenarios that the caller names."""
    if all(entry.place for entry in chosen):  # They are the suite's own.
        return suite.flaws
    return [
        replace(flaw, values={key: flaw.values[key] for key in flaw.values if key != "only_on"})
        for flaw in suite.flaws
    ]


def _focus(plan: Plan, named: str | None, added: list[str], suite: Suite) -> str:
    """Return the method that the caller names, or the only one that was added, or the suite's."""
    if named:
        return plan.focus_named(named)
    if added and plan.is_one_method(added):
        return added[0]
    if suite.focus:
        try:
            return plan.focus_named(suite.focus)
        except InputError as error:  # It may be left out, or replaced by the caller's methods.
            logger.warning("No method is in focus. %s", error)
    return ""


def _merged(*layers: dict[str, Any]) -> dict[str, Any]:
    """Let later settings override earlier ones. Sizes and exceedances each replace the other."""
    merged: dict[str, Any] = {}
    for layer in layers:
        if layer.keys() & {"sizes", "exceedances"}:
            merged |= {"sizes": [None], "exceedances": [None]}
        merged |= layer
    return merged


def _add_scenarios(entries: list[Entry], layers: _Layers, resolved: Resolved) -> list[str]:
    """Add some scenarios with their cells, and return their labels."""
    labels = []
    for entry in grid(SCENARIOS, entries, resolved.plan):
        with loading(entry, resolved.plan):
            scenario = build(SCENARIOS, entry)
            # A scenario's own thresholds give way only to a suite that names it and states some.
            preferred = read_settings({"thresholds": list(scenario.thresholds) or None})
            stated = layers.stated if entry.place else {}
            ours = own_keys(SCENARIOS, entry)
            own = read_settings({key: entry.values.get(key) for key in CELL_KEYS if key in ours})
            merged = _merged(layers.general, preferred, stated, own, layers.overrides)
            _add_scenario(scenario, entry, merged, resolved)
            _add_cells(scenario, entry, merged, resolved.plan)
            labels.append(scenario.label)
    return labels


def _add_methods(
    suite: Suite,
    methods: list[Any],
    add: list[Any],
    layers: _Layers,
    resolved: Resolved,
    chosen: bool,
) -> list[str]:
    """Add the methods, and return the labels of those in `add`.

    Networks get the methods of the suite ``networks``, unless others are named.
    """
    plan = resolved.plan
    networks = [scenario.network for scenario in plan.scenarios.values()]
    default = load_suite("networks" if all(networks) else DEFAULT_SUITE)
    named = [] if suite.default and chosen and all(networks) else suite.methods
    named = [Entry.read(item) for item in methods] or named
    if not named:
        named, chosen = default.methods, True  # Another suite's 'only_on' says nothing here.
    tuned: list[tuple[Entry, list[str], list[str]]] = []
    untuned: set[str] = set()
    added: list[str] = []
    for place, entry in enumerate([*named, *map(Entry.read, add)]):
        labels, only_on, tune_on, item = [], [], None, {}
        for setting in grid(METHODS, [entry], plan):
            with loading(setting, plan):
                ours = [key for key in own_keys(METHODS, setting) if key in setting.values]
                # Scenarios that the caller names are for every method.
                if "only_on" in ours and not chosen:
                    only_on = _scenarios_named(entry.values["only_on"], suite, plan, "in 'only_on'")
                if "tune_on" in ours and tune_on is None:
                    tune_on = _tuning_scenarios(entry, suite, layers, resolved)
                # The recipe keeps the grid whole, and names its scenarios by their labels.
                values = {k: v for k, v in entry.values.items() if k != "only_on" or k not in ours}
                values |= {k: v for k, v in (("only_on", only_on), ("tune_on", tune_on)) if v}
                item = _add_method(setting, replace(entry, values=values), only_on, resolved)
                labels.append(item["label"])
        if item:
            resolved.attachments.methods.append(item)
        if place >= len(named):
            added += labels
        if labels and tune_on is not None:
            tuned.append((entry, list(dict.fromkeys(labels)), tune_on))
        else:
            untuned.update(labels)
    for entry, settings, scenarios in tuned:
        with loading(entry, plan):
            both = untuned.intersection(settings)
            if both:
                raise InputError(
                    f"{min(both)} is listed by itself and among the settings to tune. Give one of "
                    "the two a label."
                )
            add_tuning(plan, settings, scenarios)
    _require_any(plan.methods, "method", plan)
    for method in plan.methods.values():
        if method.network and not any(networks):
            raise InputError(
                f"{method.label} judges whole networks, and this run has only pairs. Use it with "
                "'causev run networks'. A function for pairs must take (x, y) first."
            )
    return added


def _tuning_scenarios(entry: Entry, suite: Suite, layers: _Layers, resolved: Resolved) -> list[str]:
    """Return the labels of the scenarios in ``tune_on``, adding any that the run lacks."""
    names = [str(name) for name in as_list(entry.values["tune_on"])]
    if names == [OTHER_SETS]:
        return names
    labels = []
    for name in names:
        present = [k for k in resolved.plan.scenarios if name in (k, k.partition("[")[0])]
        if not present:
            entries = select(spelt_out(Entry.read(name, entry.folder)), suite)
            present = _add_scenarios(entries, layers, resolved)
        labels += present
    return list(dict.fromkeys(labels))


def _scenarios_named(given: Any, suite: Suite, plan: Plan, where: str) -> list[str]:
    """Return the labels of the scenarios that a suite names, each with any options."""
    listed = [str(entry.values.get("label", entry.source)) for entry in suite.scenarios]
    given = [str(name) for name in as_list(given)]
    names = [format_spec(*SCENARIOS.expand(name)) for name in given]
    known = {*listed, *plan.scenarios, *(set(names) - set(given))}
    for name in names:
        # One that is named with its options may be among those that could not be loaded.
        left_out = plan.left_out and name.partition("[")[0] in listed
        if name not in known and not left_out:
            raise unknown_name(f"scenario {where}:", name, listed)
    return [label for label in plan.scenarios if {label, label.partition("[")[0]} & set(names)]


def _require_any(found: Any, what: str, plan: Plan) -> None:
    if not found:
        cure = f"Name one under the key '{what}s', or with --{what}."
        raise InputError(" ".join(plan.left_out) or f"The suite has no {what}. {cure}")


def _is_new(plugin: Plugin, fingerprint: str, known: dict[str, Any]) -> bool:
    if plugin.label in known and known[plugin.label].fingerprint != fingerprint:
        raise InputError(
            f"Two different plugins are called '{plugin.label}'. Give one of them a label: "
            "as 'NAME[label=other]', or from Python as {'name': plugin, 'label': 'other'}."
        )
    return plugin.label not in known


def _add_method(
    setting: Entry, whole: Entry, only_on: list[str], resolved: Resolved
) -> dict[str, Any]:
    """Add one `setting` of an entry, and return the `whole` entry as the recipe holds it."""
    method = build(METHODS, setting)
    packed = pack(method, resolved.finder)
    item = resolved.attachments.describe(whole, method, packed, resolved.finder)
    info = method_info(method, packed.fingerprint, resolved.finder)
    portable = portable_fingerprint(item, options_of(METHODS, setting), method)
    info = replace(info, only_on=only_on, portable=portable)
    if _is_new(method, packed.fingerprint, resolved.plan.methods):
        resolved.methods[method.label], resolved.plan.methods[method.label] = packed, info
    return item


def _add_scenario(
    scenario: Any, entry: Entry, settings: dict[str, Any], resolved: Resolved
) -> None:
    source, info = scenario_info(scenario, entry.values, resolved.finder, settings["tail"])
    ours = own_keys(SCENARIOS, entry)
    stated = {k: settings[k] for k in CELL_KEYS if k in ours and settings[k] not in (None, [None])}
    values = {k: v for k, v in entry.values.items() if k not in ours or k not in CELL_KEYS} | stated
    item = resolved.attachments.describe(
        replace(entry, values=values), scenario, source, resolved.finder
    )
    resolved.attachments.scenarios.append(item)
    options = options_of(SCENARIOS, entry) | {
        "tail of the run": settings["tail"],
        "own tests": info.own_tests,
    }
    info = replace(info, portable=portable_fingerprint(item, options, scenario))
    if _is_new(scenario, info.fingerprint, resolved.plan.scenarios):
        resolved.scenarios[scenario.label], resolved.plan.scenarios[scenario.label] = source, info


def _add_cells(scenario: Any, entry: Entry, settings: dict[str, Any], plan: Plan) -> None:
    info = plan.scenarios[scenario.label]
    pairs, units = info.pairs, [u for u in settings["units"] if u != "swapped" or not info.network]
    if not units:
        raise InputError("A network has no two margins to swap. Choose other --units.")
    parameters: list[Any] = [None]
    if not pairs and not info.network:
        given = entry.values.get("parameter", scenario.parameters)
        parameters = distinct("parameter", given, partial(as_number, "parameter"))
        for parameter in parameters:
            scenario.validate_parameter(parameter)
    elif "parameter" in entry.values:
        raise InputError(f"{scenario.label} has no 'parameter'. Leave it out.")
    own = (cell for cell in plan.cells if cell.scenario == scenario.label)
    existing = {(c.parameter, c.threshold, c.exceedances, c.size): c for c in own}
    # Real data have the size that they have, and only a sample without a fixed size can grow.
    sizes = [None] if pairs else settings["sizes"]
    fixed = pairs or info.network or info.provides or scenario.sample_size
    counts = [None] if fixed else settings["exceedances"]
    replicates = len(pairs) or settings["replicates"]
    axes = parameters, settings["thresholds"], counts, sizes
    cells = len(plan.cells) + math.prod(map(len, axes))
    limits.enforce(cells, limits.SUITE_CELLS, "cells in the suite", "Split it into several.")
    for parameter, threshold, count, size in itertools.product(*axes):
        cell = Cell(
            scenario.label, parameter, threshold, units, replicates, count, size, settings["tail"]
        )
        earlier = existing.get((parameter, threshold, count, size))
        if earlier is None:
            plan.cells.append(cell)
        elif earlier != cell:
            raise InputError(
                f"{scenario.label} is listed twice with different units or replicates. Keep one."
            )
