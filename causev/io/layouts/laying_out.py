"""Take one sheet to a table as it is written, and to the parts that it holds."""

import logging
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...core.errors import InputError
from ...core.time.steps import step_of
from ..cells.names import names_stations
from ..cells.roles import measured_too
from ..formats.sheet import Sheet
from ..options import Options
from ..refusals import NoDatesError
from ..sources.source import Source
from ..table import Table
from .across import transposed, unfolded
from .agencies import NO_AGENCY, agency_of
from .general import needs_rearranging, parts_of
from .preamble import facts_of
from .records import Part, stated_by
from .stated import stated_table

logger = logging.getLogger(__name__)

_NUMERIC = ("", "constant", "flag")


class Layout:
    """A sheet, with what its preamble and its agency say. A stated layout has no agency.

    Attributes
    ----------
    station : str
        The station that its preamble names, if any.
    understood : dict
        Once `parts` has been asked for, the options that would state its layout.
    """

    def __init__(self, sheet: Sheet, source: Source, options: Options, alone: bool) -> None:
        agency = agency_of(sheet) if sheet.separator and options.header_row is None else NO_AGENCY
        if options.time or options.value or options.station:
            agency = NO_AGENCY._replace(gaps=agency.gaps)
        adapted = agency.adapt(sheet, source.path) if agency.adapt else sheet
        if options.across == "times":
            sheet = adapted = transposed(sheet)
        above = [line for line in adapted.preamble if line != sheet.header]
        facts = facts_of(above, sheet.separator)
        #: Whether only a preamble says what the table holds, so that it is one station's.
        self._described = sheet.headless and any([facts.station, facts.quantity, agency.name])
        options = replace(
            options,
            missing=(*options.missing, *facts.gaps, *agency.gaps),
            zone=facts.zone or options.zone,
            separator=sheet.separator,
            ungrouped=agency.ungrouped if agency.name else self._described,
            parsed_mark=sheet.parsed_mark,
        )
        self._sheet, self._adapted, self._agency, self._facts = sheet, adapted, agency, facts
        self._stem, self._table = source.stem, stated_table(source.path, adapted.cells, options)
        self._table.units, self.station = dict(sheet.units), facts.station
        self.understood: dict[str, Any] = {}
        if agency.name and not {"date", "year"} & set(self._table.roles.values()):
            self._table.roles[self._table.columns[0]] = "date"  # As a spreadsheet's count of days.
        if adapted.headless and not options.time:
            _require_calendar_months(self._table)
        self._unfolded = None if adapted.series else unfolded(self._table)
        # In one station's file, a column of few whole numbers says how good the values are.
        named = facts.station or any(map(self._names_one_station, self._table.columns))
        if alone and not (agency.name or named or sheet.headless or options.value):
            roles = self._table.roles
            roles |= dict.fromkeys(measured_too(self._table, roles, flags=True), "")

    def _names_one_station(self, name: str) -> bool:
        table = self._table
        return bool(names_stations(name) and table.roles[name] and table.cells[name].nunique() == 1)

    @property
    def counts_steps(self) -> bool:
        """Whether its stated time is a count, so that it has no dates to be joined on."""
        return "steps" in self._table.roles.values()

    def written(self) -> Table:
        """Return the table with its own rows and columns."""
        self._tell(skipped=True)
        table, same = self._table, self._adapted is self._sheet or not self._agency.name
        return table if same else Table(table.path, self._sheet.cells, table.options)

    def is_wide(self) -> bool:
        """Tell whether the table has, as it is written, a row a moment and a column a station."""
        special = self._agency.name or self._adapted.series or self._described or self._unfolded
        return not (special or needs_rearranging(self._table))

    def step(self) -> float:
        """Return the step of its times: NaN if they have none, and infinity if it has no times."""
        try:
            return step_of(self._table.moments.local) or np.nan
        except NoDatesError:
            return np.inf

    def parts(self, keep_names: bool | None) -> list[Part]:
        """Find whose values the sheet holds, and of what."""
        table, agency = self._unfolded or self._table, self._agency
        if agency.name:
            logger.info("Recognised the layout of %s.", agency.name)
        series = self._adapted.series
        if series:
            return [Part(table, n, what, who or self._stem) for n, (who, what) in series.items()]
        named = table.options.value or agency.measures
        if self._described and self._adapted.headless and not named:  # Flags may follow the value.
            numeric = [name for name, role in table.roles.items() if role in _NUMERIC]
            table.roles |= dict.fromkeys(numeric[1:], "flag")
        quantities = self._described or self._unfolded
        if not quantities:
            self._tell(skipped=not agency.name)
        parts = parts_of(table, self._facts, agency, self._stem, None if quantities else keep_names)
        if self._adapted is self._sheet and all(part.table is self._table for part in parts):
            stated = stated_by(parts, table.options.variable)
            self.understood = {"header_row": self._header_row(), **stated}
        return parts

    def _header_row(self) -> int | None:
        lines, header = self._sheet.preamble, self._sheet.header
        if header:
            return lines.index(header) + 1
        return 0 if self._sheet.headless else None

    def _tell(self, skipped: bool) -> None:
        for kind, note in self._sheet.notes.items():
            if kind != "skipped" or skipped:
                logger.log(logging.INFO if kind == "skipped" else logging.WARNING, "%s", note)


def layouts_of(sheets: list[Sheet], source: Source, options: Options, alone: bool) -> list[Layout]:
    """Lay out a file's sheets, but for a summary of the first one at a longer step."""
    layouts = [Layout(sheet, source, options, alone and len(sheets) == 1) for sheet in sheets]
    for sheet, layout in list(zip(sheets, layouts, strict=True))[1:]:
        alike = sheet.header == sheets[0].header and layout.station == layouts[0].station
        if sheet.header and alike and layout.step() > 10 * layouts[0].step():
            note = "Left out: the table from row %d of '%s', which is no series of the same step."
            logger.warning(note, next(iter(sheet.cells.values())).index[0], source.path)
            layouts.remove(layout)
    return layouts


def _require_calendar_months(table: Table) -> None:
    """Refuse a table without a header in which two columns could be the month."""
    month = table.column_for("month")
    if month is None:
        return
    for name in (name for name, role in table.roles.items() if role in _NUMERIC):
        others = pd.to_numeric(table.cells[name], errors="coerce").astype(float)
        shifts = ((others - table.values(month)) % 12).unique()
        if len(shifts) == 1 and shifts[0] in (8, 9, 10) and others.between(1, 12).all():
            raise InputError(
                f"'{table.path}' has no header, and both column {month} and column {name} count "
                "months. One of them belongs to a hydrological year, which starts in autumn, and "
                "the file does not say what its columns hold. Save it with a header and one column "
                "of calendar dates, such as 2010-06-30."
            )
