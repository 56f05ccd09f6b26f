"""Read the data frame or matrix of an R file, .rda or .rds."""

import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...core import limits
from ...core.errors import InputError, describe, unknown_name
from .frames import frame_cells


def is_r_data(content: bytes) -> bool:
    """Tell an R file by its first bytes, once it is unpacked."""
    return content.startswith((b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n", b"X\n\0\0\0"))


def r_cells(content: bytes, path: Path, name: str | None) -> pd.DataFrame:
    """Read the named table, or the only one."""
    import rdata

    classes = {**rdata.conversion.DEFAULT_CLASS_MAP, "Date": _dates, "POSIXct": _times}
    try:
        with warnings.catch_warnings(action="ignore"):
            ending = ".rda" if content.startswith(b"RD") else ".rds"
            parsed = rdata.parser.parse_data(content, extension=ending)
            tables = dict(_tables(rdata.conversion.convert(parsed, classes), ""))
    except Exception as error:  # rdata passes on whatever its parsers raise.
        raise InputError(
            f"'{path}' is not a readable R file ({describe(error)}). Save it with write.csv."
        ) from None
    chosen = [key for key in tables if name in (None, key, key.rpartition("$")[2])]
    if name is not None and not chosen:
        raise unknown_name("table", name, tables)
    if len(chosen) != 1:
        listing = f"the tables {', '.join(chosen[:20])}. Choose with --sheet" if chosen else ""
        raise InputError(f"'{path}' has {listing or 'no data frame or matrix. Save one in it'}.")
    frame = tables[chosen[0]]
    limits.enforce(
        frame.size, limits.FILE_CELLS, f"cells in '{path}'", "Keep fewer columns or rows."
    )
    return frame_cells(frame.reset_index(drop=frame.index.dtype.kind in "iu"))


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
    elif getattr(value, "ndim", 0) == 2:
        named = hasattr(value, "to_pandas")
        yield (
            name,
            value.to_pandas() if named else pd.DataFrame(value).rename(columns=lambda n: n + 1),
        )
