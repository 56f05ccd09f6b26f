"""Tell a file's format by its content, whatever its name."""

import re
from dataclasses import replace

from ..options import Options
from ..sources.source import Source
from . import frames, ghcn, netcdf, services, workbooks
from .sheet import Sheet
from .text import text_sheets

PARQUET, WORKBOOK = rb"(?s)PAR1.*\0", rb"\xd0\xcf\x11\xe0|PK\x03\x04"
_R_DATA, _NETCDF = rb"RD[XA][23]\n|X\n\0\0\0", rb"CDF[\x01\x02]|\x89HDF\r\n"


def sheets_of(source: Source, options: Options) -> list[Sheet]:
    """Read a file's tables. Only a file of several stations or quantities has more than one."""
    if re.match(PARQUET, source.head):
        return [Sheet(frames.parquet_cells(source))]
    if re.match(_R_DATA, source.head):
        return [Sheet(frames.r_cells(source, options.sheet))]
    if re.match(_NETCDF, source.head):
        return netcdf.netcdf_sheets(source)
    if re.match(WORKBOOK, source.head):
        text = workbooks.as_text(source, options.sheet)
        return text_sheets(text, replace(options, encoding=None, separator="\t"))
    kind = services.markup_of(source)
    if kind:
        return services.service_sheets(source.text(options.encoding), kind, source.path)
    if ghcn.is_ghcn(source.head):
        return ghcn.ghcn_sheets(source.text(options.encoding), source.path)
    return text_sheets(source, options)
