"""Take one sheet to a table as it is written, and to the parts that it holds."""

import logging
from dataclasses import replace
from functools import cached_property

import numpy as np

from ...core.errors import InputError
from ..formats.sheet import Sheet
from ..options import Options
from ..sources.source import Source
from ..table import Table
from .across import unfolded
from .agencies import agency_of
from .general import needs_rearranging, parts_of
from .preamble import facts_of
from .records import Part

logger = logging.getLogger(__name__)


class Layout:
    """What a sheet's preamble and its agency say of it. With --header-row, it has no agency."""

    def __init__(self, sheet: Sheet, source: Source, options: Options) -> None:
        self._sheet, self._path, self._stem = sheet, source.path, source.stem
        self._agency = agency_of(sheet) if sheet.separator and options.header_row is None else None
        self._adapted = (
            self._agency.adapt(sheet, source.path) if self._agency and self._agency.adapt else sheet
        )
        above = [line for line in self._adapted.preamble if line != sheet.header]
        self._facts = facts_of(above, sheet.separator)
        #: Whether only a preamble says what the table holds, so that it is one station's.
        self._described = bool(
            sheet.separator
            and not sheet.names
            and (self._facts.station or self._facts.quantity or self._agency)
        )
        self._options = replace(
            options,
            missing=(
                *options.missing,
                *self._facts.gaps,
                *(self._agency.gaps if self._agency else ()),
            ),
            separator=sheet.separator,
            zone=self._facts.zone or options.zone,
            ungrouped=self._agency.ungrouped if self._agency else self._described,
        )

    @cached_property
    def _table(self) -> Table:
        table = Table(self._path, self._adapted.cells, self._options)
        if self._sheet.separator and not self._adapted.names:
            _require_calendar_months(table)
        return table

    @cached_property
    def _unfolded(self) -> Table | None:
        return unfolded(self._table)

    def written(self) -> Table:
        """Return the table with its own rows and columns."""
        for level, note in self._sheet.notes:
            logger.log(level, "%s", note)
        return (
            self._table
            if self._adapted is self._sheet
            else Table(self._path, self._sheet.cells, self._options)
        )

    def is_wide(self) -> bool:
        """Tell whether the table has, as it is written, a row a moment and a column a station."""
        special = self._agency or self._adapted.series or self._described or self._unfolded
        return not (special or needs_rearranging(self._table))

    def parts(self, keep_names: bool | None) -> list[Part]:
        """Find whose values the sheet holds, and of what."""
        if self._agency:
            logger.info("Recognised the layout of %s.", self._agency.name)
        if series := self._adapted.series:
            return [
                Part(self._table, name, what, who or self._stem)
                for name, (who, what) in series.items()
            ]
        table = self._unfolded or self._table
        if self._described and not self._adapted.names:  # Flags may follow the value.
            others = [
                name for name, role in table.roles.items() if role in ("", "constant", "flag")
            ][1:]
            table.roles.update(dict.fromkeys(others, "flag"))
        for level, note in self._sheet.notes:
            if not (
                self._described or self._unfolded or (self._agency and level < logging.WARNING)
            ):
                logger.log(level, "%s", note)
        return parts_of(
            table,
            self._facts,
            self._agency,
            self._stem,
            None if self._described or self._unfolded else keep_names,
        )


def _require_calendar_months(table: Table) -> None:
    """Refuse a table without a header in which two columns could be the month."""
    if (month := table.column_for("month")) is None:
        return
    for name in (name for name in table.columns if table.roles[name] in ("", "constant", "flag")):
        try:
            others = table.values(name).to_numpy()
        except InputError:
            continue
        shifts = np.unique((others - table.values(month).to_numpy()) % 12)
        if len(shifts) == 1 and shifts[0] in (8, 9, 10) and 1 <= others.min() <= others.max() <= 12:
            raise InputError(
                f"'{table.path}' has no header, and both column {month} and column {name} count "
                "months. One of them belongs to a hydrological year, which starts in autumn, and "
                "the file does not say what its columns hold. Save it with a header and one column "
                "of calendar dates, such as 2010-06-30."
            )
