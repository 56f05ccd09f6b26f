"""What a column's name says: whether it tells times or labels, or which quantity it holds."""

import functools
import re
import unicodedata
from collections.abc import Iterable

from ...core.errors import InputError, unknown_name
from ..writing import FORMULA_STARTS

YEAR_NAMES = ("year", "years", "yr", "yyyy", "wateryear", "jahr", "année", "annee", "año", "anno")
HOUR_NAMES = ("hour", "hr", "hh", "stunde", "uur", "hora", "heure", "ora", "he", "hourending")
MINUTE_NAMES = ("minute", "mm", "mn", "min")
WEEK_NAMES = ("week", "wk", "epiweek", "woche", "kw", "semaine", "semana")
_CLOCK_NAMES = ("time", "hhmm", "tid", "zeit", "uhrzeit")
_NAMES = {
    "date": ("date", "dates", "datetime", "timestamp", "datum", "fecha", "yyyymmdd"),
    "year": YEAR_NAMES,
    "month": ("month", "mnth", "monat", "mois", "mes", "mês"),
    "day": ("day", "tag", "jour"),
    "time": (*HOUR_NAMES, *_CLOCK_NAMES, *WEEK_NAMES, "minute", "doy", "season"),
    "time zone": ("tz", "tzcd", "timezone", "zone"),
    "row label": ("", "id", "index", "row", "event", "eventid", "unnamed:0", "#"),
}
_PLACE = "(station|site|gau?ge|basin|catchment|locati(on|e)|estacao|pegel|messstellen?|sta|stn)"
_STATION = (
    rf"(.*{_PLACE}s?|usgs|grdc)[-.]?(id|no|nr|num|number|code|codigo|name)\.?|{_PLACE}s?"
    r"|id|name|ticker|series|river|code(site|station)"
)
_QUANTITY = (
    r"(variable|param(eter)?|element|quantity|datatype|(param(eter)?|var)(code|cd|id|name))(/.*)?"
    r"|grandeur.*"
)
_KINDS = {
    "flow": r"(mean|daily|river|obs)*(stream)?flow|discharge|runoff|abfluss|durchfluss|d[eé]bit"
    r"|caudal|vaz[aã]o|vattenf|vannf|afvoer|^q(obs|mmd|ls|mm|m3s|cms|cfs)?$",
    "rain": r"rain|precip|prcp|niederschlag|nederb|neerslag|chuva|pluie|^(rr|p|pr|ppt|ptot|tp)$",
    "close": r"^close$",
    "level": r"level|stage|height|wasserstand|nivel|^cota|^stand$",
    "value": r"^(value|wert|mittelwert|valeur|obs|observed|mean|data|val)(/.*)?$",
    "other": r"^(open|high|low|volume|adjclose|tmax|tmin|tavg|tmean|pet|swe)$|temp|evap|snow",
}
_USGS = {
    "00060": "discharge {} (ft³/s)",
    "00065": "gauge height {} (ft)",
    "00045": "precipitation {} (in)",
    "00010": "water temperature {} (°C)",
}
_USUAL = ("flow", "rain", "close", "value")


def clean_name(cell: str) -> str:
    """Tidy the spaces in a name, and drop the apostrophe that guards it in our own files."""
    name = " ".join(unicodedata.normalize("NFC", cell.replace("\u200b", "")).split())
    return name[1:] if name[:1] == "'" and name[1:].startswith(FORMULA_STARTS) else name


def fold(name: str) -> str:
    """Reduce a name to what stays the same in another case or with other spaces."""
    return re.sub(r"[\s_]", "", clean_name(name).casefold())


def find_name(name: object, names: Iterable[str], what: str = "column") -> str:
    """Find a name as it is spelt, or else in another case or with other spaces."""
    names = list(names)
    wanted = clean_name(str(name))
    if wanted in names:
        return wanted
    matches = [known for known in names if fold(known) == fold(wanted)]
    if len(matches) > 1:
        raise InputError(f"'{name}' could be '{matches[0]}' or '{matches[1]}'. Spell it exactly.")
    if not matches:
        raise unknown_name(what, wanted, filter(None, names))
    return matches[0]


@functools.lru_cache(4096)
def bare(name: str) -> str:
    """Fold a name, without the unit or the note in brackets after it."""
    return fold(re.sub(r"(?<=\w) *[(\[].*", "", name))


def role_by_name(name: str) -> str:
    """Say what a column of this name holds, or return ''."""
    return next((role for role, names in _NAMES.items() if bare(name) in names), "")


@functools.lru_cache(4096)
def names_time(name: str) -> bool:
    """Tell whether a column of this name may hold a time, or a part of one."""
    words = r"date|datum|time(?!r)|yyyy|fecha|zeit|^(data|day|year|jahr|tag)$"
    return len(name) < 40 and (name.endswith("_dt") or bool(re.search(words, bare(name))))


def may_be_labels(name: str) -> bool:
    """Tell whether numbers under this name may be codes, whose spelling matters."""
    return bool(role_by_name(name)) or names_keys(name)


def names_keys(name: str) -> bool:
    """Tell whether a column of this name says which station or which quantity a row is of."""
    return names_stations(name) or names_quantities(name)


def names_stations(name: str) -> bool:
    """Tell whether a column of this name says which station a row is of."""
    return bool(re.fullmatch(_STATION, bare(name)))


def names_quantities(name: str) -> bool:
    """Tell whether a column of this name says which quantity a row is of."""
    return bool(re.fullmatch(_QUANTITY, bare(name)))


@functools.lru_cache(4096)
def kind_of(name: str) -> str:
    """Say what a name stands for, such as ``flow``, or return ''."""
    return next((kind for kind, words in _KINDS.items() if re.search(words, bare(name))), "")


def unit_of(name: str) -> str:
    """Return the unit that a name gives in brackets, or ''."""
    match = re.search(r"[(\[]([^()\[\]]+)[)\]]\s*$", name)
    return re.sub("^[ei]n ", "", match[1]) if match and not match[1].startswith("column ") else ""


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
        lambda name: f"_{target}_" in re.sub(r"[\W_]+", "_", f"_{name.casefold()}_"),
        lambda name: fold(name).startswith(target) or wanted.casefold() in name.casefold().split(),
        lambda name: kind_of(name) == kind_of(wanted) and kind_of(name) not in ("", "other"),
    )
    return next((name for test in tests for name in names if test(name)), None)
