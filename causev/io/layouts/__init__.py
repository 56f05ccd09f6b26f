"""The layouts in which agencies hand out their files, one a module.

Each has a ``read(lines)``, which returns the file's parts, or None if the file is not of its kind.
`general` is for every other file.
"""

from ..lines import Lines
from ..records import Part
from . import bom, camels, ecad, fred, ghcn, gkd, grdc, nrfa, usgs, wsc, yahoo

_LAYOUTS = {
    "USGS": usgs.read,
    "GRDC": grdc.read,
    "NRFA": nrfa.read,
    "Water Survey of Canada": wsc.read,
    "Bureau of Meteorology": bom.read,
    "ECA&D": ecad.read,
    "GHCN-Daily": ghcn.read,
    "GKD Bayern": gkd.read,
    "CAMELS": camels.read,
    "Yahoo Finance": yahoo.read,
    "FRED": fred.read,
}


def recognise(lines: Lines) -> tuple[str, list[Part]] | None:
    """Return the name of a file's layout and its parts, or None if it has no known one."""
    for name, read in _LAYOUTS.items():
        if (parts := read(lines)) is not None:
            return name, parts
    return None
