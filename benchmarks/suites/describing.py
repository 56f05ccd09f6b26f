"""Describe a plugin for the plan, with the fingerprint under which its results are stored."""

import hashlib
from collections.abc import Sequence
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
from causev.core.calling import INPUTS, KINDS, as_inputs, has_own_test
from causev.core.moments import dated_index
from causev.core.plugin import summary_line
from causev.plugins.parcel import Parcel, pack
from causev.plugins.registry import guarded
from causev.plugins.sources import Surveyor

from ..plan import MethodInfo, ScenarioInfo


def method_info(method: Any, fingerprint: str) -> MethodInfo:
    """Describe a method."""
    require_choice("kind", method.kind, KINDS)
    return MethodInfo(
        method.label,
        method.kind,
        bool(method.unit_free),
        summary_line(method),
        fingerprint,
        list(as_inputs(method.needs)),
        has_own_test(method),
        isinstance(method, NetworkMethod),
    )


def scenario_info(
    scenario: Any, values: dict[str, Any], surveyor: Surveyor
) -> tuple[Parcel | Sequence[Any], ScenarioInfo]:
    """Return a model's parcel or the real samples, and their description."""
    network = isinstance(scenario, NetworkScenario)
    source: Any
    if isinstance(scenario, PairCollection):
        source = real = guarded(scenario.label, lambda: list(scenario.pairs()))
        if not real:
            raise InputError(f"{scenario.label} holds no usable pair. Check its files.")
        fingerprint = _pairs_fingerprint(real)
        provides = [n for n in INPUTS if all(getattr(p, n, None) is not None for p in real)]
    elif real := network and guarded(scenario.label, lambda: list(scenario.networks())):
        source, fingerprint = real, _networks_fingerprint(real)
        dated = all(n.time is not None or dated_index(n.series) is not None for n in real)
        provides = ["time"] * dated
    else:
        real, source = [], pack(scenario, surveyor)
        fingerprint, provides = source.fingerprint, list(as_inputs(scenario.provides))
    require_choice("tests", tests := values.get("tests", "all"), ("all", "own"))
    if tests == "own":  # Its stored rows say "not applicable" where the others' have an answer.
        fingerprint += "-own"
    return source, ScenarioInfo(
        label=scenario.label,
        family=str(values.get("family") or scenario.family or scenario.label),
        null=bool(getattr(scenario, "null", False)),
        parameter_name=getattr(scenario, "parameter_name", ""),
        description=summary_line(scenario),
        fingerprint=fingerprint,
        pairs=[sample.name for sample in real],
        weights=[float(getattr(sample, "weight", 1)) for sample in real],
        provides=provides,
        confounded=getattr(scenario, "confounded", False) is True,
        own_tests=tests == "own",
        title=str(values.get("label") or getattr(scenario, "river", "")),
        credit=str(getattr(scenario, "credit", "")),
        network=network,
    )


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
        for name in INPUTS:
            if (extra := getattr(pair, name, None)) is not None:
                digest.update(name.encode() + joblib.hash(np.asarray(extra)).encode())
    return digest.hexdigest()[:20]
