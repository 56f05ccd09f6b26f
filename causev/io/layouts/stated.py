"""Give a sheet's columns the parts that its user has stated. Guessing fills in only the rest."""

import re
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from ...core.errors import InputError, unknown_name
from ..cells.columns import Cells
from ..cells.kinds import TEXT, is_date
from ..cells.names import WEEK_NAMES, bare, find_name, fold
from ..cells.roles import PARTS, TIME_ROLES, format_of_part
from ..cells.times import counts_steps, in_full
from ..options import Options
from ..table import Table

_DIGITS = {"Y": 4, "j": 3} | dict.fromkeys("ymdHMS", 2)


def stated_table(path: Path, cells: Cells, options: Options) -> Table:
    """Return the table of some cells, with the stated rows, times, station and values."""
    for condition in options.where:
        cells = _rows_where(cells, condition, path)
    named = ",".join(options.time).split(",") if set(options.time) - set(cells) else options.time
    if named[1:] and " ".join(named) in cells:  # Among spaces, a day and its clock are one cell.
        named = [" ".join(named)]
    times = [find_name(name, cells) for name in named]
    table = Table(path, cells, options)
    if options.time_format and not times:
        times = [table.column_for("date") or table.columns[0]]
    if times:
        table = _with_times(table, times)
    values = [find_name(name, table.columns) for name in options.value]
    if values:
        table.roles = {name: role or "not a value" for name, role in table.roles.items()}
        table.roles |= dict.fromkeys(values, "")
    if options.station:
        table.roles[find_name(options.station, table.columns)] = "station"
    return table


def as_text(cells: pd.Series) -> pd.Series:
    """Spell cells as a file would."""
    return cells.astype(str).str.removesuffix(".0") if cells.dtype != TEXT else cells


def _rows_where(cells: Cells, condition: str, path: Path) -> Cells:
    column, _, wanted = condition.partition("=")
    codes, spellings = pd.factorize(as_text(cells[find_name(column, cells)]))
    numbers = pd.to_numeric(pd.Series([wanted, *spellings]), errors="coerce").to_numpy(float)
    equal = np.array([fold(text) == fold(wanted) for text in spellings])
    equal = equal if equal.any() else numbers[1:] == numbers[0]
    if not equal.any():
        raise unknown_name(f"value of {column} in '{path}':", wanted, spellings)
    return {name: own[equal[codes] & (codes >= 0)] for name, own in cells.items()}


def _with_times(table: Table, names: list[str]) -> Table:
    """Take the time from some columns: by the stated format, or else as its parts in order."""
    cells, options = dict(table.cells), table.options
    roles = {n: "not the time" if r in TIME_ROLES[:-1] else r for n, r in table.roles.items()}
    texts = [as_text(cells[name]) for name in names]
    form = options.time_format
    weekly = bare(names[-1]) in WEEK_NAMES
    if not form and len(names) > 1 and not is_date(texts[0].iloc[0]) and not weekly:
        by_day_of_year = bare(names[1]) == "doy" or format_of_part(texts[1]) == "%j"
        parts = ["%Y", "%j", "%H", "%M", "%S"] if by_day_of_year else ["%Y", "%m", "%d", "%H", "%M"]
        form = " ".join(parts[: len(names)])
    if not form or cells[names[0]].dtype.kind == "M":
        yearly = texts[0].str.fullmatch(r"[12]\d{3}").all()
        first = PARTS[0] if yearly else "date"
        if len(names) == 1 and cells[names[0]].dtype.kind != "M" and counts_steps(texts[0]):
            first = "steps"
        roles |= dict.fromkeys(names, "time") | {names[0]: first}
        return Table(table.path, cells, options, roles)
    if len(form.split()) == len(names):  # A number such as 130 has lost its leading zeros.
        for place, part in enumerate(form.split()):
            if re.fullmatch(r"(%[YjymdHMS])+", part):
                texts[place] = texts[place].str.zfill(sum(map(_DIGITS.__getitem__, part[1::2])))
    text = texts[0].str.cat(texts[1:], sep=" ") if len(texts) > 1 else texts[0]
    parsed = _parsed(text, form)
    if parsed.hasnans:
        row = parsed.isna().idxmax()
        fault = f"{table.place(names[0])}, row {row}: '{text[row]}' does not fit '{form}'"
        raise InputError(f"{fault}. Correct --time-format, or end the table with --rows-until.")
    cells[names[0]] = parsed.astype(str).astype(TEXT) if parsed.dt.tz else parsed
    roles |= dict.fromkeys(names, "part of the time") | {names[0]: "date"}
    return Table(table.path, cells, options, roles)


def _parsed(text: pd.Series, form: str) -> pd.Series:
    if form == "%s":  # Unix time. With twelve digits it counts milliseconds.
        counts = text.where(text.str.fullmatch(r"-?\d{1,13}(\.\d*)?")).astype(float)
        seconds = counts / 1000 if counts.abs().max() >= 1e11 else counts
        return pd.to_datetime(seconds.round(), unit="s", utc=True, errors="coerce")
    if form == "decimal-year":
        return _from_decimal_years(pd.to_numeric(text.str.replace(",", "."), errors="coerce"))
    if "%q" in form:  # A quarter, read as a month, is moved to its first month.
        parsed = _parsed(text, form.replace("%q", "%m")).where(lambda days: days.dt.month <= 4)
        months = parsed.to_numpy().astype("M8[M]")
        return pd.Series((months + 2 * (months.view(np.int64) % 12)).astype("M8[s]"), text.index)
    if re.search("%[VUW]", form) and not re.search("%[aAuw]", form):  # A week needs a weekday.
        text, form = text + (" 0" if "%U" in form else " 1"), f"{form} %w"
    try:
        parsed = pd.to_datetime(text, format=form, errors="coerce", utc="%z" in form)
    except (ValueError, re.error) as error:
        fault = f"'{form}' is no format of a time ({error})"
        raise InputError(f"{fault}. Try '%d.%m.%Y %H:%M'.") from None
    if "%y" in form and not parsed.hasnans:  # pandas would split a record between 1969 and 2068.
        years = parsed.dt.year.to_numpy()
        late = years > in_full(years % 100, years % 100, date.today().year)
        return parsed.mask(late, parsed - pd.DateOffset(years=100))
    return parsed


def _from_decimal_years(years: pd.Series) -> pd.Series:
    """Give the first day of each month if the step is a month or more, and otherwise the day."""
    whole, share = np.divmod(years.astype(float), 1)
    starts = pd.to_datetime(as_text(whole), format="%Y", errors="coerce")
    if years.diff().abs().median() < 0.08:
        days = np.floor(share * (365 + starts.dt.is_leap_year) + 0.25)
        return starts + pd.to_timedelta(days, "D")
    months = np.floor(12 * share.fillna(0) + 0.1).to_numpy(np.int64)
    return pd.Series((starts.to_numpy().astype("M8[M]") + months).astype("M8[s]"), years.index)
