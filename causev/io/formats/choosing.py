"""Tell a file's format by its content, whatever its name."""

import re
from dataclasses import replace

from ..options import Options
from ..sources.source import Source
from . import frames, ghcn, netcdf, r_data, services, workbooks
from .sheet import Sheet
from .text import text_sheets


def sheets_of(source: Source, options: Options) -> list[Sheet]:
    """Read a file's tables. Only a file of several stations or quantities has more than one."""
    path, head, sheet, encoding = source.path, source.head, options.sheet, options.encoding
    if frames.is_parquet(head):
        return [Sheet(frames.parquet_cells(source.content, path))]
    if r_data.is_r_data(head):
        return [Sheet(r_data.r_cells(source.content, path, sheet))]
    if netcdf.is_netcdf(head):
        return netcdf.netcdf_sheets(source.content, path)
    if workbooks.is_workbook(head):
        return text_sheets(as_text(source, sheet), replace(options, encoding=None, separator="\t"))
    if kind := services.markup_of(source):
        return services.service_sheets(source.text(encoding), kind, path)
    if ghcn.is_ghcn(re.sub(rb"[^ -~]", b"", head[:1_200]).decode()):
        return ghcn.ghcn_sheets(source.text(encoding), path)
    return text_sheets(source, options)


def as_text(workbook: Source, sheet: str | None) -> Source:
    """Write a worksheet as text with tabs, so that it is read as any text is."""
    rows = workbooks.worksheet_rows(workbook.content, workbook.path, sheet)
    width = max(map(len, rows), default=0)
    lines = (
        "\t".join(
            re.sub(r"[\t\r\n\0]", " ", cell).lstrip(' "')
            for cell in row + [""] * (width - len(row))
        )
        for row in rows
    )
    return Source.holding("\n".join(lines).encode(), workbook.path)
