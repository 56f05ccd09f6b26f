"""A series of the St. Louis Fed's FRED, whose column is named by its identifier."""

import re

from ..lines import Lines
from ..quantities import kind_of
from ..records import Part, without_notes


def read(lines: Lines) -> list[Part] | None:
    """Read a date and one series. A full stop marks a gap, as in any file."""
    if not (match := re.match(r"(?:DATE|observation_date),([A-Z][A-Z\d_]+)\n", lines.head)):
        return None
    if kind_of(match[1]):  # A name such as FLOW identifies nothing.
        return None
    cells = without_notes(lines.columns(["date", "value"], 1), "date", lines.path)
    return [Part(cells, {"value": ""}, match[1])]
