"""What the user has said of some files. Every stage of reading gets it."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from ..core.options import require_choice, require_integer

ORDERS = ("ymd", "dmy", "mdy")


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
    separator: str = ""
    #: Whether thousands are never grouped, so that 1.234 and 1,234 are decimals.
    ungrouped: bool = False
    #: The decimal mark of the columns that the parser has already read as numbers.
    parsed_mark: str = ""

    def __post_init__(self) -> None:
        choices = {"decimal": (".", ","), "date_order": ORDERS, "daily": ("max", "mean")}
        for name, allowed in choices.items():
            if (value := getattr(self, name)) is not None:
                require_choice(name.replace("_", "-"), value, allowed)
        if self.header_row is not None:
            require_integer("header-row", self.header_row, 0, 100_000)
        single = isinstance(self.missing, str) or not isinstance(self.missing, Iterable)
        self.missing = tuple(str(m).strip() for m in ([self.missing] if single else self.missing))
        self.variable = None if self.variable is None else str(self.variable)
        self.zone = None if self.zone is None else str(self.zone)
