"""A whole network as a sample: what every method gets of it, and what is kept of an answer."""

import itertools
import json
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

import numpy as np

from causev import (
    InputError,
    InvalidSampleError,
    KnownNetwork,
    NetworkMethod,
    NetworkScenario,
    heaviest_tree,
)
from causev.analysis.stations import Stations, as_stations
from causev.core.calling import Watch, ensure_prepared, inputs_of
from causev.core.judging import judge
from causev.core.networks.method import weigh
from causev.core.runtime.seeding import seed_globals
from causev.core.runtime.sharing import charged_clock
from causev.execution.tasks import Call, fault_of
from causev.networks.comparison import Link, known_links, match, placements
from causev.networks.tables import own_copy, tail_table

from ..plan import Cell
from .fingerprints import network_fingerprint, station_fingerprints
from .replicates import DECADES, generator, random_bits, require_size, resized
from .tasks import Outcome, Replicates, source_of


def true_links(network: KnownNetwork) -> list[Link]:
    """Return the links among the stations that methods get, of which there must be some."""
    if not isinstance(network, KnownNetwork) or not hasattr(network.series, "columns"):
        raise InputError("A network must be a causev.KnownNetwork with a DataFrame as its series.")
    links = known_links(network.edges, list(map(str, network.series)))
    if len(network.stations):
        links = [link for link in links if set(link) <= set(map(str, network.stations))]
    links = [link for link in links if link[0] != link[1]]
    if not links:
        raise InputError(f"The network {network.name} has no link to find. Check its edges.")
    return links


def chosen_stations(network: KnownNetwork) -> list[Any]:
    """Return the columns that methods get."""
    return list(network.stations if len(network.stations) else network.series)


class NetworkReplicate:
    """A network whose stations are shuffled and renamed. It depends only on what names it."""

    def __init__(self, source: Any, seed: int, cell: Cell, number: int) -> None:
        name, simulated = (seed, cell.scenario, number), isinstance(source, NetworkScenario)
        if simulated:
            name, source = resized(name, source, cell.size)
        data_seed, order_seed, _, self.seed, _ = random_bits(name)
        self.network = source.simulate(generator(data_seed)) if simulated else source
        self.links, self.threshold = true_links(self.network), cell.threshold
        require_size(len(self.network.series), cell)
        columns = chosen_stations(self.network)
        rng = np.random.default_rng(order_seed)
        self._table = self.network.series[[columns[n] for n in rng.permutation(len(columns))]]
        self._factors = 10 ** rng.uniform(-DECADES, DECADES, len(columns))
        self._tail = cell.tail or "upper"
        self.names = list(map(str, self._table))
        self.stations = cache(self._stations)
        self.fingerprint = ""  # The plan has that of a real network.
        if simulated:
            stations = station_fingerprints(self._table)
            self.fingerprint = network_fingerprint(stations, self.links, self._tail)

    def as_given(self, units: str) -> KnownNetwork:
        """Return the network in some units, with the names and the order that methods get."""
        names = {name: f"s{n + 1}" for n, name in enumerate(self.names)}
        table = self._table.set_axis(list(names.values()), axis=1)
        if units != "native":
            table = table * (self._factors if units == "random" else 1 / table.std().replace(0, 1))
        edges = [(names[cause], names[effect]) for cause, effect in self.links]
        flow = self.network.flow and units == "native"
        return replace(self.network, series=table, edges=edges, flow=flow, stations=())

    def _stations(self, units: str) -> Stations:
        given = self.as_given(units)
        return as_stations(given.series, None, given.time, self._tail, given.flow)

    def readied(self, method: Any, units: str) -> Any:
        """Do what comes before the timed call, and return the method to call."""
        if isinstance(method, NetworkMethod):
            method = method.leaving_out(self.network.name)
            ensure_prepared(method)
        self.stations(units)
        seed_globals(self.seed)
        return method

    def weights(self, method: Any, units: str) -> tuple[np.ndarray, np.ndarray]:
        """Return a method's weights, and the outflows. One for pairs gives its scores."""
        stations = self.stations(units)
        inputs = inputs_of(method, stations.pair(0, 1).available)
        if isinstance(method, NetworkMethod):
            prepared = tail_table(stations, "time" in inputs, self.threshold, self.seed)
            weights, outflows, _ = weigh(method, own_copy(prepared.table))
            return weights, heaviest_tree(weights) if outflows is None else outflows
        weights, reason = np.full((len(self.names),) * 2, np.nan), InvalidSampleError()
        for x, y in itertools.combinations(range(len(self.names)), 2):
            try:
                weights[x, y] = judge(method, stations.pair(x, y), self.threshold, self.seed).score
            except InvalidSampleError as error:
                reason = error
            weights[y, x] = -weights[x, y]
        if np.isnan(weights).all():
            raise reason
        return weights, heaviest_tree(np.where(weights > 0, weights, np.nan))

    @cached_property
    def _shares(self) -> list[float | None]:
        """Each true link's share of the flow at its lower end, where the sizes can be compared."""
        shares: list[float | None] = [None] * len(self.links)
        columns = dict(zip(self.names, self._table.to_numpy(float).T, strict=True))
        for place, (cause, effect) in enumerate(self.links if self.network.flow else []):
            both = ~np.isnan(columns[cause] + columns[effect])
            with suppress(ZeroDivisionError):
                share = float(columns[cause][both].sum()) / float(columns[effect][both].sum())
                shares[place] = float(f"{share:.4g}")
        return shares

    def details(self, answer: tuple[np.ndarray, np.ndarray] | None = None) -> str:
        """Describe an answer of `weights`, or the lack of one, as docs/reference.md says."""
        weights, outflows = answer or (np.full((len(self.names),) * 2, np.nan), np.empty(0, int))
        found = sorted((self.names[i], self.names[j]) for i, j in enumerate(outflows) if j >= 0)
        ranks = np.nan_to_num(placements(weights, self.names, self.links), nan=0.5).round(6)
        rows = zip(self.links, self._shares, ranks.tolist(), strict=True)
        kinds = dict(zip(found, match(found, self.links), strict=True))
        return json.dumps(
            {
                "links": [[*link, link in kinds, rank, share] for link, share, rank in rows],
                "wrong": [[*link, kind] for link, kind in kinds.items() if kind != "right"],
            },
            separators=(",", ":"),
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class NetworkReplicates(Replicates):
    """Some replicates of a network scenario."""

    def draw(self, subject: int) -> NetworkReplicate:
        return NetworkReplicate(source_of(self.scenario, subject), self.seed, self.cell, subject)

    def answer(self, call: Call, drawn: Any, method: Any, watch: Watch) -> tuple[Any, ...]:
        outcome = Outcome("ok", rows=len(drawn.network.series), fingerprint=drawn.fingerprint)
        start = charged_clock()
        try:
            method = drawn.readied(method, call.part[0])
            start = charged_clock()
            answer = watch(drawn.weights, method, call.part[0])
        except BaseException as error:
            status, message = fault_of(error)[:2]
            answer, outcome = None, outcome._replace(status=status, message=message)
        seconds = charged_clock() - start
        return *outcome._replace(seconds=seconds, details=drawn.details(answer)), "", b""
