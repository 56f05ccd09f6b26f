"""What the user has said of some files. Every stage of reading gets it."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Any

from ..core.errors import InputError
from ..core.options import require_choice, require_integer

ORDERS = ("ymd", "dmy", "mdy")
#: The options that take several values.
REPEATABLE = ("missing", "time", "value", "where", "widths")


@dataclass
class Options:
    """The options of `read_table`. A layout adds what a file says of itself to a copy of them."""

    variable: str | None = None
    daily: str | None = None
    missing: Any = ()
    decimal: str | None = None
    encoding: str | None = None
    header_row: int | None = None
    sheet: str | None = None
    date_order: str | None = None
    zone: str | None = None
    time: Any = ()
    time_format: str | None = None
    station: str | None = None
    value: Any = ()
    where: Any = ()
    rows_until: int | str | None = None
    separator: str = ""
    widths: Any = ()
    #: Whether thousands are never grouped, so that 1.234 and 1,234 are decimals.
    ungrouped: bool = False
    #: The decimal mark of the columns that the parser has already read as numbers.
    parsed_mark: str = ""

    def __post_init__(self) -> None:
        self.separator = {"tab": "\t", "space": " "}.get(self.separator, self.separator)
        choices = {"decimal": (".", ","), "date_order": ORDERS, "daily": ("max", "mean")}
        for name, allowed in choices.items():
            if getattr(self, name) is not None:
                require_choice(name.replace("_", "-"), getattr(self, name), allowed)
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


#: The options that a user can give.
READING = tuple(f.name for f in fields(Options) if f.name not in ("ungrouped", "parsed_mark"))
