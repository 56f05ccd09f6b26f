"""GHCN-Daily's .dly files: fixed width, with a row for each month and element."""

import logging
import re
from pathlib import Path

import numpy as np

from ...core.errors import InputError
from ..cells.times import calendar_days
from .sheet import Sheet, one_series

logger = logging.getLogger(__name__)

_UNITS = {
    "PRCP": "0.1 mm",
    "TMAX": "0.1 °C",
    "TMIN": "0.1 °C",
    "TAVG": "0.1 °C",
    "SNOW": "mm",
    "SNWD": "mm",
}
_START, _DAYS, _WIDTH = 21, 31, 8
_END = _START + _DAYS * _WIDTH


def is_ghcn(head: str) -> bool:
    """Tell such a file by its first line."""
    return bool(re.match(r"\s*[A-Z]{2}[\w-]{9}\d{6}[A-Z][A-Z\d*]{3}([ \d-]{4}\d...){27}", head))


def ghcn_sheets(text: str, path: Path) -> list[Sheet]:
    """Read each element. Every row has 31 days, of which those beyond the record are padding."""
    rows = [line.strip().ljust(_END)[:_END] for line in text.splitlines() if line.strip()]
    grid = np.frombuffer("".join(rows).encode("ascii", "replace"), np.uint8).reshape(-1, _END)
    slots = grid[:, _START:].reshape(len(grid), _DAYS, _WIDTH)
    try:
        values, year, month = (
            _integers(slots[..., :5]),
            _integers(grid[:, 11:15]),
            _integers(grid[:, 15:17]),
        )
    except ValueError:
        raise InputError(f"'{path}' is a damaged GHCN-Daily file. Fetch it again.") from None
    days = calendar_days(
        *np.broadcast_arrays(year[:, None], month[:, None], np.arange(1, _DAYS + 1))
    )
    keys, parts = np.array([row[:11] + row[17:21] for row in rows]), []
    for key in dict.fromkeys(keys.tolist()):
        own = (keys == key)[:, None] & ~np.isnat(days)
        if (observed := days[own & (values != -9999)]).size:
            own &= (days >= observed.min()) & (days <= observed.max())
            known = np.where(values[own] == -9999, np.nan, values[own])
            element = key[11:]
            quantity = f"{element} ({_UNITS[element]})" if element in _UNITS else element
            parts.append(one_series(days[own].astype("M8[s]"), known, key[:11], quantity))
    if doubted := np.count_nonzero(slots[..., 6] != ord(" ")):
        logger.warning(
            "'%s': %d values failed a quality check of GHCN's, and are kept.", path, doubted
        )
    return parts


def _integers(characters: np.ndarray) -> np.ndarray:
    """Read right-aligned whole numbers along the last axis."""
    digits = characters - np.uint8(ord("0"))
    minus = characters == ord("-")
    if not ((digits <= 9) | minus | (characters == ord(" "))).all() or (digits[..., -1] > 9).any():
        raise ValueError
    sizes = np.where(digits <= 9, digits, 0) @ 10 ** np.arange(characters.shape[-1])[::-1]
    return np.where(minus.any(axis=-1), -sizes, sizes)
