"""Take one sheet to a table as it is written, and to the parts that it holds."""

import logging
from dataclasses import replace

import pandas as pd

from ...core.errors import InputError
from ..formats.sheet import Sheet
from ..options import Options
from ..sources.source import Source
from ..table import Table
from .across import unfolded
from .agencies import NO_AGENCY, agency_of
from .general import needs_rearranging, parts_of
from .preamble import facts_of
from .records import Part

logger = logging.getLogger(__name__)

_NUMERIC = ("", "constant", "flag")


class Layout:
    """A sheet, with what its preamble and its agency say. With --header-row, it has no agency."""

    def __init__(self, sheet: Sheet, source: Source, options: Options) -> None:
        agency = agency_of(sheet) if sheet.separator and options.header_row is None else NO_AGENCY
        adapted = agency.adapt(sheet, source.path) if agency.adapt else sheet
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
        self._stem, self._table = source.stem, Table(source.path, adapted.cells, options)
        if adapted.headless:
            _require_calendar_months(self._table)
        self._unfolded = None if adapted.series else unfolded(self._table)

    def written(self) -> Table:
        """Return the table with its own rows and columns."""
        self._tell(skipped=True)
        table, same = self._table, self._adapted is self._sheet
        return table if same else Table(table.path, self._sheet.cells, table.options)

    def is_wide(self) -> bool:
        """Tell whether the table has, as it is written, a row a moment and a column a station."""
        special = self._agency.name or self._adapted.series or self._described or self._unfolded
        return not (special or needs_rearranging(self._table))

    def parts(self, keep_names: bool | None) -> list[Part]:
        """Find whose values the sheet holds, and of what."""
        table, agency = self._unfolded or self._table, self._agency
        if agency.name:
            logger.info("Recognised the layout of %s.", agency.name)
        if series := self._adapted.series:
            return [Part(table, n, what, who or self._stem) for n, (who, what) in series.items()]
        if self._described and self._adapted.headless:  # Flags may follow the value.
            numeric = [name for name, role in table.roles.items() if role in _NUMERIC]
            table.roles |= dict.fromkeys(numeric[1:], "flag")
        if not (quantities := self._described or self._unfolded):
            self._tell(skipped=not agency.name)
        return parts_of(table, self._facts, agency, self._stem, None if quantities else keep_names)

    def _tell(self, skipped: bool) -> None:
        for kind, note in self._sheet.notes.items():
            if kind != "skipped" or skipped:
                logger.log(logging.INFO if kind == "skipped" else logging.WARNING, "%s", note)


def _require_calendar_months(table: Table) -> None:
    """Refuse a table without a header in which two columns could be the month."""
    if (month := table.column_for("month")) is None:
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
