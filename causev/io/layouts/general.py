"""Any other file: a wide table, one station's file, a long table, or tables pasted side by side."""

import itertools

import numpy as np
import pandas as pd

from ...core.errors import InputError
from ..cells import clean_name, is_value, is_word
from ..decoding import NoSeriesError
from ..lines import Lines, all_start_with_digits
from ..quantities import kind_of, unit_of
from ..records import Record, by_station, chosen_quantities
from ..roles import names_quantities, names_stations, role_by_name
from ..table import Table


def plain_cells(lines: Lines) -> pd.DataFrame | None:
    """Split a file quickly if it is comments, a row of names and dated rows, and nothing else."""
    header = lines.find(r"[^#\s]")
    if header is None or lines.separator(header) == " ":
        return None
    names, first = [clean_name(name) for name in lines.cells(header)], lines.cells(header + 1)
    dated = [
        place
        for place, name in enumerate(names)
        if role_by_name(name) in ("date", "year", "time", "day")
    ]
    if not (
        dated
        and all(map(is_word, names))
        and len(set(names)) == len(names) >= len(first) > dated[0]
    ):
        return None
    try:
        cells = lines.columns(names, header + 1)
    except InputError:
        return None
    whole = len(cells) > 1 and cells.index[-1] - cells.index[0] == len(cells) - 1
    dated_throughout = is_value(first[dated[0]]) and all_start_with_digits(cells[names[dated[0]]])
    return cells if whole and dated_throughout else None


def needs_rearranging(table: Table) -> bool:
    """Tell whether a file's rows are not one moment each, with a column for each station."""
    try:
        return bool(_side_by_side(table)) or _station_column(table) is not None
    except InputError:  # Its dates cannot be read, which matters only to what asks for them.
        return False


def general_records(table: Table, stem: str, variable: str | None, alone: bool) -> list[Record]:
    """Find the stations of a table. A file that is read `alone` keeps its columns' names."""
    if sides := _side_by_side(table):
        return [record for side in sides for record in _columns(side, side.measurements())]
    table.moments  # noqa: B018 - a file without dates is refused before anything is said about it
    stations = _station_column(table)
    names = [name for name in table.measurements() if name != stations]
    if not names:
        raise NoSeriesError(f"'{table.path}' has no column of measurements. Check the file.")
    identifiers = [name for name, role in table.roles.items() if role and names_stations(name)]
    if stations is None:
        known = [name for name in names if kind_of(name)]
        # Several columns are quantities if their names say so and differ; otherwise stations.
        quantities = len(names) == 1 or (
            2 * len(known) >= len(names) and len({*map(kind_of, known)}) > 1
        )
        own = [name for name in identifiers if table.cells[name].nunique() == 1]
        named_by_id = len(names) == 1 and bool(own)
        if not (variable or named_by_id or (not alone and (quantities or own))):
            return _columns(table, names)
        stations = own[0] if own else None
    elif len(names) > 1:  # What never changes within a station is a fact about it.
        groups = table.cells.groupby(stations)
        names = [name for name in names if groups[name].nunique().max() > 1] or names
    labels = _quantity_column(table, stations)
    found = {name: (name, np.ones(len(table.cells), bool)) for name in names}
    if labels is not None:
        value = chosen_quantities(names, None, table.path)[0]
        text = table.cells[labels].astype(str)
        found = {label: (value, (text == label).to_numpy()) for label in text.unique()}
    records = []
    for quantity in chosen_quantities(list(found), variable, table.path):
        column, rows = found[quantity]
        values = table.values(column).to_numpy()[rows]
        whole = Record(
            stem, quantity, unit_of(quantity), table.moments.take(rows), values, table.path
        )
        records += [whole] if stations is None else by_station(whole, table.cells[stations][rows])
    return records


def _columns(table: Table, names: list[str]) -> list[Record]:
    return [
        Record(name, "", unit_of(name), table.moments, table.values(name).to_numpy(), table.path)
        for name in names
    ]


def _side_by_side(table: Table) -> list[Table]:
    """Split a table at its date columns, if each has values of its own and they disagree."""
    names, roles = table.columns, table.roles
    starts = [place for place, name in enumerate(names) if roles[name] == "date"]
    groups = [names[start:stop] for start, stop in itertools.pairwise([*starts, None])]
    if len(groups) < 2 or all(table.cells[g[0]].equals(table.cells[groups[0][0]]) for g in groups):
        return []
    if starts[0] and not roles[names[starts[0] - 1]]:  # The dates stand after their values.
        groups = [
            [names[stop], *names[start + 1 : stop]]
            for start, stop in itertools.pairwise([-1, *starts])
        ]
    if not all(any(not roles[name] for name in group) for group in groups):
        return []
    sides = []
    for group in groups:
        # The shorter of two pasted tables ends in empty rows.
        used = [name for name in group if roles[name] in ("date", "")]
        rows = pd.Index(np.unique(np.concatenate([table.filled(name).index for name in used])))
        sides.append(
            Table(
                table.path,
                table.cells.loc[rows, group],
                table.spelling,
                {n: roles[n] for n in group},
            )
        )
    return sides


def _candidates(table: Table) -> list[str]:
    kinds = ("identifier", "text", "flag", "row label")
    return [name for name, role in table.roles.items() if role in kinds or names_stations(name)]


def _repeats(table: Table, *columns: str | None) -> float:
    """Return the share of the rows that have the moment, and the labels, of an earlier one."""
    labels = {name: table.cells[name].array for name in columns if name is not None}
    return float(pd.DataFrame({None: table.moments.instants} | labels).duplicated().mean())


def _station_column(table: Table) -> str | None:
    """Find the column that says, in a long table, which station a row is of."""
    measured = [name for name, role in table.roles.items() if not role]
    # Whole numbers under an unknown name can be identifiers too, if one other column is left.
    names = _candidates(table) + measured[:1] * (len(measured) == 2)
    several = [name for name in names if 1 < table.cells[name].nunique() <= len(table.cells) / 2]
    if not several or not measured:
        return None
    named = [name for name in several if names_stations(name) and table.roles[name]]
    if _repeats(table) < 0.1:
        return named[0] if named and len(measured) == 1 else None
    labels = next(filter(names_quantities, several), None)
    for name in dict.fromkeys([*named, *(n for n in several if n != labels), *several]):
        balanced = table.roles[name] or table.cells[name].value_counts().min() >= 5
        if balanced and _repeats(table, name, None if name == labels else labels) < 0.05:
            return name
    return None


def _quantity_column(table: Table, stations: str | None) -> str | None:
    names = (name for name in _candidates(table) if names_quantities(name) and name != stations)
    return next((name for name in names if table.cells[name].nunique() > 1), None)
