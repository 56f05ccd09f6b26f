"""The general rule: a wide table, one station's file, a long table, or tables side by side."""

import itertools
import re

import numpy as np
import pandas as pd

from ...core.errors import InputError
from ..cells.names import choose_quantity, kind_of, names_quantities, names_stations, unit_of
from ..cells.roles import TIME_ROLES
from ..refusals import NoSeriesError
from ..table import Table
from .agencies import Agency
from .preamble import Facts
from .records import Part


def needs_rearranging(table: Table) -> bool:
    """Tell whether a file's rows are not one moment each, with a column for each station."""
    try:
        return bool(_side_by_side(table)) or _station_column(table) is not None
    except InputError:  # Its dates cannot be read, which matters only to what asks for them.
        return False


def parts_of(
    table: Table, facts: Facts, agency: Agency, stem: str, keep_names: bool | None
) -> list[Part]:
    """Find whose values a table holds, and of what.

    With `keep_names`, columns are stations unless the file names its own. With None, they are
    quantities whatever their names.
    """
    if not agency.name and (sides := _side_by_side(table)):
        return [Part(side, name, "", name) for side in sides for name in side.measurements()]
    table.moments  # noqa: B018 - a file without dates is refused before anything is said about it
    stations, quantities = _station_column(table), _quantities(table, facts, agency)
    quantities.pop(stations or "", None)
    if not quantities:
        raise NoSeriesError(f"'{table.path}' has no column of measurements. Check the file.")
    if stations is None:
        own = [n for n in filter(names_stations, table.columns) if table.cells[n].nunique() <= 1]
        kinds = [kind for kind in map(kind_of, quantities) if kind]
        # Several columns are quantities if their names say so and differ; otherwise stations.
        single = len(quantities) == 1 or (2 * len(kinds) >= len(quantities) and len({*kinds}) > 1)
        named = bool(own or facts.station)
        one_station = (named and len(quantities) == 1) or (not keep_names and (single or named))
        if not (agency.name or one_station or keep_names is None):
            return [Part(table, name, "", name) for name in quantities]
        stations = own[0] if own else None
    elif len(quantities) > 1 and not agency.name:  # What never changes within a station is a fact.
        within = {n: table.cells[n].groupby(table.cells[stations]).nunique() for n in quantities}
        quantities = {n: q for n, q in quantities.items() if within[n].max() > 1} or quantities
    station = (facts.station or stem) if stations is None else table.cells[stations]
    codes = {} if agency.measures else agency.codes  # With measures, the codes rename columns.
    labels = [n for n in table.columns if names_quantities(n) and n not in (stations, *quantities)]
    if (label := next((n for n in labels if codes or table.cells[n].nunique() > 1), None)) is None:
        return [Part(table, name, quantity, station) for name, quantity in quantities.items()]
    column = choose_quantity(list(quantities), None) or next(iter(quantities))
    text = table.cells[label].astype(str).str.removesuffix(".0")
    rows = {code: (text == code).to_numpy() for code in text.unique()}
    return [Part(table, column, codes.get(code, code), station, rows[code]) for code in rows]


def _quantities(table: Table, facts: Facts, agency: Agency) -> dict[str, str]:
    """Say what each column of measurements measures."""
    roles = table.roles
    if agency.measures:
        names = [n for n in roles if roles[n] not in TIME_ROLES and not names_stations(n)]
        names = [name for name in names if roles[name] != "empty" or len(names) < 4]
        quantities = {n: agency.quantity(n) for n in names if re.fullmatch(agency.measures, n)}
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


def _repeats(table: Table, *columns: str | None) -> float:
    """Return the share of the rows that have the moment, and the labels, of an earlier one."""
    keys = table.moments.instants.view(np.int64)
    for name in (name for name in columns if name is not None):
        codes, labels = pd.factorize(table.cells[name], use_na_sentinel=False)
        keys = keys * len(labels) + codes
    return float(np.count_nonzero(np.diff(np.sort(keys, kind="stable")) == 0) / len(keys))


def _station_column(table: Table) -> str | None:
    """Find the column that says, in a long table, which station a row is of."""
    measured = [name for name, role in table.roles.items() if not role]
    kinds = ("identifier", "text", "flag", "row label")
    names = [name for name, role in table.roles.items() if role in kinds or names_stations(name)]
    # Whole numbers under an unknown name can be identifiers too, if one other column is left.
    names += measured[:1] * (len(measured) == 2)
    if not measured or not names:
        return None
    named = [name for name in names if names_stations(name) and table.roles[name]]
    following = _repeats(table) < 0.1  # Stations may follow one another, if a column names them.
    names = named[:1] if following else names
    several = [name for name in names if 1 < table.cells[name].nunique() <= len(table.rows) / 2]
    if following:
        return several[0] if several and len(measured) == 1 else None
    labels = next(filter(names_quantities, several), None)
    for name in sorted(several, key=lambda name: (name not in named, name == labels)):
        balanced = table.roles[name] or table.cells[name].value_counts().min() >= 5
        if balanced and _repeats(table, name, None if name == labels else labels) < 0.05:
            return name
    return None
