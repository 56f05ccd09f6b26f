"""What the trained control is told of a sample: each variable alone, and never a pair of values."""

import hashlib

import numpy as np

LEVELS = (0, 0.001, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99, 0.999, 1)
_STORED = "<f4"


def describe_margins(x: np.ndarray, y: np.ndarray) -> bytes:
    """Pack the cause's standardised quantiles, location and log scale, and then the effect's."""
    complete = ~np.isnan(x + y)
    values = np.sort([x[complete], y[complete]])
    if values.shape[1] < 2:
        return b""
    places = np.round(np.multiply(LEVELS, values.shape[1] - 1)).astype(int)
    with np.errstate(all="ignore"):
        median, scale = values[:, [values.shape[1] // 2]], values.std(axis=1, keepdims=True)
        columns = [(values[:, places] - median) / scale, median / scale, np.log(scale)]
        return np.hstack(columns).astype(_STORED).tobytes()


def unpack_margins(packed: list[bytes]) -> np.ndarray:
    """Return an array by sample, variable and number, with NaN for what is not finite."""
    numbers = np.frombuffer(b"".join(packed), _STORED).reshape(len(packed), 2, -1).astype(float)
    return np.where(np.isfinite(numbers), numbers, np.nan)


def margins_checksum(packed: bytes) -> str:
    """Name a sample by its margins, in text that no spreadsheet takes for a number."""
    return "m" + hashlib.sha256(packed).hexdigest()[:12] if packed else ""
