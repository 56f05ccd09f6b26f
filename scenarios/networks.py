"""Gauged rivers as whole networks, or as every connected set of a few of their gauges."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar

import causev
from causev import InputError, KnownNetwork, NetworkScenario, require_choice, require_integer
from causev.datasets.rivers.facts import rivers

from ._reading import ReadsTable
from .rivers import read_river

_MOST_SUBGRAPHS = 100_000


class _RealRiver(NetworkScenario):
    """A river whose option ``subgraphs`` asks for CausalRivers' protocol (Stein et al. 2025)."""

    def __init__(self, *, subgraphs: int | None = None) -> None:
        self.subgraphs = subgraphs

    def validate(self) -> None:
        if self.subgraphs is not None:
            require_integer("subgraphs", self.subgraphs, 2)

    def _of(self, data: causev.Dataset, table: Any, name: str) -> list[KnownNetwork]:
        river = KnownNetwork(table, data.edges, data.flow, name, labelled_by=data.labelled_by)
        return self._samples(river)

    def _samples(self, river: KnownNetwork) -> list[KnownNetwork]:
        if self.subgraphs is None:
            return [river]
        order = list(river.series)
        sets = sorted(sorted(map(order.index, s)) for s in connected_sets(river, self.subgraphs))
        if not sets:
            raise InputError(
                f"{river.name} has no {self.subgraphs} connected gauges. Ask for fewer subgraphs."
            )
        return [replace(river, stations=[order[place] for place in own]) for own in sets]


class RiverNetwork(_RealRiver):
    """One of the twenty real rivers as a network: river-network[name=weser].

    Parameters
    ----------
    name : str
        A river that ``causev list`` shows.
    subgraphs : int, optional
        Take every connected set of this many gauges as a network of its own.
    """

    name = "river-network"
    renamed_options: ClassVar[dict[str, str]] = {"name": "river"}

    def __init__(self, *, name: str, subgraphs: int | None = None) -> None:
        self.river, self.subgraphs = name, subgraphs

    def validate(self) -> None:
        super().validate()
        require_choice("name", self.river, list(rivers()))

    def networks(self) -> list[KnownNetwork]:
        river = causev.load_river(self.river)
        vars(self).update(family="discharge" if river.flow else "water level", credit=river.credit)
        return self._of(river, river.series, self.river)


class DanubeNetwork(_RealRiver):
    """The 31 gauges of the upper Danube: daily flows, or with events=true the summer floods."""

    name = "danube-network"

    def __init__(self, *, events: bool = False, subgraphs: int | None = None) -> None:
        self.events, self.subgraphs = events, subgraphs

    def networks(self) -> list[KnownNetwork]:
        danube = causev.load_danube()
        table = danube.series
        if self.events and danube.events is not None:
            table = danube.events.drop(columns="year")
        return self._of(danube, table, "danube")


class SevernNetwork(_RealRiver):
    """Six gauges of the Severn, as daily flows per unit of area."""

    name = "severn-network"

    def networks(self) -> list[KnownNetwork]:
        severn = causev.load_severn()
        gauges = [name for name in severn.daily if any(name in link for link in severn.edges)]
        return self._of(severn, severn.daily[gauges], "severn")


class TableNetwork(ReadsTable, _RealRiver):
    """Any table with an edge list, as a network: table-network[file=PATH,edges=PATH].

    Parameters
    ----------
    file, edges : path
        As for ``table``, whose options for reading it takes too.
    flow : bool
        Whether the columns are discharge in one unit.
    subgraphs : int, optional
        As for ``river-network``.
    """

    name = "table-network"
    path_options = ("file", "edges")

    def __init__(
        self,
        *,
        file: str | Path,
        edges: str | Path,
        flow: bool = False,
        subgraphs: int | None = None,
        **reading: Any,
    ) -> None:
        self.file, self.edges, self.flow, self.subgraphs = file, edges, flow, subgraphs
        self._keep_reading(reading)

    def validate(self) -> None:
        super().validate()
        if not isinstance(self.flow, bool):
            raise InputError(f"'flow' must be true or false, not {self.flow!r}.")

    def networks(self) -> list[KnownNetwork]:
        stations, links, time = read_river(self.file, self.edges, self.reading)
        return self._samples(KnownNetwork(stations, links, self.flow, str(self.file), time))


def connected_sets(river: KnownNetwork, size: int) -> Iterator[frozenset[str]]:
    """Give every set of `size` gauges that their links hold together."""
    near: dict[str, set[str]] = {}
    for cause, effect in river.edges:
        near.setdefault(cause, set()).add(effect)
        near.setdefault(effect, set()).add(cause)
    sets = {frozenset([name]) for name in near}
    for _ in range(min(size, len(near) + 1) - 1):
        sets = {own | {other} for own in sets for name in own for other in near[name] - own}
        if len(sets) > _MOST_SUBGRAPHS:
            raise InputError(
                f"{river.name} has over {_MOST_SUBGRAPHS:,} connected sets. Take smaller subgraphs."
            )
    return iter(sets)
