"""From a file on disk to bytes and to text: compression, byte-order marks and code pages."""

import bz2
import codecs
import gzip
import io
import logging
import lzma
import re
import zlib
from pathlib import Path
from typing import Any

from ..core import limits
from ..core.errors import InputError

logger = logging.getLogger(__name__)

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PACKINGS: tuple[tuple[str, bytes, Any], ...] = (
    ("gzip", rb"\x1f\x8b", gzip.open),
    ("bzip2", rb"BZh[1-9]1AY", bz2.open),
    ("xz", rb"\xfd7zXZ", lzma.open),
)
_CHUNK = 1 << 22
SMALLER = "Keep only the stations and years that you need."


class NoSeriesError(InputError):
    """A file holds no dated values. Among the files of a folder, it is left out."""


def read_bytes(path: Path) -> bytes:
    """Read a file, unpacking it if it is compressed, whatever its name."""
    try:
        limits.enforce(path.stat().st_size, limits.FILE_BYTES, f"bytes in '{path}'", SMALLER)
        return unpacked(path.read_bytes(), path)
    except OSError as error:
        raise InputError(f"Cannot read '{path}': {error.strerror}. Check the path.") from None


def unpacked(content: bytes, path: Path) -> bytes:
    """Undo gzip, bzip2 or xz."""
    for kind, start, opener in _PACKINGS:
        if re.match(start, content):
            try:
                with opener(io.BytesIO(content)) as stream:
                    return read_bounded(stream, path)
            except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
                raise InputError(
                    f"'{path}' is a damaged {kind} file ({error}). Fetch it again."
                ) from None
    return content


def read_bounded(stream: Any, path: Path) -> bytes:
    """Read a stream to its end, so that a small file cannot unpack into all the memory there is."""
    chunks, size = [], 0
    while chunk := stream.read(_CHUNK):
        size += len(chunk)
        limits.enforce(size, limits.FILE_BYTES, f"bytes in '{path}' once unpacked", SMALLER)
        chunks.append(chunk)
    return b"".join(chunks)


def decode(content: bytes, path: Path, encoding: str | None = None) -> str:
    """Decode text, with every kind of line end made a newline."""
    declared = next((name for mark, name in _MARKS if content.startswith(mark)), encoding)
    try:
        text = content.decode(declared or _unmarked_encoding(content, path))
    except LookupError:
        raise InputError(f"Unknown encoding '{encoding}'. Try cp1252, cp1250 or utf-8.") from None
    except UnicodeError as error:
        raise InputError(
            f"Cannot decode '{path}' ({error}). Name its code page with --encoding, or save it "
            "as UTF-8."
        ) from None
    if "\x00" in text:
        raise NoSeriesError(f"'{path}' is not a text file. Save it as CSV, xlsx or Parquet.")
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _unmarked_encoding(content: bytes, path: Path) -> str:
    head = content[:2000]
    for name, zeros in ("utf-16-le", head[1::2]), ("utf-16-be", head[::2]):
        if zeros.count(0) > 0.6 * len(zeros):
            return name
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        if b"\x00" not in head and b"GRDC" not in head:  # That agency writes this code page.
            # Digits are the same in every code page, so only names can come out wrong.
            logger.warning(
                "'%s' is not UTF-8, and is read as Windows-1252. If names look wrong, save it as "
                "UTF-8, or name a table's code page with --encoding.",
                path,
            )
        return "cp1252" if b"\x00" not in head else "latin-1"
    return "utf-8"


def read_text(path: Path) -> str:
    """Read a text file in whatever encoding an editor gave it."""
    return decode(read_bytes(path), path)
