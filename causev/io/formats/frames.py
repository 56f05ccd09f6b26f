"""Read typed tables, from Parquet, pandas or xarray, into the same cells as a text file."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow

from ...core.errors import InputError
from ..cells.columns import Cells, as_cells
from ..cells.kinds import TEXT
from ..cells.names import choose_quantity, clean_name, names_stations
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


def as_frame(data: Any) -> Any:
    """Turn an xarray object into a DataFrame with a column a station. Anything else passes."""
    if not type(data).__module__.startswith("xarray"):
        return data
    frames = series_of(
        data if hasattr(data, "data_vars") else data.to_dataset(name=data.name or "values")
    )
    if not frames:
        raise InputError(
            "The xarray object needs a dimension of time, and at most one of stations."
        )
    if all(frame.shape[1] == 1 for frame in frames.values()):
        return pd.DataFrame({name: frame.iloc[:, 0] for name, frame in frames.items()})
    if (name := choose_quantity(list(frames), None)) is None:
        raise InputError(f"The Dataset has the variables {', '.join(frames)}. Pass one of them.")
    return frames[name]


def series_of(dataset: Any) -> dict[str, pd.DataFrame]:
    """Return each numeric variable of an xarray Dataset along its time, a column a station."""
    dated = [name for name in dataset.dims if dataset[name].dtype.kind == "M"]
    rows = next(iter(dated or [d for d in dataset.dims if d in ("time", "date", "event")]), None)
    frames = {}
    for name, array in dataset.data_vars.items():
        others = [dim for dim in array.dims if dim != rows]
        wide = [dim for dim in others if array.sizes[dim] > 1] or others[:1]
        if (
            rows in array.dims
            and array.dtype.kind in "iuf"
            and len(wide) <= 1
            and not str(name).endswith(("_bnds", "_bounds"))
        ):
            values = array.transpose(rows, ...).to_numpy().reshape(array.sizes[rows], -1)
            if values.dtype == "f4":  # 2.36 stays 2.36, rather than 2.3599999.
                values = (
                    pyarrow.array(values.ravel())
                    .cast("string")
                    .cast("double")
                    .to_numpy()
                    .reshape(values.shape)
                )
            frames[str(name)] = pd.DataFrame(
                values.astype(float), dataset[rows].to_index(), _station_names(dataset, wide)
            )
    return frames


def _station_names(dataset: Any, dims: list[Any]) -> list[str]:
    """Name the stations by their identifiers, coordinate or places; one may have none."""
    fitting = {str(name): v for name, v in dataset.variables.items() if list(v.dims) == dims}
    marked = [v for name, v in fitting.items() if v.attrs.get("cf_role") == "timeseries_id"]
    named = [v for name, v in fitting.items() if names_stations(name)]
    own = [v for name, v in fitting.items() if dims and name == dims[0] and v.dtype.kind != "f"]
    if found := marked or named or own:
        labels = found[0].to_numpy().ravel().tolist()
        return [
            clean_name(x.decode(errors="replace") if isinstance(x, bytes) else str(x))
            for x in labels
        ]
    count = dataset.sizes[dims[0]] if dims else 1
    stated = next(
        (
            str(value)
            for key, value in dataset.attrs.items()
            if names_stations(key) and key != "name"
        ),
        "",
    )
    return [stated] if count == 1 else [str(place + 1) for place in range(count)]
