"""One file's bytes, unpacked, and its text."""

import bz2
import codecs
import gzip
import logging
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from io import BytesIO
from pathlib import Path
from typing import Any

from charset_normalizer import from_bytes

from ...core.errors import InputError
from ...core.runtime import limits
from ..refusals import SMALLER, NoSeriesError
from ..writing import printable

logger = logging.getLogger(__name__)

#: Valid UTF-8 is not left to the library, which takes "Mühle" above "−3" for Windows-1252.
_ENCODINGS = ["utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252", "latin_1"]
#: A table of digits and separators looks messy beside prose, so no text is too messy.
_ANY_MESS = 1
_MARKS = {"gzip": rb"\x1f\x8b", "bzip2": rb"BZh[1-9]1AY", "xz": rb"\xfd7zXZ"}
_UNPACKERS: dict[str, Any] = {"gzip": gzip.open, "bzip2": bz2.open, "xz": lzma.open}
_UNICODE_MARKS = codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE
_PIECE = 1 << 21
_DAMAGE = OSError, EOFError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.error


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
    def content(self) -> bytes:
        """All the bytes, with gzip, bzip2 or xz undone."""
        if not any(re.match(mark, self._stored) for mark in _MARKS.values()):
            return self._stored
        sum(map(len, self._unpacked()))  # Counted first, a small file cannot fill the memory.
        return b"".join(self._unpacked())

    @cached_property
    def _stored(self) -> bytes:
        limits.enforce(self.size, limits.FILE_BYTES, f"bytes in '{self.path}'", SMALLER)
        try:
            with self.opener() as stream:
                return bytes(stream.read())
        except _DAMAGE as error:
            reason = getattr(error, "strerror", None)
            if reason:
                raise InputError(f"Cannot read '{self.path}': {reason}. Check the path.") from None
            raise self._damaged("zip", error) from None

    def _unpacked(self) -> Iterator[bytes]:
        kind = next(kind for kind, mark in _MARKS.items() if re.match(mark, self._stored))
        size, what = 0, f"bytes in '{self.path}' once unpacked"
        try:
            with _UNPACKERS[kind](BytesIO(self._stored)) as stream:
                for piece in iter(partial(stream.read, _PIECE), b""):
                    size += len(piece)
                    limits.enforce(size, limits.FILE_BYTES, what, SMALLER)
                    yield piece
        except _DAMAGE as error:
            raise self._damaged(kind, error) from None

    def _damaged(self, kind: str, error: Exception) -> InputError:
        return InputError(f"'{self.path}' is a damaged {kind} file ({error}). Fetch it again.")

    def utf8(self, encoding: str | None = None) -> bytes:
        """Return the text as UTF-8, in lines that end in LF."""
        text = self.content
        if encoding or not text.isascii() or b"\0" in text:
            text = self._decoded(encoding).replace("\ufeff", "").encode()
        if b"\r" in text:
            text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        return text.removesuffix(b"\x1a")

    def text(self, encoding: str | None = None) -> str:
        """Return the whole text, in whatever encoding an editor gave it."""
        return self.utf8(encoding).decode()

    def _decoded(self, encoding: str | None) -> str:
        cure = "Name its code page with --encoding, or save it as UTF-8."
        if encoding and not self.content.startswith(_UNICODE_MARKS):
            try:
                return self.content.decode(encoding)
            except LookupError:
                known = "Try cp1252, cp1250 or utf-8."
                raise InputError(f"Unknown encoding '{encoding}'. {known}") from None
            except UnicodeError as error:
                raise InputError(f"Cannot decode '{self.path}' ({error}). {cure}") from None
        if b"\0" not in self.content:
            with suppress(UnicodeError):
                return self.content.decode()
        found = from_bytes(self.content, cp_isolation=_ENCODINGS, threshold=_ANY_MESS).best()
        if found is None or "\0" in str(found):
            fault = f"'{self.path}' is not a text file"
            raise NoSeriesError(f"{fault}. Save it as CSV, xlsx or Parquet.")
        if "utf" not in found.encoding and b"GRDC" not in self.content[:2000]:  # It always is.
            # Digits are the same in every code page, so only names can come out wrong.
            note = "'%s' is not UTF-8, and is read as Windows-1252. Do its names look wrong? %s"
            logger.warning(note, self.path, cure)
        return str(found)
