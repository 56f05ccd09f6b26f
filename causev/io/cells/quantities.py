"""What a column measures, as far as its name tells, and which of several to take."""

import functools
import re

from .kinds import fold

_KINDS = {
    "flow": r"(mean|daily|river|obs)*(stream)?flow|discharge|runoff|abfluss|durchfluss|d[eé]bit"
    r"|caudal|vaz[aã]o|vattenf|vannf|afvoer|^q(obs|mmd|ls|mm|m3s|cms|cfs)?$",
    "rain": r"rain|precip|prcp|niederschlag|nederb|neerslag|chuva|pluie|^(rr|p|pr|ppt|ptot|tp)$",
    "close": r"^close$",
    "level": r"level|stage|height|wasserstand|nivel|^cota|^stand$",
    "value": r"^(value|wert|mittelwert|valeur|obs|observed|mean|data|val)$",
    "other": r"^(open|high|low|volume|adjclose|tmax|tmin|tavg|tmean|pet|swe)$|temp|evap|snow",
}
_USGS = {
    "00060": "discharge {} (ft³/s)",
    "00065": "gauge height {} (ft)",
    "00045": "precipitation {} (in)",
    "00010": "water temperature {} (°C)",
}
_USUAL = ("flow", "rain", "close", "value")


@functools.lru_cache(4096)
def kind_of(name: str) -> str:
    """Say what a name stands for, such as ``flow``, or return ''."""
    bare = fold(re.sub(r"(?<=\w) *[(\[].*", "", name))
    return next((kind for kind, pattern in _KINDS.items() if re.search(pattern, bare)), "")


def unit_of(name: str) -> str:
    """Return the unit that a name gives in brackets, or ''."""
    match = re.search(r"[(\[]([^()\[\]]+)[)\]]\s*$", name)
    return match[1] if match and not match[1].startswith("column ") else ""


def usgs_quantity(parameter: str, statistic: str = "") -> str:
    """Name one of the USGS's quantities by its codes."""
    return _USGS.get(parameter, "{}").format("_".join(filter(None, [parameter, statistic])))


def choose_quantity(names: list[str], wanted: str | None) -> str | None:
    """Choose the `wanted` quantity, by its name, a word of it or its kind; or the usual one."""
    # Of a day's maximum, minimum and mean, the mean is the usual one.
    names = sorted(names, key=lambda name: bool(re.search(r"_0000[12]\b|(?i:\bm(ax|in))", name)))
    if wanted is None:
        usual = (name for kind in _USUAL for name in names if kind_of(name) == kind)
        return names[0] if len(names) == 1 else next(usual, None)
    target = fold(wanted)
    tests = (
        lambda name: fold(name) == target,
        lambda name: (
            f"_{target}_" in "_{}_".format("_".join(re.findall(r"[^\W_]+", name.casefold())))
        ),
        lambda name: fold(name).startswith(target) or wanted.casefold() in name.casefold().split(),
        lambda name: kind_of(name) == kind_of(wanted) and kind_of(name) not in ("", "other"),
    )
    return next((name for test in tests for name in names if test(name)), None)
