"""Take an xarray object wherever a DataFrame of stations is expected."""

from typing import Any

import pandas as pd

from ..core.errors import InputError
from ..io.cells.names import choose_quantity
from ..io.formats.netcdf import series_of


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
    name = choose_quantity(list(frames), None)
    if name is None:
        raise InputError(f"The Dataset has the variables {', '.join(frames)}. Pass one of them.")
    return frames[name]
