"""Find the table in the top lines of a text: its separator, its header and its first row.

A table of dated rows is found by its data, and whatever stands above that is preamble. A table
without dates is found by its first row of numbers.
"""

import csv
import itertools
import re
from pathlib import Path
from statistics import median_high, mode
from typing import NamedTuple

from ...core.errors import InputError
from ..cells.kinds import COMPACT, DAY, MONTH, is_date, is_number, is_value, is_word
from ..cells.names import names_time
from ..refusals import NoSeriesError, require_size

#: So many dated rows in a run are the table. Fewer may be a small table of the preamble.
_RUN = 24
_MOST_LINES = 400
# Spreadsheets' error values, such as #N/A, start like comments.
COMMENT = re.compile(r'\s*"?(#(?!N/A|NV\b|[A-Z/0]+[!?])|//)')
#: Among spaces, a day and the clock time after it are one cell. A decimal number is no day.
SPACED_CELL = r'"[^"]*"|(?:\d+\.\d+\.\d*|[\d/-]+) +\d{1,2}:\d\d\S*(?: [AP]M)?|\S+'
_PARTS = r'(?:1[6-9]|2[01])\d\d(?:[\s,;|"]+\d\d?){2}'
_DATED = re.compile(rf'(?:^|[\s,;|"])(?!\d+\.\d+[,;|\t])({DAY}|{COMPACT}|{_PARTS})(?![^\sT,;|"])')
_DAY_COUNT = re.compile(r"(?<![^\s,;|])[1-5]\d{4}(?=[,;|\t])")
UNIT = re.compile(
    r"(?i)[(\[].*[)\]]|.*\w/\w.*|.*[%°³²].*|\d+[sdn]|[dmy]{2,4}\W.*|units?|-|"
    r"[cmk]?m|ft|feet|met(re|er)s|cfs|cms|cumecs?|kg|m3 ?s-1|days?|years?"
)


class Row(NamedTuple):
    """A line's place from 0, its cells up to the last filled one, and its length as written."""

    place: int
    cells: list[str]
    length: int
    comment: bool = False


class Outline(NamedTuple):
    """Where a table is. `sample` has some rows of data, and `dates` the place of their dates."""

    separator: str
    header: Row | None
    start: int
    sample: list[Row]
    dates: int | None
    warning: str = ""


def split(line: str, separator: str, place: int = 0) -> Row:
    """Split one line, to look at it. A space stands for any run of white space."""
    comment = bool(COMMENT.match(line))
    line = line.lstrip(" #/") if comment else line
    if separator == " ":
        cells = [cell.strip('"') for cell in re.findall(SPACED_CELL, line)]
    elif '"' in line and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(separator)
    cells, length = [cell.strip() for cell in cells], len(cells)
    while cells and not cells[-1]:
        cells.pop()
    return Row(place, cells, length, comment)


