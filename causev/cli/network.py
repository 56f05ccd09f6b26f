"""``causev network``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Context, Option

import causev

from .. import InputError
from ..core.validation import as_threshold
from ..io.writing import require_writable
from . import options, terminal
from .records import is_danube, open_table

if TYPE_CHECKING:
    from .. import Network


def network(
    context: Context,
    file: Annotated[
        Path,
        Argument(metavar="FILE", help="A table of events, or 'danube' (by year, with its river)."),
    ],
    method: Annotated[
        str, Option("--method", "-m", metavar="METHOD", help="The method.")
    ] = "causev",
    threshold: options.Threshold = "0.9",
    bootstrap: options.Bootstrap = 300,
    block: options.Block = None,
    truth: Annotated[
        Path | None, Option(metavar="EDGES", help="A known network: the columns cause and effect.")
    ] = None,
    out: Annotated[Path, Option(metavar="DIR", help="The folder to write.")] = Path("runs/network"),
    seed: options.Seed = 0,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    columns: options.Columns = None,
    missing: options.Missing = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
    header_row: options.HeaderRow = None,
    sheet: options.Sheet = None,
    date_order: options.DateOrder = None,
) -> None:
    """Judge all pairs of columns, and draw the network."""
    from ..networks.network import FILES

    level, judge = as_threshold(threshold), causev.get_method(method)
    options.keep_inputs([out / name for name in FILES], [file, truth])
    present = [name for name in FILES if (out / name).exists()]
    if present and not (out / "network.graphml").exists():
        raise InputError(
            f"'{out}' holds a {present[0]} that is not a network's. Choose another --out."
        )
    table = open_table(file, context)
    block = block or ("year" if is_danube(file) else None)
    labels = table.labels(block) if block else None
    stations = table.stations(options.split_columns(columns))
    stations = stations.drop(columns=[] if labels is None else [labels.name], errors="ignore")
    known = None
    if truth:
        known = causev.read_edges(truth, table.columns, encoding=encoding)
    elif is_danube(file):
        known = causev.load_danube().edges
    require_writable(out)
    found = causev.infer_network(
        stations,
        judge,
        level,
        bootstrap=bootstrap,
        blocks=labels,
        seed=seed,
        jobs=jobs,
        scheduler=scheduler,
    )
    known = None if known is None else _among(known, found.stations)
    found.write(out, known)
    _describe(found, known, block)
    terminal.say(f"Wrote {', '.join(FILES)} to {out}")
    if (found.pairs["status"] != "ok").all():
        raise InputError(f"No pair could be judged. {found.pairs['message'][0]}")


def _among(links: list[tuple[str, str]], stations: list[str]) -> list[tuple[str, str]]:
    """Drop the stations that were not judged from a known network, keeping paths through them."""
    for gone in dict.fromkeys(name for link in links for name in link if name not in stations):
        bridges = [(a, d) for a, b in links if b == gone for c, d in links if c == gone and a != d]
        links = [link for link in dict.fromkeys(links + bridges) if gone not in link]
    return links


def _describe(found: "Network", known: list[tuple[str, str]] | None, block: str | None) -> None:
    pairs, edges = found.pairs, found.edges
    terminal.say(
        f"{found.method} at threshold {found.threshold:g}: {len(found.stations)} stations, "
        f"{len(pairs):,} pairs, {found.resamples:,} resamples by {block or 'row'}."
    )
    if len(unjudged := pairs[pairs["status"] != "ok"]):
        first = unjudged.iloc[0]
        terminal.say(
            f"{len(unjudged):,} of the pairs could not be judged; pairs.csv has each reason. "
            f"For {first['x']} and {first['y']}: {first['message']}"
        )
    if not found.resamples:
        terminal.say("Without resamples there are scores, but no intervals and no edges.")
        return
    if failed := int(pairs["failed_resamples"].sum()):
        affected = (pairs["failed_resamples"] > 0).sum()
        terminal.say(
            f"Resamples that could not be judged: {failed:,}, in {affected:,} of the pairs."
        )
    terminal.say(
        f"Edges significant at 5%, with no correction for the number of pairs: {len(edges):,}."
    )
    if edges.empty:
        return
    terminal.say(
        f"scale-rule, which knows only which tail is wider, orients "
        f"{edges['scale_rule_agrees'].sum():,} of them the same way."
    )
    if known is not None:
        counts = found.compare(known)["truth"].value_counts()
        words = (f"{counts.get(word, 0):,} {word}" for word in ("with", "against", "outside"))
        terminal.say("Known network: {}, {} and {} it.".format(*words))
    cycles = [" → ".join([*cycle, cycle[0]]) for cycle in found.cycles(5)]
    terminal.say(f"Cycles, up to five: {'; '.join(cycles)}." if cycles else "There are no cycles.")
