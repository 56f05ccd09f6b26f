"""A colour and a marker for each method, the same in every figure and every run."""

import zlib
from collections import Counter
from collections.abc import Iterable
from typing import Any

# Colours are from the palettes of Okabe and Ito, and of Paul Tol. Markers differ too, so that
# no reader has to rely on colour alone.
_OURS = {
    "causev": ("#0072B2", "o"),
    "causev-authors": ("#56B4E9", "s"),
    "causev-unit-free": ("#332288", "D"),
    "lingam": ("#E69F00", "^"),
    "direct-lingam": ("#999933", "v"),
    "igci": ("#009E73", "P"),
    "cam": ("#D55E00", "X"),
    "resit": ("#CC79A7", "<"),
    "bqcd": ("#882255", ">"),
    "tail-coefficient": ("#44AA99", "p"),
    "qtree": ("#661100", "h"),
    "tail-resit": ("#0072B2", "^"),
    "roche": ("#D55E00", "o"),
    "grci": ("#009E73", "s"),
    "cdci": ("#E69F00", "v"),
    "loci": ("#56B4E9", "P"),
    "whole-lead": ("#332288", "X"),
    "granger": ("#999933", "p"),
    "consensus": ("#882255", "h"),
    "forecast-gain": ("#44AA99", ">"),
    "scale-rule": ("#000000", "x"),
}
_SPARE = ("#AA4499", "#117733", "#6699CC", "#CC6677", "#777777")
_MARKERS = "*d12o34s^"
_DASHES = ("-", ":", "-.", "--")
CAUSEV_VARIANTS = ("causev", "causev-authors", "causev-unit-free")


def base_name(label: str) -> str:
    """Strip the options from a label."""
    return label.partition("[")[0]


def method_styles(labels: Iterable[str]) -> dict[str, dict[str, Any]]:
    """Give each method its line properties. Those of one colour differ in marker and dashes."""
    styles = {}
    seen: Counter[str] = Counter()
    for label in sorted(labels, key=lambda label: (label not in _OURS, label)):
        spare = _SPARE[zlib.crc32(base_name(label).encode()) % len(_SPARE)], _MARKERS[0]
        colour, marker = _OURS.get(base_name(label), spare)
        repeat = seen[colour]
        seen[colour] += 1
        styles[label] = {
            "color": colour,
            "marker": _MARKERS[(repeat - 1) % (len(_MARKERS) - 1) + 1] if repeat > 1 else marker,
            "markerfacecolor": "white" if repeat % 2 else colour,
            "markersize": 4,
            "linestyle": "--" if label == "scale-rule" else _DASHES[repeat % len(_DASHES)],
            "linewidth": 1.1,
        }
    return styles
