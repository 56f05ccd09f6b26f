"""``causev compare-networks``: a run of some networks, laid out as one table."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from causev import InputError
from causev.cli import options, terminal

if TYPE_CHECKING:
    import pandas as pd

    from ..api import Run

_EVENTS, _DAYS = "danube-network[events=true]", "danube-network"


def compare_networks(
    methods: Annotated[
        list[str] | None,
        Option("--method", "-m", metavar="METHOD", help="Repeatable; default: all but pcmci."),
    ] = None,
    tables: Annotated[
        list[Path] | None, Option("--table", metavar="FILE", help="A further river. Repeatable.")
    ] = None,
    truths: Annotated[
        list[Path] | None, Option("--truth", metavar="EDGES", help="The links of each --table.")
    ] = None,
    simulated: Annotated[int, Option(metavar="N", min=0, help="How many rivers to simulate.")] = 10,
    threshold: options.Threshold = "0.9",
    seed: options.Seed = 0,
    timeout: options.Timeout = None,
    out: Annotated[Path, Option(metavar="FILE", help="The CSV file to write.")] = Path(
        "runs/networks.csv"
    ),
) -> None:
    """Compare network methods in one table. 'causev run networks' does that and more."""
    from causev.io.writing import require_writable, write_csv
    from causev.networks.files import HEADER, comparison_rows

    from .. import api

    terminal.note("'causev run networks' does this on more rivers, with intervals and a report.")
    tables, truths = tables or [], truths or []
    if len(tables) != len(truths):
        raise InputError("Each --table needs its --truth. Give as many of one as of the other.")
    options.keep_inputs([out], [*tables, *truths])
    require_writable(out.parent)
    rivers = [
        {"name": "table-network", "file": str(file), "edges": str(edges)}
        for file, edges in zip(tables, truths, strict=True)
    ]
    scenarios: list[Any] = [*rivers, _EVENTS, _DAYS, "severn-network"]
    if simulated:
        scenarios.append("simulated-river")
    finished = api.run(
        methods=methods or (),
        add=[] if methods else ["var-lingam"],
        scenarios=scenarios,
        thresholds=[threshold],
        replicates=max(simulated, 1),
        seed=seed,
        timeout=timeout,
    )
    table = _comparison(finished)
    write_csv(out, table)
    for name, own in table.groupby("river", sort=False):
        count = len(own) // own["method"].nunique()
        terminal.say(f"{name}: the mean of {count} rivers" if count > 1 else str(name))
        judged = own[own["status"] != "not applicable"]
        if len(judged):
            means = judged.groupby("method", sort=False).mean(numeric_only=True).round(2)
            terminal.show_table(
                HEADER, comparison_rows(means.sort_values("right", ascending=False).reset_index())
            )
        for row in own[own["status"] != "ok"].drop_duplicates("method").itertuples():
            terminal.say(
                f"{row.method}: {row.status}. {row.message.removeprefix('Not applicable: ')}\n"
            )
    terminal.say(f"Each method gave one tree. Wrote every row to {out}")


def _comparison(finished: "Run") -> "pd.DataFrame":
    """Give a row for each river and method. Of the Danube, those without time get the events."""
    import pandas as pd

    from causev.networks.comparison import tally

    plan, rows = finished.findings.plan, []
    for call in finished.results.itertuples():
        events = call.scenario.startswith("danube-network[")
        timed = "time" in plan.methods[call.method].needs
        if call.scenario.startswith(_DAYS) and events == timed:
            continue
        row = {"river": call.pair or "simulated", "method": call.method}
        row["data"] = "events" if events else "all rows"
        if call.status != "skipped" and call.details:
            links, wrong = json.loads(call.details).values()
            kinds = ["right" for link in links if link[2]] + [link[2] for link in wrong]
            row |= tally(kinds, len(links)) | {"auroc": call.auroc if call.status == "ok" else None}
        status = call.status.replace("skipped", "not applicable")
        rows.append(row | {"status": status, "message": call.message})
    return pd.DataFrame(rows)
