"""Results on standard output and notes on standard error, all as plain text."""

import codecs
import io
import logging
import re
import shutil
import sys
import textwrap
import unicodedata
import warnings

from rich.cells import cell_len

from ..io.writing import printable

_PIPE_WIDTH = 120
_SPELT = {"→": "->", "−": "-", "–": "-", "≥": ">=", "≤": "<=", "√": "sqrt ", "·": "*", "±": "+-"}


class _Notes(logging.Handler):
    """Shows each of our own log messages once, and none of any library's."""

    def __init__(self) -> None:
        super().__init__()
        self.shown: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        message = record.getMessage()
        if record.name.startswith(("causev.", "benchmarks.")) and message not in self.shown:
            self.shown.add(message)
            note(message)


def was_noted(message: str) -> bool:
    """Tell whether a message has been shown from the log."""
    return any(message in h.shown for h in logging.root.handlers if isinstance(h, _Notes))


def _spell(error: UnicodeError) -> tuple[str, int]:
    """Spell what a console's code page lacks, so that a sentence still makes sense."""
    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    words = unicodedata.name(character, "").lower().split()
    plain = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    spelt = words[-1] if words[:1] == ["greek"] else plain or ascii(character).strip("'")
    return _SPELT.get(character, spelt), error.start + 1


def set_up() -> None:
    """Route our notes to standard error, and silence libraries' warnings."""
    codecs.register_error("causev-spelt", _spell)
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="causev-spelt")
    if not sys.warnoptions:
        warnings.simplefilter("ignore")
    for earlier in [handler for handler in logging.root.handlers if isinstance(handler, _Notes)]:
        logging.root.removeHandler(earlier)
    logging.root.addHandler(_Notes())
    for name in "causev", "benchmarks":
        logging.getLogger(name).setLevel(logging.INFO)


def show_tracebacks(wanted: bool) -> None:
    """Let the tracebacks of plugins' errors be shown among the notes, if they are `wanted`."""
    if wanted:
        logging.getLogger("causev").setLevel(logging.DEBUG)


def say(text: str = "") -> None:
    """Print a result. On a terminal, long lines break between words."""
    print(printable(_wrapped(text)))


def height(text: str) -> int:
    """Return how many lines `say` takes for a text."""
    return _wrapped(text).count("\n") + 1


def _wrapped(text: str) -> str:
    if not sys.stdout.isatty():
        return text
    return textwrap.fill(text, _width(), break_on_hyphens=False, subsequent_indent="  ")


def note(text: str) -> None:
    """Print progress, a warning or an error."""
    print(printable(text), file=sys.stderr)


def _width() -> int:
    return shutil.get_terminal_size().columns if sys.stdout.isatty() else _PIPE_WIDTH


def show_table(
    header: list[str], rows: list[list[str]], labels: int = 1, whole: bool = False
) -> None:
    """Print a table whose first `labels` columns are words; in parts if wide, unless `whole`."""
    # rich would fit a wide table to the screen by cutting numbers short, as in "0.…".
    lines = [[re.sub(r"\s", " ", printable(cell)) for cell in row] for row in (header, *rows)]
    widths = [max(map(cell_len, cells)) for cells in zip(*lines, strict=True)]
    parts = [[0]]
    for column in range(1, len(header)):
        if (
            not whole
            and len(parts[-1]) > 1
            and sum(widths[c] + 2 for c in (*parts[-1], column)) > _width()
        ):
            parts.append([0])
        parts[-1].append(column)
    for part in parts:
        for cells in lines:
            gaps = {c: " " * (widths[c] - cell_len(cells[c])) for c in part}
            print(
                "  ".join(
                    cells[c] + gaps[c] if c < labels else gaps[c] + cells[c] for c in part
                ).rstrip()
            )
        print()
