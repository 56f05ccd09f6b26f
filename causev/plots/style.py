"""What all our figures share: a style, literal text, and saving."""

import base64
import functools
import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib import font_manager
from matplotlib.figure import Figure

from ..core.errors import InputError
from ..io.writing import printable, replacing

logger = logging.getLogger(__name__)

# From the palette of Okabe and Ito, which colour-blind readers can tell apart.
BLUE, ORANGE, VERMILION, GREY = "#0072B2", "#E69F00", "#D55E00", "#777777"

_STYLE: dict[Any, Any] = {
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 9.5,
    "figure.constrained_layout.use": True,
    "figure.constrained_layout.hspace": 0.06,
    "figure.constrained_layout.wspace": 0.04,
    "font.size": 9,
    "legend.frameon": False,
    "pdf.fonttype": 42,
}
_FORMATS = {".png": None, ".pdf": {"CreationDate": None}, ".svg": {"Date": None}}


@contextmanager
def house_style() -> Iterator[None]:
    """Draw in our style, without matplotlib's own warnings."""
    with mpl.rc_context(_STYLE), warnings.catch_warnings(action="ignore", category=UserWarning):
        yield


@functools.cache
def _drawable(font: str) -> set[int]:
    return set(font_manager.get_font(font).get_charmap())


def literal(text: str) -> str:
    """Keep matplotlib from reading a user's text as mathematics, or drawing it as empty boxes."""
    text = printable(text)
    if not text.isascii():
        family = mpl.rcParams["font.family"]
        fonts = [font_manager.findfont(font_manager.FontProperties(family=[f])) for f in family]
        drawable = set().union(*map(_drawable, fonts))
        lacking = [c for c in text if ord(c) not in drawable and not c.isspace()]
        if lacking:
            logger.warning(
                "The figures' font cannot draw '%s', so they show its Unicode numbers. To see the "
                "name, add a font that has it to font.family in your matplotlibrc file.",
                text,
            )
            text = "".join(f"[{ord(c):04X}]" if c in lacking else c for c in text)
    return text.replace("$", r"\$")


def require_picture_name(path: Path) -> None:
    """Raise `InputError` unless we can save a figure under this name."""
    if path.suffix.lower() not in _FORMATS:
        raise InputError(f"Cannot save a figure as '{path.name}'. End it in .png, .pdf or .svg.")


def save_figure(figure: Figure, path: Path) -> None:
    """Save a figure in the format that its name ends in."""
    require_picture_name(path)
    with house_style(), replacing(path) as temporary:
        figure.savefig(temporary, dpi=160, metadata=_FORMATS[path.suffix.lower()])


def save_png_and_pdf(figure: Figure, png: Path, pdf: Path) -> str:
    """Save a figure for a page and for a paper, and return the PNG in base 64."""
    save_figure(figure, png)
    figure.set_layout_engine("none")  # The layout is done, and took half of the time.
    save_figure(figure, pdf)
    return base64.b64encode(png.read_bytes()).decode()
