"""Write ``report.html``: one file that needs no network."""

from pathlib import Path
from typing import Any

import jinja2

from causev.io.writing import printable, write_text
from causev.plots.style import house_style

from ..summary.findings import Findings
from . import figures, sentences, tables
from .exports import Exports


def write_page(findings: Findings, info: dict[str, Any], folder: Path) -> Path:
    """Write the page with its figures and tables, and return its path."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    exports = Exports(folder)
    with house_style():
        page = environment.get_template("page.html").render(
            findings=findings,
            plan=findings.plan,
            info=info,
            exports=exports,
            figures=figures,
            sentences=sentences,
            tables=tables,
        )
    write_text(folder / "report.html", printable(page))
    exports.finish()
    return folder / "report.html"
