"""Tell a file's format by its content, whatever its name."""

import re
from dataclasses import replace

from ..options import Options
from ..sidecar import stored_units
from ..sources.source import Source
from . import frames, ghcn, netcdf, services, workbooks
from .sheet import Sheet
from .text import text_sheets

PARQUET, WORKBOOK = rb"(?s)PAR1.*\0", rb"\xd0\xcf\x11\xe0|PK\x03\x04"
_R_DATA, _NETCDF = rb"RD[XA][23]\n|X\n\0\0\0", rb"CDF[\x01\x02]|\x89HDF\r\n"


def sheets_of(source: Source, options: Options) -> list[Sheet]:
    """Read a file's tables. Only a file of several stations or quantities has more than one."""
    if re.match(PARQUET, source.content):
        return [Sheet(frames.parquet_cells(source))]
    if re.match(_R_DATA, source.content):
        return [Sheet(frames.r_cells(source, options.sheet))]
    if re.match(_NETCDF, source.content):
        return netcdf.netcdf_sheets(source)
    if re.match(WORKBOOK, source.content):
        text = workbooks.as_text(source, options.sheet)
        return text_sheets(text.encode(), source.path, replace(options, separator="\t"))
    kind = services.markup_of(source)
    if kind:
        return services.service_sheets(source.text(options.encoding), kind, source.path)
    if ghcn.is_ghcn(source.content):
        return ghcn.ghcn_sheets(source.text(options.encoding), source.path)
    sheets = text_sheets(source.utf8(options.encoding), source.path, options)
    units = stored_units(source)
    return [replace(sheet, units=units or sheet.units) for sheet in sheets]
