"""Fetch a data set's R file once, check it, and read it."""

import logging
import os
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from ..core.errors import InputError, UnavailableError, describe
from ..io.writing import cannot_write

logger = logging.getLogger(__name__)

_Data = TypeVar("_Data")


@dataclass(frozen=True, eq=False)
class DailyData:
    """Daily records with a known answer.

    Attributes
    ----------
    daily : DataFrame
        The series, indexed by date, with NaN for gaps.
    edges : list of (str, str)
        The true links, cause first.
    """

    daily: pd.DataFrame
    edges: list[tuple[str, str]]


def load(title: str, url: str, sha256: str, arrange: Callable[[dict[str, Any]], _Data]) -> _Data:
    """Read an R file from the cache, downloading it if need be, and `arrange` its objects.

    The environment variable ``CAUSEV_DATA`` names the cache folder. A file placed there by hand
    is used as it is.
    """
    import rdata

    path = _fetch(title, url, sha256)
    try:
        with warnings.catch_warnings(action="ignore"):
            return arrange(rdata.read_rda(path))
    except Exception as error:  # rdata passes on whatever its parsers raise.
        raise InputError(
            f"'{path}' is not the {title} data set ({describe(error)}). Delete it, and it will be "
            "downloaded again."
        ) from None


def as_days(seconds: pd.Series) -> pd.DatetimeIndex:
    """Read R's times, which are seconds since 1970."""
    return pd.DatetimeIndex(pd.to_datetime(seconds.to_numpy(), unit="s"), name="date")


def _fetch(title: str, url: str, sha256: str) -> Path:
    import pooch

    folder = Path(os.environ.get("CAUSEV_DATA") or pooch.os_cache("causev")).expanduser()
    path = folder / url.rpartition("/")[2]
    if path.exists():
        return path
    logger.info("Downloading the %s data to '%s'.", title, folder)
    by_hand = f"Download {url} by hand and place it in '{folder}' (CAUSEV_DATA names that folder)."
    pooch.get_logger().setLevel(logging.WARNING)
    try:
        pooch.retrieve(url, f"sha256:{sha256}", path.name, folder)
    except OSError as error:
        if not hasattr(error, "response"):  # Network errors come from requests, and have one.
            raise cannot_write(path, error) from None
        raise UnavailableError(
            f"The {title} data could not be downloaded; you may be offline. {by_hand}"
        ) from None
    except ValueError:
        raise InputError(f"The downloaded {title} data has the wrong checksum. {by_hand}") from None
    return path
