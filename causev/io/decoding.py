"""From a file on disk to bytes and to text: compression, byte-order marks and code pages."""

import codecs
import gzip
import io
import logging
import zlib
from pathlib import Path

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
_CHUNK = 1 << 22


def read_bytes(path: Path) -> bytes:
    """Read a file, unpacking it if it is gzip, whatever its name."""
    cure = "Keep only the columns and years that you need."
    try:
        limits.enforce(path.stat().st_size, limits.FILE_BYTES, f"bytes in '{path}'", cure)
        content = path.read_bytes()
        if content[:2] != b"\x1f\x8b":
            return content
        # Measure it first, so that a small file cannot unpack into all the memory there is.
        size = 0
        with gzip.open(io.BytesIO(content)) as stream:
            while chunk := stream.read(_CHUNK):
                size += len(chunk)
                limits.enforce(size, limits.FILE_BYTES, f"bytes in '{path}' once unpacked", cure)
        return gzip.decompress(content)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"'{path}' is a damaged gzip file ({error}). Fetch it again.") from None
    except OSError as error:
        raise InputError(f"Cannot read '{path}': {error.strerror}. Check the path.") from None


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
        raise InputError(f"'{path}' is not a text file. Save it as CSV, xlsx or Parquet.")
    return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _unmarked_encoding(content: bytes, path: Path) -> str:
    head = content[:2000]
    for name, zeros in ("utf-16-le", head[1::2]), ("utf-16-be", head[::2]):
        if zeros.count(0) > 0.6 * len(zeros):
            return name
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        if b"\x00" not in head:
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
