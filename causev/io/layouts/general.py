"""The general rule: a wide table, one station's file, a long table, or tables side by side."""

import itertools
import logging
import re

import numpy as np
import pandas as pd

from ...core.errors import InputError
from ..cells.names import choose_quantity, kind_of, names_stations, unit_of, usgs_quantity
from ..cells.roles import TIME_ROLES
from ..refusals import AmbiguousError, NoSeriesError
from ..table import Table
from .agencies import Agency
from .keys import Keys, keys_of
from .preamble import Facts
from .records import Part
from .stated import as_text

logger = logging.getLogger(__name__)


def needs_rearranging(table: Table) -> bool:
    """Tell whether a file's rows are not one moment each, with a column for each station."""
    try:
        keys = keys_of(table)
        rearranged = bool(_side_by_side(table) or keys.station or table.has_skipped_hours())
        if not rearranged:
            _warn_of_mixed_units(table, keys)
        return rearranged
    except AmbiguousError:
        raise
    except InputError:  # Its dates cannot be read, which matters only to what asks for them.
        return False


def parts_of(
    table: Table, facts: Facts, agency: Agency, stem: str, keep_names: bool | None
) -> list[Part]:
    """Find whose values a table holds, and of what.

    With `keep_names`, columns are stations unless the file names its own. With None, they are
    quantities whatever their names.
    """
    sides = [] if agency.name else _side_by_side(table)
    if sides:
        return [Part(side, name, "", name) for side in sides for name in side.measurements()]
    table.moments  # noqa: B018 - a file without dates is refused before anything is said about it
    keys, quantities = keys_of(table), _quantities(table, facts, agency)
    quantities = {name: what for name, what in quantities.items() if name not in keys}
    if not quantities:
        raise NoSeriesError(f"'{table.path}' has no column of measurements. Name it with --value.")
    stations = keys.station
    if stations is None:
        own = [n for n in filter(names_stations, table.columns) if table.cells[n].nunique() <= 1]
        kinds = [kind for kind in map(kind_of, quantities) if kind]
        # Several columns are quantities if their names say so and differ; otherwise stations.
        differ = len({*kinds}) > (1 if 2 * len(kinds) >= len(quantities) else 2)
        named = bool(own or facts.station)
        if keep_names:
            one_station = len(quantities) == 1 and bool(named or keys.quantity)
        else:
            one_station = len(quantities) == 1 or differ or named
        if not (agency.name or one_station or keep_names is None or keys.instrument):
            _warn_of_mixed_units(table, keys)
            return [Part(table, name, "", name) for name in quantities]
        stations = own[0] if own else None
    elif len(quantities) > 1 and not (agency.name or table.options.value):
        # What never changes within a station is a fact.
        within = {n: table.cells[n].groupby(table.cells[stations]).nunique() for n in quantities}
        quantities = {n: q for n, q in quantities.items() if within[n].max() > 1} or quantities
    station = (facts.station or stem) if stations is None else table.cells[stations]
    if keys.quantity is None or agency.measures:  # With measures, the codes rename columns.
        return [Part(table, name, what, station, None, keys) for name, what in quantities.items()]
    column = choose_quantity(list(quantities), None) or next(iter(quantities))
    codes = as_text(table.cells[keys.quantity]).str.removesuffix(".0")
    return [
        Part(table, column, agency.codes.get(code) or _coded(code), station, rows, keys)
        for code in codes.unique()
        for rows in [(codes == code).to_numpy(bool)]
    ]


def _warn_of_mixed_units(table: Table, keys: Keys) -> None:
    units = table.filled(keys.unit).unique() if keys.unit else []
    if len(units) > 1:
        note = "'%s' has rows in %s and in %s, which are read alike. Choose with --where '%s=%s'."
        logger.warning(note, table.path, *units[:2], keys.unit, units[0])


def _coded(code: str) -> str:
    return usgs_quantity(code).replace("  ", " ") if re.fullmatch(r"000\d\d", code) else code


def _quantities(table: Table, facts: Facts, agency: Agency) -> dict[str, str]:
    """Say what each column of measurements measures."""
    roles = table.roles
    names = [n for n in roles if agency.measures and roles[n] not in TIME_ROLES]
    names = [name for name in names if not names_stations(name)]
    names = [name for name in names if roles[name] != "empty" or len(names) < 4]
    quantities = {n: agency.quantity(n) for n in names if re.fullmatch(agency.measures, n)}
    if quantities:
        # Of two sensors, the first has the quantity's name.
        firsts = {quantity: name for name, quantity in reversed(quantities.items())}
        quantities = {n: q if firsts[q] == n else n for n, q in quantities.items()}
    else:
        # A dry gauge is constant, and one that is out of order is empty.
        dry = (n for n in roles if roles[n] in ("constant", "flag") and (kind_of(n) or n.isdigit()))
        quantities = {name: name for name in table.measurements(bool(agency.name)) or [*dry][:1]}
    stated = kind_of(facts.quantity)
    for name in filter(lambda name: facts.quantity and not unit_of(name), quantities):
        if kind_of(name) in ("value", stated) or (len(quantities) == 1 and not kind_of(name)):
            return quantities | {name: facts.quantity}
        if len(quantities) == 1 and unit_of(facts.quantity):
            return {name: f"{name} ({unit_of(facts.quantity)})"}
    return quantities


def _side_by_side(table: Table) -> list[Table]:
    """Split a table at its date columns, if each has values of its own and they disagree."""
    names, roles = table.columns, table.roles
    starts = [place for place, name in enumerate(names) if roles[name] == "date"]
    groups = [names[start:stop] for start, stop in itertools.pairwise([*starts, None])]
    if len(groups) < 2 or all(table.cells[g[0]].equals(table.cells[groups[0][0]]) for g in groups):
        return []
    days = [table.cells[group[0]].nunique() for group in groups]
    if min(days) <= 2 < max(days):  # It is a stamp, such as the day of the download.
        return []
    if starts[0] and not roles[names[starts[0] - 1]]:  # The dates stand after their values.
        ends = itertools.pairwise([-1, *starts])
        groups = [[names[stop], *names[start + 1 : stop]] for start, stop in ends]
    if not all(any(not roles[name] for name in group) for group in groups):
        return []
    sides = []
    for group in groups:
        # The shorter of two pasted tables ends in empty rows.
        used = [name for name in group if roles[name] in ("date", "")]
        rows = pd.Index(np.unique(np.concatenate([table.filled(name).index for name in used])))
        cells = {name: table.cells[name].loc[rows] for name in group}
        sides.append(Table(table.path, cells, table.options, {name: roles[name] for name in group}))
    return sides
