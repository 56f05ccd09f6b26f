"""One file's bytes, which are unpacked and decoded a piece at a time."""

import bz2
import codecs
import gzip
import logging
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cached_property, partial
from io import BytesIO
from pathlib import Path
from typing import Any

import numpy as np

from ...core.errors import InputError
from ...core.runtime import limits
from ..refusals import SMALLER, NoSeriesError
from ..writing import printable

logger = logging.getLogger(__name__)

_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
    "utf-8-sig": (codecs.BOM_UTF8,),
}
_PACKED = rb"(?P<gzip>\x1f\x8b)|(?P<bzip2>BZh[1-9]1AY)|(?P<xz>\xfd7zXZ)"
_UNPACKERS: dict[str, Any] = {"gzip": gzip.open, "bzip2": bz2.open, "xz": lzma.open}
PIECE = 1 << 21
_DAMAGE = OSError, EOFError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.error


def count(piece: bytes, character: str) -> int:
    """Count a character, several times as fast as ``bytes.count`` does."""
    return int(np.count_nonzero(np.frombuffer(piece, np.uint8) == ord(character)))


@dataclass(frozen=True, eq=False)
class Source:
    """A file. Its `path` is for messages and names, and only `opener` opens it.

    `found` tells a file that was found in a folder or an archive from one that was named.
    """

    path: Path
    opener: Callable[[], Any]
    size: int
    found: bool = False

    @classmethod
    def of(cls, path: Path, found: bool = False) -> "Source":
        """Name a file on disk. A pipe is read at once, as it can be read only once."""
        try:
            if not path.is_file():
                return cls.holding(path.read_bytes(), path)
            return cls(path, partial(path.open, "rb"), path.stat().st_size, found)
        except OSError as error:
            raise InputError(f"Cannot read '{path}': {error.strerror}. Check the path.") from None

    @classmethod
    def holding(cls, content: bytes, path: Path) -> "Source":
        """Wrap some bytes."""
        return cls(path, partial(BytesIO, content), len(content))

    @property
    def stem(self) -> str:
        """The file's name without its endings."""
        name = Path(re.sub(r"(?<=.)\.(gz|bz2|xz)$", "", self.path.name))
        return printable(name.stem if name.suffix[1:2].isalpha() else name.name)

    @cached_property
    def head(self) -> bytes:
        """The first piece, which is all of a small file."""
        return next(self._unpacked(), b"")

    @property
    def is_small(self) -> bool:
        """Whether the first piece is the only one."""
        return len(self.head) < PIECE

    def pieces(self) -> Iterator[bytes]:
        """Give the bytes, with gzip, bzip2 or xz undone."""
        return iter([self.head]) if self.is_small else self._unpacked()

    @cached_property
    def content(self) -> bytes:
        """All the bytes. They are counted first, so that a small file cannot fill the memory."""
        sum(map(len, self.pieces()))
        return b"".join(self.pieces())

    def _unpacked(self) -> Iterator[bytes]:
        size, kind, what = 0, "", f"bytes in '{self.path}'"
        limits.enforce(self.size, limits.FILE_BYTES, what, SMALLER)
        try:
            with ExitStack() as stack:
                stream = stack.enter_context(self.opener())
                packed = re.match(_PACKED, stream.read(8))
                stream.seek(0)
                kind = str(packed.lastgroup) if packed else ""
                if kind:
                    stream = stack.enter_context(_UNPACKERS[kind](stream))
                # Asking a small file for a whole piece would set that much memory aside.
                wanted = PIECE if kind else min(PIECE, self.size + 1)
                for piece in iter(partial(stream.read, wanted), b""):
                    size += len(piece)
                    limits.enforce(size, limits.FILE_BYTES, f"{what} once unpacked", SMALLER)
                    yield piece
        except _DAMAGE as error:
            reason = not kind and getattr(error, "strerror", None)
            if reason:
                raise InputError(f"Cannot read '{self.path}': {reason}. Check the path.") from None
            fault = f"'{self.path}' is a damaged {kind or 'zip'} file ({error})"
            raise InputError(f"{fault}. Fetch it again.") from None

    def lines(self, encoding: str | None = None) -> Iterator[bytes]:
        """Give the text as UTF-8, in pieces of whole lines that end in LF or in CRLF."""
        rest = b""
        for piece in self._in_utf8(encoding):
            if b"\0" in piece:
                fault = f"'{self.path}' is not a text file"
                raise NoSeriesError(f"{fault}. Save it as CSV, xlsx or Parquet.")
            end = (piece.rfind(b"\n") + 1) or (piece.rfind(b"\r", 0, -1) + 1)
            if self.is_small or not end:
                whole, rest = b"", rest + piece
            else:
                whole, rest = rest + memoryview(piece)[:end], piece[end:]
            if b'"' in whole and count(whole, '"') % 2 and len(whole) < 1.5 * PIECE:
                end = whole.rfind(b"\n", 0, whole.rfind(b'"')) + 1  # A cell may go on.
                whole, rest = whole[:end], whole[end:] + rest
            limits.enforce(len(rest), 16 * PIECE, f"bytes in a line of '{self.path}'", SMALLER)
            if whole:
                yield self._tidy(whole)
        rest = rest.removesuffix(b"\x1a")
        if rest:
            yield self._tidy(rest)

    def _in_utf8(self, encoding: str | None) -> Iterator[bytes]:
        name = next((name for name, mark in _MARKS.items() if self.head.startswith(mark)), encoding)
        for order, zeros in ("le", self.head[1:2000:2]), ("be", self.head[:2000:2]):
            name = name or (f"utf-16-{order}" if zeros.count(0) > 0.6 * len(zeros) else None)
        if name is None:
            yield from self.pieces()
            return
        try:
            b"a".decode(name, "ignore")
            yield from (text.encode() for text in codecs.iterdecode(self.pieces(), name))
        except LookupError:
            raise InputError(f"Unknown encoding '{name}'. Try cp1252, cp1250 or utf-8.") from None
        except UnicodeError as error:
            cure = "Name its code page with --encoding, or save it as UTF-8."
            raise InputError(f"Cannot decode '{self.path}' ({error}). {cure}") from None

    def _tidy(self, piece: bytes) -> bytes:
        if not piece.isascii():
            try:
                text = piece.decode()
            except UnicodeDecodeError:
                text = piece.decode("cp1252", "replace")
                self._guessed  # noqa: B018 - it warns once
            piece = text.replace("\ufeff", "").encode()
        piece += b"" if piece.endswith(b"\n") else b"\n"
        codes = np.frombuffer(piece, np.uint8)
        if b"\r" in piece and (codes[np.flatnonzero(codes == ord("\r")) + 1] != ord("\n")).any():
            return piece.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        return piece

    @cached_property
    def _guessed(self) -> None:
        if b"GRDC" not in self.head[:2000]:  # That agency writes this code page.
            # Digits are the same in every code page, so only names can come out wrong.
            cure = "If names look wrong, save it as UTF-8, or name its code page with --encoding."
            logger.warning("'%s' is not UTF-8, and is read as Windows-1252. %s", self.path, cure)

    def text(self, encoding: str | None = None) -> str:
        """Return the whole text, in whatever encoding an editor gave it."""
        return b"".join(self.lines(encoding)).replace(b"\r", b"").decode()