def outline(lines: list[str], path: Path, header_row: int | None, separator: str = "") -> Outline:
    """Find the table. `header_row` counts from 1, and 0 says that there is no header."""
    hint = re.fullmatch(r'"?sep=([,;|:\t ])"?[,;\t]*', lines[0])
    if hint:
        separator, lines = hint[1], ["", *lines[1:]]
    places, dated = _survey(lines, header_row or 0)
    if not dated and _has_day_counts([lines[n] for n in places[len(places) // 2 :][:_RUN]]):
        lines = [_DAY_COUNT.sub("1.1.2000", line, 1) for line in lines]  # Only to find the table.
        places, dated = _survey(lines, header_row or 0)
    if not places:
        fault = "has no rows of values" if any(map(str.strip, lines)) else "is empty"
        raise NoSeriesError(f"'{path}' {fault}. It needs a row of column names, then the values.")
    body = dated or places
    separator = separator or separator_of([lines[n] for n in body[len(body) // 2 :][:_RUN]])
    near = range(max(header_row or 0, body[-1] - 600), body[-1] + 1)
    rows = [row for row in (split(lines[n], separator, n) for n in near) if row.cells]
    require_size(1, len(rows[-1].cells) if rows else 0, path)
    found = _dated(rows, set(dated), separator) or _undated(rows, separator, header_row is None)
    if found and found.dates is not None and _dates_are_chance(found, rows):
        found = _undated(rows, separator, header_row is None)
    if found is None:
        raise NoSeriesError(f"'{path}' has no rows of values. It needs column names, then numbers.")
    if header_row is None:
        return found
    header = split(lines[header_row - 1], separator, header_row - 1) if header_row else None
    if header and not header.cells:
        raise InputError(f"Row {header_row} of '{path}' is empty. Correct --header-row.")
    return found._replace(header=header, warning="")


def _dates_are_chance(found: Outline, rows: list[Row]) -> bool:
    """Tell whether so many rows like the dated ones stand above those that they are no preamble."""
    first = found.sample[0]
    above = [row for row in rows if row.place < first.place and row.length == first.length]
    return sum(sum(map(is_number, row.cells)) > 2 for row in above) >= _RUN


def _has_day_counts(lines: list[str]) -> bool:
    """Tell whether a spreadsheet has left its count of days in some lines, in place of dates."""
    counts = [int(found[0]) for found in map(_DAY_COUNT.search, lines) if found]
    steps = [later - earlier for earlier, later in itertools.pairwise(counts)]
    return len(steps) >= 10 and 0 < median_high(steps) <= 3 and len(counts) > len(lines) / 2


def _survey(lines: list[str], start: int) -> tuple[list[int], list[int]]:
    """Return the first filled lines, and the longest run among them that carries a time.

    There is no such run if it is short, and most of the lines below it have no time.
    """
    filled = (n for n in range(start, len(lines)) if re.search(r'[^\s,;|"]', lines[n]))
    places: list[int] = []
    run, longest = places[:], places[:]
    for place in itertools.islice((n for n in filled if not COMMENT.match(lines[n])), _MOST_LINES):
        places.append(place)
        run = [*run, place] if _DATED.search(lines[place][:200]) else []
        longest = max(run, longest, key=len)
        if len(run) >= _RUN:
            break
    below = sum(place >= longest[0] for place in places) if longest else 0
    return places, longest if 2 * len(longest) >= min(_RUN, below) else []


def separator_of(lines: list[str]) -> str:
    """Choose the separator that splits some rows into the fewest words."""
    merits: dict[str, float] = {}
    for separator in "\t;|, ":
        if 2 * sum(separator in line.strip(" ") for line in lines) < len(lines):
            continue
        if not merits and not set("".join(lines)) & (set("\t;|, ") - {separator}):
            return separator
        rows = [split(line[:2_000], separator).cells for line in lines]
        cells = [cell for row in rows if len(row) > 1 for cell in row if cell]
        if cells and (separator != " " or not merits or _spaced(lines, cells, list(merits))):
            merits[separator] = round(1 - sum(map(is_word, cells)) / len(cells), 2)
    least = max(merits.values(), default=0) - (0 if " " in merits else 0.05)
    return next((separator for separator, merit in merits.items() if merit >= least), ",")


def _spaced(lines: list[str], cells: list[str], others: list[str]) -> bool:
    """Tell whether spaces part the cells too, though they also occur in names and numbers."""
    if others == [","]:
        return all(is_number(cell) for cell in cells if "," in cell)
    between_tabs = (cell.strip() for line in lines for cell in line.split("\t"))
    return "\t" in others and any(is_word(c) and re.fullmatch(r"[\d. -]+", c) for c in between_tabs)


def _dated(rows: list[Row], run: set[int], separator: str) -> Outline | None:
    """Outline the table to which a run of dated lines belongs."""
    marks = {row.place: _mark(row) for row in rows if run and not row.comment}
    mark = mode(map(marks.get, sorted(run))) if run else None
    if mark is None:
        return None
    data = [row for row in rows if row.place in run and (marks[row.place] or [-1])[0] == mark[0]]
    shape = median_high(len(row.cells) for row in data), max(row.length for row in data)
    above, between = [row for row in rows if row.place < data[0].place], 0
    # A note or a faulty row among the first ones does not end the table, and nor does a header
    # that is only repeated.
    for row in (row for row in above[::-1] if not row.comment):
        repeated = any(other.cells == row.cells and other.place < row.place for other in above)
        ends = row.cells[-1].endswith(":") or (_names_times(row, mark[0], *shape) and not repeated)
        if marks[row.place] == mark and row.length <= shape[1]:
            data, between = [row, *data], 0
        elif ends or between == 3:
            break
        else:
            between += 1
    above = [row for row in above if row.place < data[0].place]
    header, start = _header_above(above, mark[0], *shape), data[0].place
    for row in above[::-1]:  # A first row whose date is faulty is reported, and not skipped.
        if not header or row.place <= header.place or row.length != data[0].length:
            break
        if re.match(r"\d\d", "".join(row.cells[mark[0] :][:1])) and any(map(is_number, row.cells)):
            start = row.place
    return Outline(separator, header, start, data, mark[0], "" if header else "headless")


def _header_above(above: list[Row], dates: int, width: int, length: int) -> Row | None:
    """Choose the nearest row that names the times, or else the likeliest just above the data."""
    timely = next((row for row in above[::-1] if _names_times(row, dates, width, length)), None)
    upwards = (row for row in above[::-1] if not row.comment or row is above[-1])
    near = itertools.takewhile(lambda r: not (_mark(r) or r.cells[0].endswith(":")), upwards)
    facts = re.compile(r"[:=]|\|\*\|")
    rows = [row for row in near if not (row.comment and facts.search("".join(row.cells)))][::-1]
    rows = [
        row
        for row in rows
        if is_word("".join(row.cells[dates:][:1])) or not is_number(row.cells[0])
    ]
    commented = [row.cells for row in above[-2:] if row.comment and len(row.cells) == width]
    if len(commented) == 2 and ":" not in commented[0] and any(map(UNIT.fullmatch, commented[1])):
        return above[-2]  # Both the names and the units are comments.
    if timely in rows:
        return timely
    valued = [row.place for row in rows if any(map(is_number, row.cells))]
    other = _likeliest([row for row in rows if row.length <= length + 1], width, length, valued)
    return timely if timely and (not other or other.place in valued or timely.comment) else other


def _mark(row: Row) -> tuple[int, bool] | None:
    """Return the place of a row's first time, and whether it has a time of day."""
    for place, cell in enumerate(row.cells[:12]):
        parts = len(cell) == 4 and re.fullmatch(_PARTS, " ".join(row.cells[place : place + 3]))
        if parts or is_date(cell):
            return place, ":" in cell
    return None


def _names_times(row: Row, dates: int, width: int, length: int) -> bool:
    """Tell whether a row names about as many columns as the data has, and its times as such."""
    most = length + 2 if row.comment else 2 * length + 2
    if sum(map(bool, row.cells)) < max(2, width // 2 + 1) or len(row.cells) > most:
        return False
    fact = (row.cells[0].endswith(":") and not row.cells[1].endswith(":")) or ":" in row.cells
    units = all(map(UNIT.fullmatch, row.cells))
    return names_time("".join(row.cells[dates:][:1])) and not (fact or units or _mark(row))


class _Shape(NamedTuple):
    """The most filled cells and the most cells in a row of data, and the columns of text."""

    width: int
    length: int
    text: set[int]

    def values(self, row: Row) -> list[str]:
        return [cell for n, cell in enumerate(row.cells) if n not in self.text and is_value(cell)]

    def is_worded(self, row: Row) -> bool:
        """Tell whether a row has a word where the data has values."""
        return any(n not in self.text and is_word(cell) for n, cell in enumerate(row.cells))


def _shape_of(rows: list[Row]) -> _Shape:
    valued = [row for row in rows if row.length > 1 and any(map(is_value, row.cells))] or rows
    sample = valued[len(valued) // 2 :][:_RUN]
    columns = enumerate(itertools.zip_longest(*(row.cells for row in sample), fillvalue=""))
    text = {n for n, cells in columns if sum(map(is_word, cells)) > sum(map(is_value, cells))}
    return _Shape(max(len(row.cells) for row in sample), max(row.length for row in sample), text)


def _undated(rows: list[Row], separator: str, seek_header: bool) -> Outline | None:
    """Outline a table by the columns that hold values rather than text."""
    body = [row for row in rows if not row.comment]
    if not body:
        return None
    shape = _shape_of(body)
    header, warning = _undated_header(rows, shape) if seek_header else (None, "")
    has_years = header is not None and names_time(header.cells[0]) and 0 not in shape.text

    def precedes_data(row: Row) -> bool:
        """Tell a rule of dashes, a row of units, or one of facts such as areas."""
        is_rule = not "".join(row.cells).strip("-")
        has_units = shape.is_worded(row) and not shape.values(row)
        return is_rule or has_units or (has_years and is_word(row.cells[0]))

    if header:
        body = [row for row in body if row.place > header.place]
    if header or not seek_header:
        body = list(itertools.dropwhile(precedes_data, body))
    if not body:
        return None
    has_months = all(re.fullmatch(MONTH, row.cells[0]) for row in body[:_RUN])
    dates = 0 if has_years or has_months else None
    return Outline(separator, header, body[0].place, body[:_RUN], dates, warning)


def _undated_header(rows: list[Row], shape: _Shape) -> tuple[Row | None, str]:
    """Find the header above the first row of values, and say what is doubtful about it."""
    body = [row for row in rows if not row.comment]
    least = min(2, shape.width - len(shape.text))
    if not least:
        return body[0], ""
    data = (row for row in body if len(shape.values(row)) >= least and not shape.is_worded(row))
    first = next(data, body[-1])
    above = [row for row in rows if row.place < first.place and shape.is_worded(row)]
    plain = [row for row in above if not row.comment]
    valued = [row.place for row in plain if shape.values(row)]
    # NumPy, among others, writes the header as a comment.
    comments = (row for row in above[::-1] if row.comment and len(row.cells) == shape.width)
    header = _likeliest(plain, shape.width, shape.length, valued) or next(comments, None)
    if header:
        return header, ""
    numbers = shape.values(first)
    if all(map(str.isdigit, numbers)) and len({*numbers}) == len(numbers):
        return first, "digits"
    return None, "headless"


def _likeliest(rows: list[Row], width: int, length: int, valued: list[int]) -> Row | None:
    """Choose as header the row with the most distinct names, and of equal ones the lowest."""

    def filled(row: Row) -> int:
        return 1 + sum(map(bool, row.cells[1:]))

    rows = [row for row in rows if filled(row) >= min(width, max(2, width // 2 + 1))]
    rows = [row for row in rows if len(row.cells) <= length] or rows
    rows = [r for r in rows if not all(UNIT.fullmatch(cell) for cell in r.cells if cell)] or rows
    # Below a row of names, a row with numbers is data that holds a stray word.
    distinct = [row for row in rows if len(set(row.cells)) == len(row.cells)]
    late = [row for row in rows if row.place in valued and (distinct or rows)[0].place < row.place]
    stray = [row for row in late if filled(row) <= max(map(filled, rows[: rows.index(row)])) + 1]
    rows = [row for row in rows if row not in stray]
    return max(rows, key=lambda row: (len(set(row.cells) | {""}), row.place), default=None)
