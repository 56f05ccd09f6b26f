"""Write ``report.html``: one file that needs no network."""

from pathlib import Path
from typing import Any

import pandas as pd

from causev.io.writing import write_text
from causev.plots.page import render
from causev.plots.style import house_style

from ..summary.findings import Findings
from . import (
    answer,
    contrasts,
    dependence,
    figures,
    focus,
    heat,
    options,
    paper,
    rivers,
    sentences,
    tables,
    transfer,
    tuning,
)
from .exports import Exports


def write_page(
    findings: Findings, differences: pd.DataFrame, info: dict[str, Any], folder: Path
) -> None:
    """Write the page with its figures and tables."""
    exports = Exports(folder)
    for ranking in findings.rankings:
        table = paper.table(findings, ranking)
        if table:
            exports.table(tables.with_rows(table, findings))
    with house_style():
        page = render(
            Path(__file__).with_name("page.html"),
            findings=findings,
            plan=findings.plan,
            info=info,
            differences=differences,
            answer=answer,
            contrasts=contrasts,
            dependence=dependence,
            transfer=transfer,
            exports=exports,
            figures=figures,
            focused=focus.find(findings),
            heat=heat,
            options=options,
            rivers=rivers,
            tuning=tuning,
            sentences=sentences,
            tables=tables,
        )
    write_text(folder / "report.html", page)
    exports.finish()
