"""Tell the user when numba compiles, and give it somewhere to keep the result."""

import atexit
import functools
import logging
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

logger = logging.getLogger(__name__)

_LOCK_SECONDS = 60


def _writable(folder: Path) -> bool:
    # Only trying tells: on Windows, os.access and tempfile take every folder for writable.
    probe = folder / f".causev-{os.getpid()}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe.touch()
        probe.unlink()
    except OSError:
        return False
    return True


@functools.cache
def cache_folder() -> Path:
    """Return where numba keeps our kernels: a temporary folder if no lasting one is writable."""
    import numba
    from numba.misc.appdirs import AppDirs

    home = AppDirs(appname="numba", appauthor=False).user_cache_dir
    beside = Path(__file__).parents[2] / "extremes" / "__pycache__"
    for folder in filter(None, (numba.config.CACHE_DIR, beside, home)):
        if _writable(Path(folder)):
            return Path(folder)
    os.environ["NUMBA_CACHE_DIR"] = numba.config.CACHE_DIR = tempfile.mkdtemp(prefix="causev-")
    atexit.register(shutil.rmtree, numba.config.CACHE_DIR, ignore_errors=True)
    return Path(numba.config.CACHE_DIR)


@contextmanager
def compiling() -> Iterator[None]:
    """Let one process at a time compile, so that the others find its result in numba's cache.

    A note is logged if anything in the block is compiled.
    """
    from filelock import FileLock
    from numba.core import event

    class Listener(event.Listener):
        announced = False

        def on_start(self, _: Any) -> None:
            if not self.announced:
                self.announced = True
                logger.info("Compiling numerical kernels. This takes some seconds, once.")

        def on_end(self, _: Any) -> None:
            pass

    with ExitStack() as stack:
        with suppress(OSError, NotImplementedError):  # Without the lock, work is only done twice.
            lock = FileLock(cache_folder() / "causev.lock", _LOCK_SECONDS, is_singleton=True)
            stack.enter_context(lock)
        stack.enter_context(event.install_listener("numba:compile", Listener()))
        yield
