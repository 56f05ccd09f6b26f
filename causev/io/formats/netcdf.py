"""Read the series of a NetCDF file, with xarray."""

import io

import numpy as np

from ...core import limits
from ...core.options import require_extra
from ..refusals import SMALLER, NoSeriesError, decoding
from ..sources.source import Source
from .frames import series_of
from .sheet import Sheet, one_series

#: What the format itself writes where no value was.
_UNWRITTEN = 9.9e36


def netcdf_sheets(source: Source) -> list[Sheet]:
    """Return a sheet for each station and variable."""
    path, classic = source.path, source.head.startswith(b"CDF")
    require_extra("netcdf", "xarray", *([] if classic else ["h5netcdf", "h5py"]))
    import xarray

    engine, content = "scipy" if classic else "h5netcdf", io.BytesIO(source.content)
    with (
        decoding(path, "NetCDF file"),
        xarray.open_dataset(content, engine=engine, decode_timedelta=False) as data,
    ):
        size = sum(array.size for array in data.variables.values())
        limits.enforce(size, limits.FILE_CELLS, f"cells in '{path}'", SMALLER)
        frames = {n: f for n, f in series_of(data).items() if f.index.dtype.kind == "M" and f.size}
        units = {name: data[name].attrs.get("units", "") for name in frames}
    if not frames:
        raise NoSeriesError(
            f"'{path}' has no series by station on the ordinary calendar. If it is a grid, "
            "select its points with xarray first."
        )
    return [
        one_series(
            values.index.to_numpy("M8[s]"),
            np.where(np.abs(values) < _UNWRITTEN, values, np.nan),
            station,
            f"{name} ({units[name]})".removesuffix(" ()"),
        )
        for name, frame in frames.items()
        for station, values in frame.items()
    ]
