"""Save one network, or several side by side, so that a folder never mixes two analyses."""

import json
import logging
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import networkx as nx
import pandas as pd

from .._version import __version__
from ..core.errors import InputError
from ..io.writing import printable, replacing, staged, write_csv, write_text
from .comparison import MATCHES, Link

logger = logging.getLogger(__name__)

#: What each network has. With several, each has a folder of its own.
FILES = ("pairs.csv", "edges.csv", "network.graphml", "network.png", "network.pdf")
SETTINGS, COMPARISON, REPORT = "network.json", "comparison.csv", "report.html"
OUTPUTS = (*FILES, SETTINGS, COMPARISON, REPORT)
HEADER = ["Method", *map(str.capitalize, MATCHES), "Missed", "Precision", "Recall", "AUROC"]


def require_network_folder(folder: Path) -> None:
    """Refuse a folder in which files that are not a network's would be overwritten."""
    present = [name for name in OUTPUTS if (folder / name).exists()]
    if present and not {SETTINGS, "network.graphml"} & set(present):
        raise InputError(
            f"'{folder}' holds a {present[0]} that is not a network's. Choose another --out."
        )


def comparison_rows(table: pd.DataFrame) -> list[list[str]]:
    """Write a comparison's rows for people."""
    return [
        [row["method"], *(f"{row[kind]:g}" for kind in (*MATCHES, "missed"))]
        + [
            "–" if pd.isna(row[key]) else f"{row[key]:.2f}"
            for key in ("precision", "recall", "auroc")
        ]
        for row in table.to_dict("records")
    ]


def write_networks(
    networks: Sequence[Any],
    folder: Path,
    truth: list[Link] | None,
    context: dict[str, Any] | None = None,
) -> pd.DataFrame | None:
    """Write every file of an analysis, and return the comparison with `truth`, if there is one."""
    with staged(folder, earlier_files(folder)) as aside:
        return _write(networks, aside, truth, context)


def _write(
    networks: Sequence[Any], folder: Path, truth: list[Link] | None, context: dict[str, Any] | None
) -> pd.DataFrame | None:
    from ..plots.network import network_figure
    from ..plots.page import render
    from ..plots.style import save_png_and_pdf

    drawings = [network.drawing(truth) for network in networks]
    places = _places([network.method for network in networks])
    written = [f"{place}{name}" for place in places for name in FILES]
    written.append(REPORT)
    if truth is not None:
        written.append(COMPARISON)
    write_settings(folder, networks, context or {}, written)
    pictures = []
    for network, drawing, place in zip(networks, drawings, places, strict=True):
        pairs, edges, graphml, png, pdf = (folder / f"{place}{name}" for name in FILES)
        write_csv(pairs, network.pairs)
        write_csv(edges, drawing.edges)
        write_graphml(graphml, network.graph)
        pictures.append(save_png_and_pdf(network_figure(drawing), png, pdf))
    table = None
    if truth is not None:
        table = pd.DataFrame([network.recovery(truth) for network in networks])
        write_csv(folder / COMPARISON, table)
    page = render(
        Path(__file__).with_name(REPORT),
        parts=list(zip(networks, drawings, pictures, strict=True)),
        header=HEADER,
        rows=None if table is None else comparison_rows(table),
        context=context or {},
        version=__version__,
    )
    write_text(folder / REPORT, page)
    return table


def write_settings(
    folder: Path, networks: Sequence[Any], context: dict[str, Any], written: list[str]
) -> None:
    """Record how the networks were inferred, and which files belong to them."""
    settings = [network.settings | {"notes": list(network.notes)} for network in networks]
    record = settings[0] if len(networks) == 1 else {"networks": settings}
    record = record | context | {"causev": __version__, "files": written}
    write_text(folder / SETTINGS, json.dumps(record, indent=1, ensure_ascii=False) + "\n")


def write_graphml(path: Path, graph: nx.DiGraph) -> None:
    """Write a graph as valid XML, in which stations with different names stay apart."""
    names: dict[str, str] = {}
    for node in graph:
        name = printable(node)
        while name != node and (name in graph or name in names.values()):
            name += "'"
        names[node] = name
    graph = nx.relabel_nodes(graph, names)
    graph.graph.update({k: printable(v) for k, v in graph.graph.items() if isinstance(v, str)})
    with replacing(path) as temporary:
        nx.write_graphml(graph, temporary)


def _places(labels: list[str]) -> list[str]:
    if len(labels) == 1:
        return [""]
    slugs = ["-".join(re.findall("[a-z0-9]+", label.lower()))[:60] or "method" for label in labels]
    return [f"{s}-{n}/" if slugs.count(s) > 1 else f"{s}/" for n, s in enumerate(slugs, 1)]


def earlier_files(folder: Path) -> list[Path]:
    """List the files of an earlier analysis, saying which it was."""
    names, earlier = [], "an earlier network"
    if (folder / "network.graphml").exists():
        names = list(FILES)
    with suppress(OSError, ValueError, KeyError, TypeError):
        record = json.loads((folder / SETTINGS).read_bytes())
        names = [n for n in record["files"] if re.fullmatch(r"([a-z0-9-]+/)?[a-z]+\.[a-z]+", n)]
        earlier = " and ".join(
            "the network of {method} (threshold {threshold:g}, {resamples} resamples, "
            "seed {seed})".format(**one)
            for one in record.get("networks", [record])
        )
    if names:
        logger.warning(
            "Replacing %s in '%s'. To keep both, give each its own --out.", earlier, folder
        )
    return [folder / name for name in names if Path(name).name in OUTPUTS]
