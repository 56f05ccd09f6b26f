"""Read the series of a NetCDF file, with xarray."""

import io
import warnings
from pathlib import Path

import numpy as np

from ...core import limits
from ...core.errors import CausevError, InputError, describe
from ...core.options import require_extra
from ..sources.source import SMALLER, NoSeriesError
from .frames import series_of
from .sheet import Sheet, one_series

#: What the format itself writes where no value was.
_UNWRITTEN = 9.9e36


def is_netcdf(content: bytes) -> bool:
    """Tell a NetCDF file, classic or of version 4, by its first bytes."""
    return content.startswith((b"CDF\x01", b"CDF\x02", b"\x89HDF\r\n"))


def netcdf_sheets(content: bytes, path: Path) -> list[Sheet]:
    """Return a sheet for each station and variable."""
    classic = content.startswith(b"CDF")
    require_extra("netcdf", "xarray", *([] if classic else ["h5netcdf", "h5py"]))
    import xarray

    engine = "scipy" if classic else "h5netcdf"
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            xarray.open_dataset(io.BytesIO(content), engine=engine, decode_timedelta=False) as data,
        ):
            size = sum(array.size for array in data.variables.values())
            limits.enforce(size, limits.FILE_CELLS, f"cells in '{path}'", SMALLER)
            frames = series_of(data)
            units = {name: str(data[name].attrs.get("units", "")) for name in frames}
    except CausevError:
        raise
    except Exception as error:  # xarray passes on whatever its engines raise.
        raise InputError(
            f"'{path}' is not a readable NetCDF file ({describe(error)}). Fetch it again."
        ) from None
    frames = {name: frame for name, frame in frames.items() if frame.index.dtype.kind == "M"}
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
