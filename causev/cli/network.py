"""``causev network``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from ..core.calling import needs_of
from ..core.errors import InputError, InvalidSampleError
from ..core.networks.method import NetworkMethod
from ..core.validation import as_threshold
from ..io.writing import require_writable
from ..plugins.registry import get_method
from . import options, terminal
from .inputs import NetworkInput, open_table, reads_files

if TYPE_CHECKING:
    from ..networks.network import Network

_MOST_EDGES_SHOWN = 12


@reads_files
def network(
    reading: dict[str, Any],
    files: Annotated[
        list[Path],
        Argument(
            metavar="FILE...", help="A table, station files or a folder; or 'danube' or 'severn'."
        ),
    ],
    methods: Annotated[
        list[str] | None,
        Option(
            "--method",
            "-m",
            metavar="METHOD",
            help="Repeat it to compare; default: causev-unit-free, or with --flow causev.",
        ),
    ] = None,
    threshold: options.Threshold = "0.9",
    tail: options.Tail = "upper",
    flow: options.Flow = False,
    tree: Annotated[
        bool, Option("--tree", help="Give each station one outflow, as in a river.")
    ] = False,
    fdr: Annotated[
        float | None,
        Option(metavar="RATE", help="Hold the false discovery rate of a pairwise method."),
    ] = None,
    bootstrap: Annotated[
        int | None,
        Option(metavar="B", help="Resamples; default: 300, or 100 for a network method."),
    ] = None,
    block: options.Block = None,
    truth: options.Truth = None,
    out: Annotated[Path, Option(metavar="DIR", help="The folder to write.")] = Path("runs/network"),
    seed: options.Seed = 0,
    jobs: options.Jobs = None,
    timeout: options.Timeout = None,
    scheduler: options.Scheduler = None,
    columns: options.Columns = None,
) -> None:
    """Find the links between stations, and draw them."""
    from ..networks import files as saving
    from ..networks.comparison import among
    from ..networks.inference import default_method, infer_network

    level = as_threshold(threshold)
    given = NetworkInput(files, reading, columns, truth, out)
    data, names = given.data, given.names
    flow = flow or (data is not None and data.flow)
    judges = [get_method(spec) for spec in dict.fromkeys(methods or [default_method(flow)])]
    if fdr is not None and (tree or all(isinstance(judge, NetworkMethod) for judge in judges)):
        raise InputError("--fdr is for a pairwise method without --tree. Leave one of them out.")
    if not methods:
        terminal.note(
            f"This judges each pair with {judges[0].label}, which ignores time. For gauges with "
            "dates, 'causev river' is quicker and far more often right."
        )
    has_events = data is not None and data.events is not None
    tables: dict[bool, Any] = {}
    found, seen = [], []
    for judge in judges:
        timed = "time" in needs_of(judge)
        days = timed and has_events
        if days not in tables:
            tables[days] = open_table(files, reading, days).only(names)
        table = tables[days]
        by = block or ("year" if has_events and not days else None)
        labels = table.labels(by) if by else None
        stations = table.stations(names).drop(
            columns=[] if labels is None else [labels.name], errors="ignore"
        )
        known = given.known_links(table)
        time = table.times() if timed else table.series_times()
        require_writable(out)
        try:
            result = infer_network(
                stations,
                judge,
                level,
                bootstrap=bootstrap,
                blocks=labels,
                time=time,
                tail=tail,  # type: ignore[arg-type]
                flow=flow,
                tree=tree,
                fdr=None if isinstance(judge, NetworkMethod) else fdr,
                seed=seed,
                timeout=timeout,
                jobs=jobs,
                scheduler=scheduler,
            )
        except InvalidSampleError as error:
            raise InputError(f"{judge.label}: {error}") from None
        found.append(result)
        stretches = timed or (time is not None and isinstance(judge, NetworkMethod))
        seen.append(
            f"{len(stations):,} rows, {result.resamples:,} resamples by "
            f"{by or ('stretch of time' if stretches else 'row')}"
        )
    known = None if known is None else among(known, found[0].stations)
    context = {"input": ", ".join(map(str, files))} | ({"blocks": block} if block else {})
    comparison = saving.write_networks(found, out, known, context)
    for result, judge, data_seen in zip(found, judges, seen, strict=True):
        terminal.say(
            f"{result.method} at threshold {result.threshold:g}: {len(result.stations)} stations, "
            f"{data_seen}."
        )
        _describe(result, known, isinstance(judge, NetworkMethod))
        terminal.say()
    if comparison is not None:
        terminal.show_table(saving.HEADER, saving.comparison_rows(comparison))
    terminal.say(f"Report: {out / saving.REPORT}, with the tables and drawings beside it")
    if all(result.failure for result in found):
        raise InputError(f"No pair could be judged. {found[0].failure}")


def _describe(found: "Network", known: list[tuple[str, str]] | None, at_once: bool) -> None:
    pairs, edges = found.pairs, found.edges
    if found.failure:
        terminal.say(f"No pair could be judged. {found.failure}")
        return
    unjudged = pairs[pairs["status"] != "ok"]
    if len(unjudged):
        first = unjudged.iloc[0]
        terminal.say(
            f"{len(unjudged):,} of the pairs could not be judged; pairs.csv has each reason. "
            f"For {first['x']} and {first['y']}: {first['message']}"
        )
    if found.links is None and not found.resamples and "p_value" not in pairs:
        terminal.say("Without resamples there are scores, but no intervals and no edges.")
        return
    failed = 0 if at_once else int(pairs["failed_resamples"].sum())
    if failed:
        affected = (pairs["failed_resamples"] > 0).sum()
        terminal.say(
            f"Resamples that could not be judged: {failed:,}, in {affected:,} of the pairs."
        )
    terminal.say(f"Edges: {len(edges):,} ({found.rule}).")
    if edges.empty:
        return
    if len(edges) <= _MOST_EDGES_SHOWN:
        terminal.say(", ".join(f"{e.cause} → {e.effect}" for e in edges.itertuples()) + ".")
    if "scale_rule_agrees" in edges:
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
