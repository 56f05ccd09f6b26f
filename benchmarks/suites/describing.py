"""Describe a plugin for the plan, with the fingerprint under which its results are stored."""

import hashlib
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import joblib
import numpy as np

from causev import (
    InputError,
    KnownNetwork,
    NetworkMethod,
    NetworkScenario,
    Pair,
    PairCollection,
    require_choice,
)
from causev.core.calling import INPUTS, KINDS, as_inputs, has_own_test, needs_of
from causev.core.plugin import own_name, set_label, stored_options, summary_line
from causev.core.rows import rows_seen, with_rows
from causev.core.spec import format_spec, format_value
from causev.core.time.moments import dated_index
from causev.core.uncertainty.significance import is_testable
from causev.core.validation import tail_signs
from causev.plugins.packing import PackedPlugin, pack
from causev.plugins.registry import guarded
from causev.plugins.sources import DependencyFinder

from ..plan import MethodInfo, ScenarioInfo
from ..samples.fingerprints import (
    network_fingerprint,
    pair_fingerprint,
    station_fingerprints,
    variable_fingerprint,
)

_LONGEST_OPTION = 60


def method_info(method: Any, fingerprint: str, finder: DependencyFinder) -> MethodInfo:
    """Describe a method."""
    require_choice("kind", method.kind, KINDS)
    network = isinstance(method, NetworkMethod)
    return MethodInfo(
        label=method.label,
        kind=method.kind,
        unit_free=bool(method.unit_free),
        description=summary_line(method),
        fingerprint=fingerprint,
        needs=list(needs_of(method)),
        own_test=has_own_test(method) and is_testable(method),
        network=network,
        rows=rows_seen(method),
        variant_of="" if network else _without_rows(method, finder),
        name=own_name(method),
        counterpart=str(method.counterpart),
        testable=is_testable(method),
        options=_options(method),
        ours=bool(method.ours),
    )


def _options(method: Any) -> dict[str, Any]:
    """Return a method's options as numbers and text, whichever rows it sees."""
    options = stored_options(method)
    plain = {}
    for name, value in options.items():
        if isinstance(value, np.generic):
            value = value.item()
        is_number = isinstance(value, int | float) and math.isfinite(value)
        if is_number or isinstance(value, str):
            plain[name] = value
        elif not isinstance(value, Path):  # A path would name this machine's folders.
            plain[name] = format_value(value)[:_LONGEST_OPTION]
    return plain


def _without_rows(method: Any, finder: DependencyFinder) -> str:
    """Return the fingerprint of all that a method is, but for its label and its choice of rows."""
    plain = with_rows(method, "all")
    # The order of its attributes is part of a pickle, and must not depend on when rows was set.
    attributes = sorted(vars(plain).items())
    vars(plain).clear()
    vars(plain).update(attributes)
    set_label(plain, "")
    return pack(plain, finder).fingerprint


