"""A river in words and on a page, for ``causev river``."""

import math
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from .._version import __version__
from ..core.time.timeline import Grid
from ..io.writing import staged, write_csv, write_text
from ..plots import floods, river
from ..plots.page import render
from . import files
from .comparison import Link
from .network import Network

SURE, LIKELY = 0.9, 0.5
#: A rival link is named if it has this probability, or a third of the link's own.
_RIVAL = 0.1
_NO_LINK = "no link"
_MATCHES = {
    "right": "right",
    "reversed": "wrong: reversed",
    "indirect": "wrong: skips a gauge",
    "outside": "wrong",
}


@dataclass(frozen=True, eq=False)
class RiverReport:
    """A network that is a river, with its records, what is known of it, and its method's record."""

    network: Network
    grid: Grid
    flow: bool
    truth: list[Link] | None
    track_record: str

    @cached_property
    def edges(self) -> pd.DataFrame:
        """The network's edges, marked against the known links if there are any."""
        return self.network.edges if self.truth is None else self.network.compare(self.truth)

    @cached_property
    def links(self) -> dict[str, dict[str, Any]]:
        """Each link under the name of its cause, with its ``style`` and its words."""
        return {link["cause"]: link | _words(link) for link in self.edges.to_dict("records")}

    @cached_property
    def outflows(self) -> dict[str, str]:
        """The gauge that each flows to."""
        return {cause: link["effect"] for cause, link in self.links.items()}

    def end(self, name: str) -> str:
        """Say what a gauge without an outflow is."""
        return "outlet" if name in self.outflows.values() else "no link found"

    def summary(self) -> list[str]:
        """Say what was found, and how it compares with the known links."""
        stations, styles = self.network.stations, Counter(k["style"] for k in self.links.values())
        if not self.links and self.network.notes:
            return [f"No link was shown between the {len(stations):,} gauges."]
        if not self.links:
            return [
                f"No link: nothing but chance or shared weather ties the {len(stations):,} gauges."
            ]
        ends = Counter(self.end(name) for name in stations if name not in self.links)
        outlet = next(name for name in self.outflows.values() if name not in self.links)
        shape = f"{ends['outlet']} rivers that the records do not tie together"
        if ends["outlet"] == 1:
            shape = f"one river, which ends at {outlet}"
        alone = ends["no link found"]
        rest = f"; {alone:,} more {'has' if alone == 1 else 'have'} no link" if alone else ""
        verb = "form" if styles["sure"] + styles["likely"] > styles["doubtful"] else "may form"
        lines = [
            f"{len(stations) - alone:,} gauges {verb} {shape}{rest}. Links: "
            f"{styles['sure']:,} sure ({SURE} or more), {styles['likely']:,} likely, "
            f"{styles['doubtful']:,} doubtful (under {LIKELY})."
        ]
        if self.truth is not None:
            right = sum(link["match"] == "right" for link in self.links.values())
            lines.append(f"Of the {len(self.truth):,} known links, {right:,} were found.")
        return lines

    def advice(self) -> str:
        """Say what would settle the links that may be shared weather, if there are any."""
        unsettled = sum(
            link["rival"].startswith(f"or {_NO_LINK} (") for link in self.links.values()
        )
        if not unsettled:
            return ""
        cures = ["a gauge between the two, or on a stream beside them that shows the rain alone"]
        if self.grid.timeline.step_days > 0.75:
            cures.append("hourly records, in which the water's delay shows")
        if not self.flow:
            cures.append("discharge in one unit, with --flow")
        return (
            f"For {unsettled:,} of the links, the records cannot tell water from shared weather. "
            f"What would help to settle it: {'; '.join(cures)}."
        )

    def write(self, folder: Path, context: dict[str, Any]) -> None:
        """Write the page, the edges, the graph and the settings, in place of earlier ones."""
        network, names = self.network, ["edges.csv", "network.graphml", files.REPORT]
        graph = network.graph
        for *_, measures in graph.edges(data=True):
            del measures["score"], measures["stability"]
        with staged(folder, files.earlier_files(folder)) as aside:
            files.write_settings(aside, [network], context | {"flow": self.flow}, names)
            write_csv(aside / names[0], self.edges.drop(columns=["score", "stability"]).round(4))
            files.write_graphml(aside / names[1], graph)
            write_text(aside / names[2], self._page(context))

    def _page(self, context: dict[str, Any]) -> str:
        stations, line = self.network.stations, self.grid.timeline
        columns = dict(zip(stations, self.grid.columns, strict=True))
        marks = {name: ("", self.end(name)) for name in stations}
        for name, link in self.links.items():
            words = link["chance"], link["travel"], link["rival"], link["verdict"]
            marks[name] = link["style"], " · ".join(filter(None, words))
        return render(
            Path(__file__).with_name("river_report.html"),
            report=self,
            rows=river.drawing(stations, self.outflows, marks),
            floods={
                name: floods.shared_floods(
                    columns[name], columns[link["effect"]], line, link["travel_hours"]
                )
                for name, link in self.links.items()
            },
            box=f"0 0 {floods.WIDTH} {floods.HEIGHT}",
            limits=(SURE, LIKELY),
            context=context,
            version=__version__,
        )


def _words(link: dict[str, Any]) -> dict[str, str]:
    chance, hours = link["probability"], link["travel_hours"]
    share, rival = max(
        (link["runner_up_probability"], link["runner_up"]),
        (link["reverse_probability"], "the reverse"),
        # Where the link is the other way round, this gauge has no outflow either.
        (link["none_probability"] - link["reverse_probability"], _NO_LINK),
    )
    named = chance < SURE and share >= min(_RIVAL, chance / 3)
    travel = f"{hours:,.0f} h" if hours >= 10 else f"{hours:.2g} h"
    return {
        "style": "sure" if chance >= SURE else "likely" if chance >= LIKELY else "doubtful",
        "chance": _probability(chance),
        "travel": "" if math.isnan(hours) else travel,
        "rival": f"or {rival} ({_probability(share)})" if named else "",
        "verdict": _MATCHES.get(link.get("match", ""), ""),
    }


def _probability(value: float) -> str:
    """Round down, so that no link looks certain or surer than its class."""
    return f"{min(math.floor(100 * value), 99) / 100:.2f}"
