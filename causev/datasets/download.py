"""The one way in which public data reaches the cache: fetched once, and checked."""

import copy
import functools
import logging
import os
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple, TypeVar
from urllib.parse import urlsplit

import pandas as pd

from ..core.errors import UnavailableError, describe
from ..execution.progress import progress_bar
from ..io.writing import cannot_write

logger = logging.getLogger(__name__)

_Data = TypeVar("_Data")
#: A host that has not answered is left alone for this long, so that a suite waits only once.
_PATIENCE_SECONDS = 120
_silent_since: dict[str, float] = {}
_TIMEOUT_SECONDS = 30
#: The pause before each further attempt, after a fault that may pass.
_PAUSES = (0.5, 2, 6)
_BUSY = (408, 429, 500, 502, 503, 504)


class Remote(NamedTuple):
    """A file's pinned address and SHA-256, and its name in the cache if that is not its own.

    Without a checksum, the caller must check what it reads.
    """

    url: str
    sha256: str | None
    name: str = ""


def fetch(title: str, remotes: Sequence[Remote], by_hand: str = "") -> list[Path]:
    """Return the files' places in the cache, downloading those that it lacks.

    The environment variable ``CAUSEV_DATA`` names the cache folder. A file placed there by hand
    is used as it is. `by_hand` says what to download, if not the address that failed.
    """
    import pooch

    folder = Path(os.environ.get("CAUSEV_DATA") or pooch.os_cache("causev")).expanduser()
    paths = [folder / (remote.name or remote.url.rpartition("/")[2]) for remote in remotes]
    missing = {path: r for path, r in zip(paths, remotes, strict=True) if not path.exists()}
    if missing:
        logger.info("Downloading the %s data to '%s'.", title, folder)
        pooch.get_logger().setLevel(logging.WARNING)
    with progress_bar("Files", len(missing), len(missing) > 1) as advance:
        for path, remote in missing.items():
            fault = _download(remote, path)
            if fault:
                raise UnavailableError(
                    f"The {title} data could not be downloaded: {fault}. Download "
                    f"{by_hand or remote.url} by hand and place it in '{folder}' "
                    "(CAUSEV_DATA names that folder)."
                )
            advance(1)
    return paths


def _download(remote: Remote, path: Path) -> str:
    """Store a file whole or not at all, and return what went wrong, if anything."""
    import requests

    host, offline = urlsplit(remote.url).netloc, "you may be offline"
    if host in _silent_since and time.monotonic() < _silent_since[host] + _PATIENCE_SECONDS:
        return offline
    try:
        _retrieve(remote, path)
    except requests.HTTPError as error:
        return f"the server answers with status {error.response.status_code}"
    except requests.exceptions.ChunkedEncodingError:
        return "the connection was cut"
    except requests.RequestException as error:
        if isinstance(error, requests.Timeout):
            _silent_since[host] = time.monotonic()
        return offline
    except OSError as error:
        raise cannot_write(path, error) from None
    except ValueError:
        return "the file has the wrong checksum"
    return ""


def _retrieve(remote: Remote, path: Path) -> None:
    import pooch
    import requests

    checksum = remote.sha256 and f"sha256:{remote.sha256}"
    downloader = pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS)
    for pause in *_PAUSES, None:
        try:
            pooch.retrieve(remote.url, checksum, path.name, path.parent, downloader=downloader)
            return
        except requests.RequestException as error:
            if pause is None or not _may_pass(error):
                raise
            time.sleep(pause)


def _may_pass(error: Any) -> bool:
    """Tell whether the server was busy or dropped the connection, and is not out of reach."""
    from urllib3.exceptions import ProtocolError

    if error.response is not None:
        return error.response.status_code in _BUSY
    return any(isinstance(cause, ProtocolError) for cause in error.args)


@contextmanager
def reading(title: str, path: Path) -> Iterator[None]:
    """Blame whatever goes wrong in a block on a file in the cache."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except Exception as error:  # A parser may raise anything.
        raise UnavailableError(
            f"'{path}' is not the {title} data set ({describe(error)}). Delete it, and it will be "
            "downloaded again."
        ) from None


def load(
    title: str, url: str, sha256: str | None, arrange: Callable[[dict[str, Any]], _Data]
) -> _Data:
    """Fetch an R file, and `arrange` its objects."""
    (path,) = fetch(title, [Remote(url, sha256)])
    with reading(title, path):
        return arrange(copy.deepcopy(_r_objects(path.read_bytes())))


@functools.lru_cache(32)
def _r_objects(content: bytes) -> dict[str, Any]:
    """Parse an R file. That takes up to seconds, and several scenarios may share one file."""
    import rdata

    return rdata.conversion.convert(rdata.parser.parse_data(content, extension=".rda"))


def as_days(seconds: pd.Series) -> pd.DatetimeIndex:
    """Read R's times, which are seconds since 1970."""
    return pd.DatetimeIndex(pd.to_datetime(seconds.to_numpy(), unit="s"), name="date")
