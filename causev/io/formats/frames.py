"""Read typed tables, from Parquet, R or pandas, into the same cells as a text file."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...core.errors import InputError, unknown_name
from ..cells.columns import Cells, as_cells
from ..cells.kinds import TEXT
from ..cells.names import clean_name
from ..refusals import decoding, require_size
from ..sources.source import Source
from .sheet import unique_names


def parquet_cells(source: Source) -> Cells:
    """Read the file, once its declared size is known to be within the limits."""
    import pyarrow.parquet

    with decoding(source.path, "Parquet file", "Save it again."):
        file = pyarrow.parquet.ParquetFile(pyarrow.BufferReader(source.content))
        require_size(file.metadata.num_rows, file.metadata.num_columns, source.path)
        frame = file.read().to_pandas()
    return frame_cells(frame, source.path)


def r_cells(source: Source, name: str | None) -> Cells:
    """Read the named table, or the only one."""
    import rdata

    path, ending = source.path, ".rda" if source.content.startswith(b"RD") else ".rds"
    classes = {**rdata.conversion.DEFAULT_CLASS_MAP, "Date": _dates, "POSIXct": _times}
    with decoding(path, "R file", "Save it with write.csv."):
        parsed = rdata.parser.parse_data(source.content, extension=ending)
        tables = dict(_tables(rdata.conversion.convert(parsed, classes), ""))
    chosen = [key for key in tables if name in (None, key, key.rpartition("$")[2])]
    if name is not None and not chosen:
        raise unknown_name("table", name, tables)
    if len(chosen) != 1:
        listing = f"the tables {', '.join(chosen[:20])}. Choose with --sheet" if chosen else ""
        raise InputError(f"'{path}' has {listing or 'no data frame or matrix. Save one in it'}.")
    frame = tables[chosen[0]]
    return frame_cells(frame.reset_index(drop=frame.index.dtype.kind in "iu"), path)


def _dates(days: Any, attributes: Mapping[str, Any]) -> Any:
    return pd.to_datetime(np.ma.filled(np.ma.asarray(days, float), np.nan), unit="D")


def _times(seconds: Any, attributes: Mapping[str, Any]) -> Any:
    zone = str(next(iter(attributes.get("tzone", [""])))) or "UTC"
    return pd.to_datetime(np.asarray(seconds, float), unit="s", utc=True).tz_convert(zone)


def _tables(value: Any, name: str) -> Iterator[tuple[str, pd.DataFrame]]:
    if isinstance(value, pd.DataFrame):
        yield name, value
    elif isinstance(value, Mapping):
        for key, inner in value.items():
            yield from _tables(inner, f"{name}${key}".lstrip("$"))
    elif getattr(value, "ndim", 0) == 2:  # A matrix comes as an xarray object if it has names.
        plain, places = isinstance(value, np.ndarray), range(1, value.shape[1] + 1)
        yield name, pd.DataFrame(value, columns=places) if plain else value.to_pandas()


def frame_cells(frame: pd.DataFrame, path: Path) -> Cells:
    """Return numeric columns as floats and the others as text, indexed by row from 1."""
    if frame.empty:
        raise InputError(f"'{path}' has no rows of values. Check the file.")
    require_size(len(frame), frame.shape[1], path)
    if not isinstance(frame.index, pd.RangeIndex):
        frame = frame.reset_index(names=[n or "" for n in frame.index.names], allow_duplicates=True)
    names = unique_names([clean_name(str(name)) for name in frame.columns])
    return as_cells({name: _cells(frame.iloc[:, n]).array for n, name in enumerate(names)})


def _cells(column: pd.Series) -> pd.Series:
    if column.dtype.kind in "iuf":
        return column.astype(float)
    if isinstance(column.dtype, np.dtype) and column.dtype.kind == "M" and not column.hasnans:
        return column
    return column.astype(str).astype(TEXT).str.strip().where(column.notna(), "")
