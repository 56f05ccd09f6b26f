"""Write files whole or not at all, with users' text kept as text."""

import logging
import os
import re
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..core.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

logger = logging.getLogger(__name__)

#: A spreadsheet takes a cell that starts with one of these for a formula.
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a temporary path whose file replaces `path` if the block succeeds."""
    temporary = path.with_name(f".{path.stem}.{os.getpid()}{path.suffix}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        temporary.unlink(missing_ok=True)  # A killed process may have had this one's number.
        yield temporary
        _replace(temporary, path)
    except OSError as error:
        raise cannot_write(path, error) from None
    finally:
        with suppress(OSError):
            temporary.unlink()


@contextmanager
def staged(folder: Path, outdated: Iterable[Path] = ()) -> Iterator[Path]:
    """Give a hidden folder, whose files move into `folder` once all of them are written.

    The `outdated` files that none of them replaces are then removed.
    """
    aside = folder / f".causev-new-{os.getpid()}"
    try:
        aside.mkdir(parents=True, exist_ok=True)
        yield aside
        files = {folder / new.relative_to(aside): new for new in aside.rglob("*") if new.is_file()}
        for target in files:
            if not target.parent.resolve().is_relative_to(folder.resolve()):
                raise InputError(
                    f"'{target.parent}' is a link that leads out of '{folder}'. Remove the link."
                )
            target.parent.mkdir(parents=True, exist_ok=True)
            if target.is_dir():
                raise InputError(f"Cannot write '{target}', which is a folder. Move it away.")
        for target, path in files.items():
            _replace(path, target)
    except OSError as error:
        raise cannot_write(folder, error) from None
    except InputError as error:
        raise InputError(str(error).replace(str(aside), str(folder))) from None
    finally:
        shutil.rmtree(aside, ignore_errors=True)
    for path in set(outdated) - set(files):
        with suppress(OSError):
            if not path.parent.resolve().is_relative_to(folder.resolve()):
                continue
            path.unlink()
            if path.parent != folder:
                path.parent.rmdir()


def _replace(temporary: Path, path: Path) -> None:
    try:
        temporary.replace(path)
    except PermissionError:
        # Windows cannot replace a file that a spreadsheet has open. That must not lose the work.
        if not path.is_file():
            raise
        beside = temporary.replace(path.with_name(f"{path.stem}.new{path.suffix}"))
        note = "'%s' is open in another program and is now out of date. The new one is '%s'."
        logger.warning(f"{note} Close it, and repeat the command.", path, beside.name)


def require_writable(folder: Path) -> None:
    """Find out before a long computation, not after it, that a folder cannot be written."""
    with staged(folder):
        pass


def cannot_write(path: Path, error: Exception) -> InputError:
    """Build the error for a full disk, or a place that cannot be written."""
    return InputError(
        f"Cannot write '{path}': {getattr(error, 'strerror', None) or error}. If the disk is full, "
        "free some space and repeat the command; otherwise choose a place that you can write to."
    )


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 text."""
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8", errors="replace")


def write_bytes(path: Path, content: bytes) -> None:
    """Write a file as it is."""
    with replacing(path) as temporary:
        temporary.write_bytes(content)


def write_csv(path: Path, frame: "pd.DataFrame") -> None:
    """Write a table, with an apostrophe before any text that a spreadsheet would calculate."""
    frame = frame.copy(deep=False)
    for name in [name for name in frame if frame[name].dtype.kind == "O"]:
        frame[name] = frame[name].map(_as_text)
    with replacing(path) as temporary:
        frame.rename(columns=_as_text).to_csv(temporary, index=False, lineterminator="\n")


def _as_text(cell: Any) -> Any:
    if not isinstance(cell, str):
        return cell
    return f"'{printable(cell)}" if cell.startswith(FORMULA_STARTS) else printable(cell)


def printable(text: str) -> str:
    """Replace the characters that a terminal would obey, or that XML or UTF-8 forbids."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", "\ufffd", text)
