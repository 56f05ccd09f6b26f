"""Units of discharge, and whether a table's stations can be put into one."""

import re
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from ..core.errors import InputError

_FOOT = 0.3048**3
#: Cubic metres a second in each unit, as `_spelt` writes it.
_FLOWS = {
    r"m3/s|cms|cumecs?|cbm/s": 1.0,
    r"l/s|lps|dm3/s": 1e-3,
    r"ft3/s|cfs|cusecs?": _FOOT,
    r"kcfs": 1e3 * _FOOT,
    r"m3/h": 1 / 3_600,
    r"m3/d": 1 / 86_400,
    r"ml/d": 1e3 / 86_400,
}
_OTHERS = r"(0\.1)?([cm]?m|ft|in|met(er|re)s?|feet)(aod|asd|asl|\+?nh?n|\+?nap|/[dh])?|°[cf]|.*/km2"
_WORDS = {
    r"cubicmet(er|re)s?": "m3",
    r"cubicf(ee|oo)t|cuft": "ft3",
    r"lit(er|re)s?": "l",
    r"per": "/",
    r"sec(ond)?$": "s",
    r"day": "d",
    r"h(ou)?r": "h",
    r"\.?([sdh])-1$": r"/\1",
}


def _spelt(unit: str) -> str:
    text = re.sub(r"[\s^*·]", "", unit.lower().translate(str.maketrans("³²¹⁻−", "321--")))
    for word, short in _WORDS.items():
        text = re.sub(word, short, text)
    return text


def cumecs(unit: str) -> float | None:
    """Return the cubic metres a second in a unit of discharge, or None for anything else.

    >>> cumecs("l s-1"), cumecs("cubic metres per second"), cumecs("mm/d")
    (0.001, 1.0, None)
    """
    return next((size for name, size in _FLOWS.items() if re.fullmatch(name, _spelt(unit))), None)


class Sizes(NamedTuple):
    """Whether stations are discharge in one unit once multiplied by `factors`, and why."""

    flow: bool
    factors: dict[str, float]
    unit: str = ""
    note: str = ""


def one_unit(units: Mapping[str, str], flow: bool | None) -> Sizes:
    """Decide from each station's stated unit, and from the user's word if there is one."""
    if flow is False:
        return Sizes(False, {})
    sizes = {name: cumecs(unit) for name, unit in units.items()}
    known = {name: size for name, size in sizes.items() if size}
    others = [name for name, unit in units.items() if re.fullmatch(_OTHERS, _spelt(unit))]
    if flow and others:
        raise InputError(
            f"{others[0]} is in {units[others[0]]}, which is no unit of discharge. Leave out "
            "--flow, or choose the discharge with --variable or --columns."
        )
    if not flow and len(known) < len(units):
        advice = "If all columns are discharge in one unit, add --flow: it finds more links."
        return Sizes(False, {}, note="" if others else advice)
    if not known:
        return Sizes(True, {})
    usual = Counter(known.values()).most_common(1)[0][0]
    unit = next(units[name] for name, size in known.items() if size == usual)
    factors = {name: size / usual for name, size in known.items() if size != usual}
    parts = [] if flow else [f"The files give discharge in {unit}, so sizes are used (--flow)."]
    if factors:
        sources = ", ".join(dict.fromkeys(units[name] for name in factors))
        parts.append(f"Converted {len(factors)} of the stations from {sources} to {unit}.")
        if len(known) < len(units):
            parts.append(f"Those that state no unit are taken to be in {unit}.")
    return Sizes(True, factors, unit, " ".join(parts))
