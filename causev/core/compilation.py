"""Tell the user when numba compiles, and give it somewhere to keep the result."""

import atexit
import logging
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

logger = logging.getLogger(__name__)


def ensure_cache_folder() -> None:
    """Point numba at a temporary folder if neither the install nor the home folder is writable."""
    import numba
    from numba.misc.appdirs import AppDirs

    if numba.config.CACHE_DIR or os.access(Path(__file__).parents[1], os.W_OK):
        return
    folder = Path(AppDirs(appname="numba", appauthor=False).user_cache_dir)
    if not os.access(next(path for path in (folder, *folder.parents) if path.exists()), os.W_OK):
        os.environ["NUMBA_CACHE_DIR"] = numba.config.CACHE_DIR = tempfile.mkdtemp(prefix="causev-")
        atexit.register(shutil.rmtree, numba.config.CACHE_DIR, ignore_errors=True)


@contextmanager
def announce_compilation() -> Iterator[None]:
    """Log a note if anything in the block is compiled rather than read from numba's cache."""
    from numba.core import event

    class Listener(event.Listener):
        announced = False

        def on_start(self, _: Any) -> None:
            if not self.announced:
                self.announced = True
                logger.info("Compiling numerical kernels. This takes a minute or so, once.")

        def on_end(self, _: Any) -> None:
            pass

    ensure_cache_folder()
    with event.install_listener("numba:compile", Listener()):
        yield
