"""Read the series of a NetCDF file, with xarray."""

import re
from io import BytesIO
from typing import Any, cast

import numpy as np
import pandas as pd
import pyarrow as pa

from ...core.options import require_extra
from ...core.runtime import limits
from ..cells.names import clean_name, names_stations
from ..cells.zones import as_zone
from ..refusals import SMALLER, NoSeriesError, decoding
from ..sources.source import Source
from .sheet import Sheet, one_series

#: What the format itself writes where no value was.
_UNWRITTEN = 9.9e36


def netcdf_sheets(source: Source) -> list[Sheet]:
    """Return a sheet for each station and variable."""
    path, classic = source.path, source.content.startswith(b"CDF")
    require_extra("netcdf", "xarray", *([] if classic else ["h5netcdf", "h5py"]))
    import xarray

    how = {"engine": "scipy" if classic else "h5netcdf", "decode_timedelta": False}
    with decoding(path, "NetCDF file"), xarray.open_dataset(BytesIO(source.content), **how) as data:
        size = sum(array.size for array in data.variables.values())
        limits.enforce(size, limits.FILE_CELLS, f"cells in '{path}'", SMALLER)
        frames = {n: f for n, f in series_of(data).items() if f.index.dtype.kind == "M" and f.size}
        units = {name: data[name].attrs.get("units", "") for name in frames}
        frames = {name: frame.where(_is_valid(frame, data[name])) for name, frame in frames.items()}
        since = "".join(str(data[dim].encoding.get("units", "")) for dim in data.dims)
    # xarray has turned the times to UTC. The file's own days and hours are those of its offset.
    offset = re.search(r"since \S+[ T][\d:.]+ ?([-+]\d\d?(:?\d\d)?)$", since)
    zone = offset[1] if offset else ""
    shift = pd.Timedelta(seconds=cast(int, as_zone(zone) or 0))
    frames = {f"{name} ({units[name]})".removesuffix(" ()"): frames[name] for name in frames}
    if not frames:
        fault = f"'{path}' has no series by station on the ordinary calendar"
        raise NoSeriesError(f"{fault}. If it is a grid, select its points with xarray first.")
    return [
        one_series((frame.index + shift).as_unit("s"), values.to_numpy(), station, quantity, zone)
        for quantity, frame in frames.items()
        for station, values in frame.items()
    ]


def _is_valid(frame: pd.DataFrame, array: Any) -> pd.DataFrame:
    """Mark the values that were written, and lie in the declared range. Both are as packed."""
    stored, stated = np.dtype(array.encoding.get("dtype", float)), array.attrs
    packed = (frame - array.encoding.get("add_offset", 0)) / array.encoding.get("scale_factor", 1)
    ends = stated.get("valid_min", -np.inf), stated.get("valid_max", np.inf)
    low, high = stated.get("valid_range", ends)
    valid, judged = frame.abs() < _UNWRITTEN, packed
    if stored.kind in "iu":
        default_fill = np.iinfo(stored).min + 1 if stored.kind == "i" else np.iinfo(stored).max
        if stored.itemsize > 1 and "_FillValue" not in array.encoding:
            valid &= packed.round() != default_fill
        # A range in floats, for values that are stored as whole numbers, is of the unpacked values.
        in_floats = all(isinstance(end, float | np.floating) for end in (low, high))
        judged = frame if in_floats else packed.round()
    return valid & (judged >= low - 1e-6 * abs(low)) & (judged <= high + 1e-6 * abs(high))


def series_of(dataset: Any) -> dict[str, pd.DataFrame]:
    """Return each numeric variable of an xarray Dataset along its time, a column a station."""
    dated = [name for name in dataset.dims if dataset[name].dtype.kind == "M"]
    rows = next(iter(dated or [d for d in dataset.dims if d in ("time", "date", "event")]), None)
    frames = {}
    for name, array in dataset.data_vars.items():
        others = [dim for dim in array.dims if dim != rows]
        wide = [dim for dim in others if array.sizes[dim] > 1] or others[:1]
        measured = array.dtype.kind in "iuf" and not str(name).endswith(("_bnds", "_bounds"))
        if measured and rows in array.dims and len(wide) <= 1:
            values = array.transpose(rows, ...).to_numpy().ravel()
            if values.dtype == "f4":  # 2.36 stays 2.36, rather than 2.3599999.
                values = pa.array(values).cast("string").cast("double").to_numpy()
            table, stations = values.astype(float), _station_names(dataset, wide)
            times = dataset[rows].to_index()
            frames[str(name)] = pd.DataFrame(table.reshape(len(times), -1), times, stations)
    return frames


def _station_names(dataset: Any, dims: list[Any]) -> list[str]:
    """Name the stations by their identifiers, coordinate or places; one may have none."""
    fitting = {str(name): v for name, v in dataset.variables.items() if list(v.dims) == dims}
    marked = [v for v in fitting.values() if v.attrs.get("cf_role") == "timeseries_id"]
    named = [v for name, v in fitting.items() if names_stations(name)]
    own = [v for name, v in fitting.items() if [name] == dims and v.dtype.kind != "f"]
    found = [v for v in (*marked, *named, *own) if len(set(v.to_numpy().ravel())) == v.size]
    if found:
        labels = found[0].to_numpy().ravel().tolist()
        texts = (x.decode(errors="replace") if isinstance(x, bytes) else str(x) for x in labels)
        return list(map(clean_name, texts))
    count = dataset.sizes[dims[0]] if dims else 1
    stated = (str(v) for key, v in dataset.attrs.items() if names_stations(key) and key != "name")
    return [next(stated, "")] if count == 1 else [str(place + 1) for place in range(count)]
