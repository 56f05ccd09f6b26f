"""What the text of one cell looks like: a number, a date, a gap or a word."""

import re
from collections.abc import Iterable

#: The type in which cells are kept, which takes a fifth of the memory of Python's strings.
TEXT = "string[pyarrow]"
#: The spellings of a missing value, in lower case.
GAPS = frozenset(
    ["", "na", "n/a", "n.a.", "nan", "<na>", "nat", "#n/a", "#nv", "null", "none", ".", "lücke"]
    + [dash * count for dash in "-–—−" for count in (1, 2, 3)]
)

_SPACES = " '’\u00a0\u202f\u2009"
#: What may group thousands under each decimal mark.
GROUPING = {".": f"[,{_SPACES}]", ",": f"[.{_SPACES}]"}
#: What may stand beside an amount.
SYMBOLS = "[$€£¥%]"


def _number(point: str) -> str:
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:{GROUPING[point]}[0-9]{{3}})+)"
    digits = rf"(?:{whole}(?:[{point}][0-9]*)?|[{point}][0-9]+)(?:[eE][-+]?[0-9]+)?"
    amount = f"(?:{SYMBOLS} ?)?{digits}(?:[ \u00a0]?{SYMBOLS})?"
    # Accountants put a negative amount in brackets.
    return rf"(?:[-+−]?{amount}|{SYMBOLS} ?[-−]{digits}|(?:{SYMBOLS} ?)?\({amount}\))"


#: A number under each decimal mark, with or without thousands separators.
NUMBER = {point: _number(point) for point in GROUPING}
ANY_NUMBER = f"(?:{NUMBER['.']}|{NUMBER[',']})"

#: How the names of the months start in English, German and French.
MONTHS = "j[aä]n f[eé][bv] m[aä]r|mrz a[pv]r ma[iy] jui?n jui?l aug|ao sep o[ck]t nov d[eé][cz]"
LETTERS = "A-Za-zÀ-ÿ"
_MONTH = rf"(?i:{MONTHS.replace(' ', '|')})[{LETTERS}]{{0,6}}\.?"
#: A calendar day, in any order of its parts.
DAY = (
    r"(?:[0-9]{1,4}[-/][0-9]{1,2}[-/][0-9]{1,4}|[0-9]{1,2}\. ?[0-9]{1,2}\. ?[0-9]{2,4}"
    rf"|[0-9]{{4}}\.[0-9]{{1,2}}\.[0-9]{{1,2}}|[0-9]{{1,4}}\.?[- /]?{_MONTH}[- /,]*[0-9]{{1,4}}"
    rf"|{_MONTH}[- ][0-9]{{1,2}}(?:, ?|[- ])[0-9]{{2,4}}"
    r"|[0-3][0-9] [0-3][0-9] [12][0-9]{3}|[12][0-9]{3} [01][0-9] [0-3][0-9]"
    r"|[12][0-9]{3}-(?:0[1-9]|1[0-2]))"
)
#: A month without a separator, such as 201006.
MONTH = r"(1[6-9]|2[01])\d\d(0[1-9]|1[0-2])"
#: A day without separators, such as 20100630, and any hour, minute and second that follow it.
COMPACT = (
    r"(?:1[6-9]|2[01])[0-9]{2}(?:0[1-9]|1[0-2])[0-3][0-9]"
    r"(?:[/T ]?[0-2][0-9](?::?[0-5][0-9]){0,2}(?:Z|[-+][0-9:]{4,5})?)?"
)

_IS_NUMBER = re.compile(ANY_NUMBER)
_IS_DATE = re.compile(rf"{DAY}(?:(?:T|,? +)[0-9]{{1,2}}[:.][0-9]{{2}}.*)?|{COMPACT}")
_EVIDENT = re.compile(r"^-?(?:\d+([.,])(?:\d\d?|\d{4}.*)|0([.,])\d+)$", re.MULTILINE)


def is_number(cell: str) -> bool:
    """Tell whether a cell is a number under either decimal mark."""
    return bool(_IS_NUMBER.fullmatch(cell))


def is_date(cell: str) -> bool:
    """Tell whether a cell is spelt as a date, with or without a time of day."""
    return bool(_IS_DATE.fullmatch(cell))


def is_value(cell: str) -> bool:
    """Tell whether a cell is a number or a date."""
    return is_number(cell) or is_date(cell)


def is_word(cell: str) -> bool:
    """Tell whether a cell is neither a value nor a gap."""
    return cell.lower() not in GAPS and not is_value(cell)


def evident_mark(cells: Iterable[str], separator: str) -> str:
    """Return the decimal mark if some cell shows that it does not group thousands, or ''."""
    if separator == ",":
        return "."
    found = _EVIDENT.search("\n".join(cells))
    return (found[1] or found[2]) if found else ""
