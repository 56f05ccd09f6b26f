"""Keep two runs out of one folder, also on a file system that has no locks."""

import errno
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from filelock import BaseFileLock, FileLock, SoftFileLock, Timeout

from causev import InputError
from causev.io.writing import cannot_write

_NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP)


def has_locks(folder: Path) -> bool:
    """Tell whether files in a folder can be locked. On some network disks they cannot."""
    if sys.platform != "win32":
        import fcntl

        try:
            with (folder / ".lock").open("a") as file:
                fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except OSError as error:
            return error.errno not in _NO_LOCKS
    return True


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keep other runs out of a folder. The lock ends with the process, however that ends."""
    with ExitStack() as stack:
        cure = "Wait until it ends, or choose another --out."
        try:
            folder.mkdir(parents=True, exist_ok=True)
            lock: BaseFileLock = FileLock(folder / ".lock", timeout=0)
            if not has_locks(folder):
                # This waits a moment, in which it frees the claim of a process that has died here.
                lock = SoftFileLock(folder / ".claim", timeout=0.5)
                cure += f" If it has been killed on another machine, delete '{lock.lock_file}'."
            stack.enter_context(lock)
        except Timeout:
            raise InputError(f"Another run is using '{folder}' now. {cure}") from None
        except OSError as error:
            raise cannot_write(folder, error) from None
        yield