def scenario_info(
    scenario: Any, values: dict[str, Any], finder: DependencyFinder, tail: str | None = None
) -> tuple[PackedPlugin | Sequence[Any], ScenarioInfo]:
    """Return a packed model or the real samples, and their description."""
    network = isinstance(scenario, NetworkScenario)
    source: Any
    real = guarded(scenario.label, lambda: list(scenario.networks())) if network else []
    if isinstance(scenario, PairCollection):
        real = guarded(scenario.label, lambda: list(scenario.pairs()))
        if not all(isinstance(pair, Pair) for pair in real):
            raise InputError(f"pairs() of {scenario.label} must return a list of causev.Pair.")
        source = real = [pair for pair in real if pair.weight > 0]
        if not real:
            raise InputError(f"{scenario.label} holds no usable pair. Check its files.")
        fingerprint = _pairs_fingerprint(real)
        provides = [n for n in INPUTS if all(getattr(p, n) is not None for p in real)]
    elif real:
        source, fingerprint = real, _networks_fingerprint(real)
        dated = all(n.time is not None or dated_index(n.series) is not None for n in real)
        provides = ["time"] if dated else []
    else:
        source = pack(scenario, finder)
        fingerprint, provides = source.fingerprint, list(as_inputs(scenario.provides))
    tests = values.get("tests", "all")
    require_choice("tests", tests, ("all", "own"))
    if tests == "own":  # Its stored rows say "not applicable" where the others' have an answer.
        fingerprint += "-own"
    if tail:
        fingerprint += f"-{tail}"
    return source, ScenarioInfo(
        label=scenario.label,
        family=str(values.get("family") or scenario.family or scenario.label),
        null=bool(getattr(scenario, "null", False)),
        parameter_name=getattr(scenario, "parameter_name", ""),
        description=summary_line(scenario),
        fingerprint=fingerprint,
        pairs=[str(sample.name) for sample in real],
        weights=[1.0 if network else float(sample.weight) for sample in real],
        provides=provides,
        confounded=getattr(scenario, "confounded", False) is True,
        own_tests=tests == "own",
        title=str(
            values.get("label")
            or getattr(scenario, scenario.renamed_options.get("name", "river"), "")
        ),
        credit=str(getattr(scenario, "credit", "")),
        network=network,
        labelled_by=[sample.labelled_by for sample in real],
        match=_match(scenario, tail),
        groups=[[] if network else list(map(str, sample.groups)) for sample in real],
        simulated=getattr(scenario, "simulated", False) is True,
        **(_of_networks(real, scenario.label, tail) if network and real else _of_pairs(real, tail)),
    )


def _match(scenario: Any, tail: str | None) -> str:
    """Name all that a scenario is but for its option ``link``, if it has that."""
    options = stored_options(scenario)
    if options.pop("link", None) is None:
        return ""
    return format_spec(own_name(scenario), options | {"tail": tail})


def _of_pairs(pairs: list[Pair], tail: str | None) -> dict[str, Any]:
    """Give the fields of a `ScenarioInfo` that say what some given pairs have in common."""
    columns = {id(column): column for pair in pairs for column in (pair.x, pair.y)}
    variables = {key: variable_fingerprint(column) for key, column in columns.items()}
    return {
        "fingerprints": [pair_fingerprint(p, tail_signs(tail or p.tail or "upper")) for p in pairs],
        "variables": [[variables[id(pair.x)], variables[id(pair.y)]] for pair in pairs],
        "variable_names": [[] if p.variables is None else [*map(str, p.variables)] for p in pairs],
        "tables": [str(pair.table) for pair in pairs],
    }


def _of_networks(networks: list[KnownNetwork], label: str, tail: str | None) -> dict[str, Any]:
    """Give the same for networks, of which many may be parts of one table."""
    from ..samples.networks import chosen_stations, true_links

    tables = {id(network.series): network.series for network in networks}
    columns = {key: station_fingerprints(series) for key, series in tables.items()}
    fields: dict[str, Any] = {"fingerprints": [], "variables": [], "tables": []}
    for network in networks:
        own = {
            str(name): columns[id(network.series)][str(name)] for name in chosen_stations(network)
        }
        fields["fingerprints"].append(
            network_fingerprint(own, true_links(network), tail or "upper")
        )
        fields["variables"].append(sorted(variable for variable, _ in own.values()))
        fields["tables"].append(f"{label} {network.name}")
    return fields


def _networks_fingerprint(networks: list[KnownNetwork]) -> str:
    from ..samples.networks import true_links

    facts = [(true_links(n), list(n.stations), bool(n.flow), n.name) for n in networks]
    tables = {id(network.series): network for network in networks}.values()
    data = [
        (list(n.series), n.series.to_numpy(float), np.asarray(n.series.index), np.asarray(n.time))
        for n in tables
    ]
    return str(joblib.hash([repr(facts), data]))[:20]


def _pairs_fingerprint(pairs: list[Pair]) -> str:
    digest = hashlib.sha256()
    for pair in pairs:
        for column in pair.x, pair.y:
            digest.update(hashlib.sha256(np.asarray(column, "<f8").tobytes()).digest())
        if pair.tail:
            digest.update(repr(tail_signs(pair.tail)).encode())
        for name in INPUTS:
            extra = getattr(pair, name)
            if extra is not None:
                digest.update(name.encode() + joblib.hash(np.asarray(extra)).encode())
    return digest.hexdigest()[:20]
