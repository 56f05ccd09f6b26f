"""Save the report's figures and tables as files of their own."""

import base64
import re
from contextlib import suppress
from pathlib import Path

from causev.io.writing import write_csv, write_text
from causev.plots.style import save_figure

from ..store.folder import REPORT_FILES
from .figures import Picture
from .markup import to_latex, to_markdown
from .tables import ReportTable


def earlier_files(folder: Path) -> list[Path]:
    """List the figures and tables of an earlier report."""
    with suppress(OSError, ValueError):
        names = (folder / REPORT_FILES).read_text("utf-8").split()
        return [
            folder / n for n in names if re.fullmatch(r"(figures|tables)/[a-z0-9-]+\.[a-z]+", n)
        ]
    return []


class Exports:
    """Writes the files as the page is put together."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._written: list[str] = []

    def picture(self, picture: Picture) -> str:
        """Save a figure as PNG and PDF, and return the PNG in base 64."""
        png, pdf = self._paths("figures", picture.name, ".png", ".pdf")
        save_figure(picture.figure, png)
        picture.figure.set_layout_engine("none")  # The layout is done, and took half of the time.
        save_figure(picture.figure, pdf)
        return base64.b64encode(png.read_bytes()).decode()

    def table(self, table: ReportTable) -> ReportTable:
        """Save a table as CSV, Markdown and LaTeX, and return it."""
        csv, markdown, latex = self._paths("tables", table.name, ".csv", ".md", ".tex")
        write_csv(csv, table.data)
        write_text(markdown, to_markdown(table))
        write_text(latex, to_latex(table))
        return table

    def finish(self) -> None:
        """List the files, so that the next report can remove those that it lacks."""
        write_text(self._folder / REPORT_FILES, "\n".join(self._written) + "\n")

    def _paths(self, subfolder: str, name: str, *suffixes: str) -> list[Path]:
        stem = wanted = f"{subfolder}/{'-'.join(re.findall('[a-z0-9]+', name.lower()))[:80]}"
        number = 1
        while stem + suffixes[0] in self._written:
            number += 1
            stem = f"{wanted}-{number}"
        self._written += [stem + suffix for suffix in suffixes]
        return [self._folder / (stem + suffix) for suffix in suffixes]
