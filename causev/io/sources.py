"""Find the files behind some paths, in folders and zip archives too."""

import io
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from ..core import limits
from ..core.errors import InputError
from .decoding import SMALLER, read_bounded, read_bytes, unpacked
from .writing import printable

_DEEPEST_ARCHIVE = 2


class Source(NamedTuple):
    """A file's content. Its `path` is only for messages and names, and is never opened.

    `found` tells a file that was found in a folder or an archive from one that was named.
    """

    path: Path
    content: bytes
    found: bool = False

    @property
    def stem(self) -> str:
        """The file's name without its endings."""
        name = Path(self.path.name.removesuffix(".gz").removesuffix(".bz2").removesuffix(".xz"))
        return printable(name.stem if name.suffix[1:2].isalpha() else name.name)


def files_in(folder: Path) -> list[Path]:
    """List the files of a folder and of its subfolders, but for hidden ones."""
    paths = sorted(folder.rglob("*"))
    return [
        path for path in paths if path.is_file() and not _hidden(path.relative_to(folder).parts)
    ]


def sources(paths: Iterable[Path]) -> Iterator[Source]:
    """Give each file once, within the limits that hold for a single file."""
    size, seen = 0, set()
    for given in paths:
        files = files_in(given) if given.is_dir() else [given]
        if not files:
            raise InputError(f"The folder '{given}' has no files. Check the path.")
        limits.enforce(len(files), limits.FILES, f"files in '{given}'", SMALLER)
        for path in files:
            if path.resolve() not in seen:
                seen.add(path.resolve())
                for source in _opened(Source(path, read_bytes(path), path != given), 0):
                    size += len(source.content)
                    limits.enforce(
                        size, limits.FILE_BYTES, "bytes in the files once unpacked", SMALLER
                    )
                    yield source


def _hidden(parts: Iterable[str]) -> bool:
    return any(part.startswith((".", "__MACOSX", "~$")) and part.strip(".") for part in parts)


def _opened(source: Source, depth: int) -> Iterator[Source]:
    if not source.content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        yield source
        return
    try:
        archive = zipfile.ZipFile(io.BytesIO(source.content))
        if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
            yield source  # It is an office document.
            return
        members = [
            member
            for member in archive.infolist()
            if not (member.is_dir() or _hidden(member.filename.split("/")))
        ]
        if not members or depth >= _DEEPEST_ARCHIVE:
            raise InputError(
                f"The archive '{source.path}' is empty or nested too deeply. Unpack it."
            )
        limits.enforce(len(members), limits.FILES, f"files in '{source.path}'", SMALLER)
        size = sum(member.file_size for member in members)
        limits.enforce(size, limits.FILE_BYTES, f"bytes in '{source.path}' once unpacked", SMALLER)
        for member in sorted(members, key=lambda member: member.filename):
            name = (
                printable(member.filename).replace("\\", "/").rpartition("/")[2].replace(":", "_")
            )
            path = source.path / (name.strip(".") or "unnamed")
            with archive.open(member) as stream:
                content = unpacked(read_bounded(stream, path), path)
            yield from _opened(Source(path, content, len(members) > 1 or source.found), depth + 1)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(
            f"'{source.path}' is not a readable xlsx workbook or zip archive ({error}). Fetch it "
            "again, or unpack it."
        ) from None
