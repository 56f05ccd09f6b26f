"""``causev compare-networks``."""

from pathlib import Path
from typing import Annotated

from typer import Option

import causev
from causev import InputError
from causev.cli import options, terminal
from causev.plugins.registry import NETWORKS


def compare_networks(
    methods: Annotated[
        list[str] | None,
        Option(
            "--method", "-m", metavar="METHOD", help="Repeatable; default: every network method."
        ),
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
    """Compare network methods on simulated and real rivers."""
    import pandas as pd

    from causev.io.writing import require_writable, write_csv
    from causev.networks.files import HEADER, comparison_rows

    from ..networks import recover, rivers

    tables, truths = tables or [], truths or []
    if len(tables) != len(truths):
        raise InputError("Each --table needs its --truth. Give as many of one as of the other.")
    options.keep_inputs([out], [*tables, *truths])
    require_writable(out.parent)
    judges, rows = [causev.get_method(spec) for spec in methods or NETWORKS.names()], []
    for river in rivers(
        simulated, causev.require_integer("seed", seed, 0), list(zip(tables, truths, strict=True))
    ):
        terminal.note(f"Judging the river {river.name}.")
        rows += [
            recover(river, judge, threshold=threshold, seed=seed, timeout=timeout, jobs=1)
            for judge in judges
        ]
    if not rows:
        raise InputError(
            "There is no river to compare on. Add a --table, or some --simulated ones."
        )
    table = pd.DataFrame(rows)
    write_csv(out, table)
    for name, own in table.groupby("river", sort=False):
        count = len(own) // len(judges)
        terminal.say(f"{name}{f': the mean of {count} rivers' * (count > 1)}")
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
