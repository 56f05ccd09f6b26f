"""Keep two runs out of one folder, also on a file system that has no locks."""

import errno
import os
import socket
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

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
        try:
            folder.mkdir(parents=True, exist_ok=True)
            stack.enter_context(
                FileLock(folder / ".lock", timeout=0) if has_locks(folder) else _claimed(folder)
            )
        except Timeout:
            raise _in_use(folder) from None
        except OSError as error:
            raise cannot_write(folder, error) from None
        yield


def _in_use(folder: Path, further: str = "") -> InputError:
    return InputError(
        f"Another run is using '{folder}' now. Wait until it ends, or choose another "
        f"--out.{further}"
    )


@contextmanager
def _claimed(folder: Path) -> Iterator[None]:
    """Claim a folder with a file that names this process, unless one names a living other."""
    claim, host = folder / ".claim", socket.gethostname()
    if claim.exists():
        owner, _, number = claim.read_text("utf-8").rpartition(" ")
        if owner == host and number.isdigit() and not _alive(int(number)):
            claim.unlink()
    try:
        with claim.open("x", encoding="utf-8") as file:
            file.write(f"{host} {os.getpid()}")
    except FileExistsError:
        raise _in_use(folder, f" If that run has been killed, delete '{claim}'.") from None
    try:
        yield
    finally:
        claim.unlink(missing_ok=True)


def _alive(process: int) -> bool:
    if sys.platform != "win32":  # There, this signal would end the process.
        try:
            os.kill(process, 0)
        except OSError as error:
            return isinstance(error, PermissionError)
    return True
