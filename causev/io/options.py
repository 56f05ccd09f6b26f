"""What the user has said of some files. Every stage of reading gets it."""

# ruff: noqa: RUF009 - `_flag` returns a field, and no shared default

from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from functools import partial
from typing import Any

from ..core.errors import InputError
from ..core.options import require_choice, require_integer

ORDERS = ("ymd", "dmy", "mdy")


def _flag(metavar: str, about: str, default: Any = None, kind: Any = str) -> Any:
    """Declare an option, with what the commands' help says of it."""
    return field(default=default, metadata={"metavar": metavar, "about": about, "kind": kind})


_flags = partial(_flag, default=(), kind=list[str])


@dataclass
class Options:
    """The one list of the options for reading. A layout adds what a file says to a copy of it."""

    variable: str | None = _flag("NAME", "The quantity, if a file has several.")
    daily: str | None = _flag("max|mean", "Reduce each day's rows to one.")
    time: Any = _flags("COLUMN", "The column of the time. Repeat it for its parts.")
    time_format: str | None = _flag("FORMAT", "How the time is written, as in '%d.%m.%Y %H:%M'.")
    station: str | None = _flag("COLUMN", "The column that names each row's station.")
    value: Any = _flags("COLUMN", "A column of measurements. Repeatable.")
    where: Any = _flags("COLUMN=VALUE", "Keep only such rows. Repeatable.")
    across: str | None = _flag("WHAT", "The columns are: stations, hours, days, months or times.")
    header_row: int | None = _flag("N", "The row of column names; 0 for none.", kind=int)
    rows_until: int | str | None = _flag("N|TEXT", "The last row, or words of the next.")
    separator: str = _flag("CHARACTER", "Between cells; also tab or space.", default="")
    widths: Any = _flag("N,N,…", "The columns' widths, if they are fixed.", default=())
    missing: Any = _flags("MARK", "A mark for gaps, such as -999.")
    decimal: str | None = _flag(".|,", "The file's decimal mark.")
    encoding: str | None = _flag("NAME", "The file's code page, such as cp1250.")
    sheet: str | None = _flag("NAME", "A workbook's sheet, or an R file's object.")
    date_order: str | None = _flag("dmy|mdy|ymd", "The order within dates.")
    zone: str | None = _flag("ZONE", "Of files that state none: UTC, +01:00…")
    #: Whether thousands are never grouped, so that 1.234 and 1,234 are decimals.
    ungrouped: bool = False
    #: The decimal mark of the columns that the parser has already read as numbers.
    parsed_mark: str = ""

    def __post_init__(self) -> None:
        self.separator = {"tab": "\t", "space": " "}.get(self.separator, self.separator)
        choices: dict[str, tuple[str, ...]] = {
            "decimal": (".", ","),
            "date_order": ORDERS,
            "daily": ("max", "mean"),
        }
        choices["across"] = ("stations", "hours", "days", "months", "times")
        for name, allowed in choices.items():
            if getattr(self, name) is not None:
                require_choice(name.replace("_", "-"), getattr(self, name), allowed)
        if self.across == "times" and self.header_row is None:
            self.header_row = 1
        if self.header_row is not None:
            require_integer("header-row", self.header_row, 0, 100_000)
        if isinstance(self.where, dict):
            self.where = [f"{column}={wanted}" for column, wanted in self.where.items()]
        for name in REPEATABLE:
            given = getattr(self, name)
            single = isinstance(given, str) or not isinstance(given, Iterable)
            setattr(self, name, tuple(str(one).strip() for one in ([given] if single else given)))
        for name in "variable", "zone", "station":
            setattr(self, name, None if getattr(self, name) is None else str(getattr(self, name)))
        self.widths = tuple(filter(None, ",".join(self.widths).replace(" ", "").split(",")))
        if not all(width.isdecimal() and int(width) for width in self.widths):
            raise InputError("--widths takes each column's number of characters, as in 8,5,5.")
        if len(self.separator) > 1 or not self.separator.isascii() or self.separator == '"':
            raise InputError("--separator takes one ASCII character, or 'tab' or 'space'.")
        if not all("=" in condition for condition in self.where):
            raise InputError("--where takes a column and a value, as in --where PARAM=1.")

    @property
    def labels(self) -> list[str]:
        """The stated columns of times, stations and conditions, whose spelling counts."""
        times = [*self.time, *",".join(self.time).split(",")] if self.time else []
        return [*times, *filter(None, [self.station]), *(w.partition("=")[0] for w in self.where)]


#: The options that a user can give with their defaults, and those that take several values.
READING = {option.name: option.default for option in fields(Options) if option.metadata}
REPEATABLE = tuple(name for name, default in READING.items() if default == ())
