"""Save the report's figures and tables as files of their own."""

import re
from contextlib import suppress
from pathlib import Path

from causev.io.writing import write_csv, write_text
from causev.plots.style import save_png_and_pdf

from ..store.folder import REPORT_FILES
from ..summary.findings import Findings
from .blocks import Image
from .figures import Picture
from .markup import markdown_text, to_latex, to_markdown
from .tables import ReportTable, with_rows

#: How the names start of the figures and tables that a paper needs.
_FOR_A_PAPER = re.compile(
    r"tables/(paper-|thresholds-|focus-(?!parts-)|gains-)"
    r"|figures/(contrasts$|flaw|focus-|options-|thresholds-|map$)"
)
_ENDINGS = {"figures": (".pdf", ".png"), "tables": (".tex", ".csv", ".md")}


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

    def __init__(self, folder: Path, findings: Findings) -> None:
        self._folder, self._findings = folder, findings
        #: The caption of each figure and table, by its files' path without their ending.
        self._captions: dict[str, str] = {}

    def picture(self, picture: Picture | None, narrow: bool = False) -> Image | None:
        """Save a figure as PNG and PDF, and return it for the page."""
        if picture is None:
            return None
        pdf, png = self._paths("figures", picture.name, picture.caption)
        return Image(save_png_and_pdf(picture.figure, png, pdf), picture.caption, narrow)

    def table(self, table: ReportTable | None) -> ReportTable | None:
        """Save a table as CSV, Markdown and LaTeX, and return it with each method's rows."""
        if table is None:
            return None
        table = with_rows(table, self._findings)
        latex, csv, markdown = self._paths("tables", table.name, table.caption)
        write_csv(csv, table.data)
        write_text(markdown, to_markdown(table))
        write_text(latex, to_latex(table))
        return table

    def for_a_paper(self) -> dict[str, str]:
        """Give the caption of each of the few files that a paper needs, by its path."""
        stems = filter(_FOR_A_PAPER.match, self._captions)
        return {_files(stem)[0]: self._captions[stem] for stem in stems}

    def finish(self) -> None:
        """Write each folder's index, and list the files, for the next report to remove."""
        written = [file for stem in self._captions for file in _files(stem)]
        for subfolder in _ENDINGS:
            written.append(f"{subfolder}/index.md")
            write_text(self._folder / written[-1], self._index(subfolder))
        write_text(self._folder / REPORT_FILES, "\n".join(written) + "\n")

    def _index(self, subfolder: str) -> str:
        stems = [stem for stem in self._captions if stem.startswith(subfolder)]
        first = list(filter(_FOR_A_PAPER.match, stems))
        sections = {"For a paper": first, "The rest": [s for s in stems if s not in first]}
        lines = [f"# The report's {subfolder}"]
        for heading, listed in sections.items():
            if listed:
                lines += ["", f"## {heading}", ""]
            for stem in listed:
                names = (Path(file).name for file in _files(stem))
                links = ", ".join(f"[{name}]({name})" for name in names)
                lines.append(f"- {links}: {markdown_text(self._captions[stem])}")
        return "\n".join(lines) + "\n"

    def _paths(self, subfolder: str, name: str, caption: str) -> list[Path]:
        stem = wanted = f"{subfolder}/{'-'.join(re.findall('[a-z0-9]+', name.lower()))[:80]}"
        number = 1
        while stem in self._captions:
            number += 1
            stem = f"{wanted}-{number}"
        self._captions[stem] = caption
        return [self._folder / file for file in _files(stem)]


def _files(stem: str) -> list[str]:
    return [stem + ending for ending in _ENDINGS[stem.partition("/")[0]]]
