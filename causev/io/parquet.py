"""Read a Parquet file, or a DataFrame, into the same cells as a text file."""

from pathlib import Path

import pandas as pd
import pyarrow
import pyarrow.parquet

from ..core import limits
from ..core.errors import InputError, describe
from .cells import clean_name
from .layout import TEXT, unique_names


def is_parquet(content: bytes) -> bool:
    """Tell a Parquet file by its first bytes."""
    return content[:4] == b"PAR1" and b"\x00" in content


def parquet_cells(content: bytes, path: Path) -> pd.DataFrame:
    """Read the file, once its declared size is known to be within the limits."""
    try:
        file = pyarrow.parquet.ParquetFile(pyarrow.BufferReader(content))
        rows, columns = file.metadata.num_rows, file.metadata.num_columns
        for amount, limit, what in (
            (rows, limits.ROWS, "rows"),
            (columns, limits.COLUMNS, "columns"),
            (rows * columns, limits.FILE_CELLS, "cells"),
        ):
            limits.enforce(amount, limit, f"{what} in '{path}'", "Keep fewer columns or rows.")
        frame = file.read().to_pandas()
    except (pyarrow.ArrowException, OSError) as error:
        raise InputError(f"'{path}' is damaged ({describe(error)}). Save it again.") from None
    if frame.empty:
        raise InputError(f"'{path}' has no rows of values. Check the file.")
    return frame_cells(frame, path)


def frame_cells(frame: pd.DataFrame, path: Path) -> pd.DataFrame:
    """Return numeric columns as floats and the others as text, indexed by row from 1."""
    frame = frame.copy(deep=False)
    if not isinstance(frame.index, pd.RangeIndex):
        frame = frame.reset_index(names=[n or "" for n in frame.index.names], allow_duplicates=True)
    frame.columns = unique_names([clean_name(str(name)) for name in frame.columns], path)
    frame.index = pd.RangeIndex(1, len(frame) + 1)
    return pd.DataFrame({name: _cells(frame[name]) for name in frame})


def _cells(column: pd.Series) -> pd.Series:
    if column.dtype.kind in "iuf":
        return column.astype(float)
    return column.astype(str).astype(TEXT).str.strip().where(column.notna(), "")
