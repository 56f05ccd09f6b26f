"""Find the files behind some paths, in folders and zip archives too."""

import zipfile
from collections.abc import Iterable, Iterator
from functools import partial
from io import BytesIO
from pathlib import Path

from ...core.errors import InputError
from ...core.runtime import limits
from ..refusals import SMALLER, decoding
from ..writing import printable
from .source import Source

_DEEPEST_ARCHIVE = 2


def sources(paths: Iterable[Path]) -> Iterator[Source]:
    """Give each file once, within the limits that hold for a single file."""
    named: dict[Path, Source] = {}
    for given in paths:
        files = [given]
        if given.is_dir():
            inside = (path for path in sorted(given.rglob("*")) if path.is_file())
            files = [p for p in inside if not _hidden(p.relative_to(given).parts)]
            if not files:
                raise InputError(f"The folder '{given}' has no files. Check the path.")
        limits.enforce(len(files), limits.FILES, f"files in '{given}'", SMALLER)
        for path in files:
            named.setdefault(path.resolve(), Source.of(path, path != given))
    _limit(named.values(), "the files")
    while named:  # Each file's bytes are let go once it is read.
        yield from _opened(named.pop(next(iter(named))), 0)


def _limit(some: Iterable[Source], where: str) -> None:
    size = sum(source.size for source in some)
    limits.enforce(size, limits.FILE_BYTES, f"bytes in {where} once unpacked", SMALLER)


def _hidden(parts: Iterable[str]) -> bool:
    return any(part.startswith((".", "__MACOSX", "~$")) and part.strip(".") for part in parts)


def _opened(source: Source, depth: int) -> Iterator[Source]:
    if not source.content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        yield source
        return
    with decoding(source.path, "xlsx workbook or zip archive", "Fetch it again, or unpack it."):
        archive = zipfile.ZipFile(BytesIO(source.content))
    if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
        yield source  # It is an office document.
        return
    listed = sorted(archive.infolist(), key=lambda member: member.filename)
    listed = [m for m in listed if m.filename[-1:] != "/" and not _hidden(m.filename.split("/"))]
    if not listed or depth >= _DEEPEST_ARCHIVE:
        raise InputError(f"The archive '{source.path}' is empty or nested too deeply. Unpack it.")
    limits.enforce(len(listed), limits.FILES, f"files in '{source.path}'", SMALLER)
    members = []
    for member in listed:
        name = printable(member.filename).replace("\\", "/").rpartition("/")[2].replace(":", "_")
        path, found = source.path / (name.strip(".") or "unnamed"), len(listed) > 1 or source.found
        members.append(Source(path, partial(archive.open, member), member.file_size, found))
    _limit(members, f"'{source.path}'")
    while members:
        yield from _opened(members.pop(0), depth + 1)
