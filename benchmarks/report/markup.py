"""Write a table as Markdown or LaTeX, with every cell kept as plain text.

pandas' ``Styler.to_latex`` would pass on χ and →, which pdflatex cannot set, and a "[" at the start
of a row, which it takes for an argument of the line break before.
"""

import logging
import re
import unicodedata

from causev.io.writing import printable

from .tables import BEST, CLOSE, EMPHASIS_KEY, ReportTable

logger = logging.getLogger(__name__)

_SIGNS = (
    "to", "gets", "geq", "leq", "neq", "approx", "pm", "times", "cdot", "infty", "surd", "in",
    "Delta", "Sigma",
)  # fmt: skip
_LETTERS = ("ss", "o", "O", "l", "L", "ae", "AE", "oe", "OE", "i")
_LATEX = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **{character: f"{{{character}}}" for character in "[]*"},  # These can be arguments of \\.
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "–": "--",
    "−": "$-$",
    "—": "---",
    "…": r"\ldots{}",
    "†": r"\dag{}",
    "‘": "`",
    "’": "'",
    "“": "``",
    "”": "''",
    "°": r"$^\circ$",
    "\ufffd": "?",
    **{sign: f"$\\{word}$" for sign, word in zip("→←≥≤≠≈±×·∞√∈∆∑", _SIGNS, strict=True)},
    **{sign: f"\\{word}{{}}" for sign, word in zip("ßøØłŁæÆœŒı", _LETTERS, strict=True)},
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
_LIKE_LATIN = {
    "alpha": "A", "beta": "B", "epsilon": "E", "zeta": "Z", "eta": "H", "iota": "I", "kappa": "K",
    "mu": "M", "nu": "N", "omicron": "O", "rho": "P", "tau": "T", "chi": "X",
}  # fmt: skip
_LONG_CELL = 50
_EMPHASIS = {BEST: r"\textbf", CLOSE: r"\underline"}


def _one_line(text: str) -> str:
    return " ".join(printable(text).split())


def markdown_text(text: str) -> str:
    """Put a text on one line, on which Markdown finds nothing to obey."""
    return re.sub(r"[\\`*_\[\]<>|$&~]", r"\\\g<0>", _one_line(text))


def _spell(character: str) -> str:
    """Spell a character so that pdflatex can set it without further packages."""
    if character in _LATEX or character.isascii():
        return _LATEX.get(character, character)
    name = unicodedata.name(character, "")
    greek = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", name)
    if greek:
        word = greek[2].lower().replace("lamda", "lambda")
        if greek[1] == "SMALL":
            return "o" if word == "omicron" else f"$\\{word}$"
        return _LIKE_LATIN.get(word) or f"$\\{word.capitalize()}$"
    base, *marks = list(unicodedata.normalize("NFD", character))
    if base.isascii() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    kind, *parts = unicodedata.decomposition(character).split() or [""]
    if kind.startswith("<"):
        plain = "".join(_spell(chr(int(part, 16))) for part in parts)
        command = {"<super>": r"\textsuperscript", "<sub>": r"\textsubscript"}.get(kind, "")
        return f"{command}{{{plain}}}"
    logger.warning(
        "LaTeX tables show %s as U+%04X: pdflatex cannot set it.", character, ord(character)
    )
    return f"{{[}}U+{ord(character):04X}{{]}}"


def _latex(text: str) -> str:
    return "".join(map(_spell, unicodedata.normalize("NFC", _one_line(text))))


def to_markdown(table: ReportTable) -> str:
    """Write the caption and a pipe table."""
    rule = [":--"] * table.labels + ["--:"] * (len(table.header) - table.labels)
    header, *rows = ([*map(markdown_text, row)] for row in (table.header, *table.rows))
    lines = [f"| {' | '.join(row)} |\n" for row in (header, rule, *rows)]
    return f"{markdown_text(table.caption)}\n\n{''.join(lines)}"


def to_latex(table: ReportTable) -> str:
    """Write a ``tabular`` for the package booktabs, or a whole ``table`` if it `floats`."""
    columns = "".join(
        "r" if place >= table.labels else "p{5cm}" if max(map(len, cells)) > _LONG_CELL else "l"
        for place, cells in enumerate(zip(table.header, *table.rows, strict=True))
    )
    rows = []
    for number, row in enumerate(table.rows):
        cells = []
        for title, cell in zip(table.header, row, strict=True):
            command = _EMPHASIS.get(table.emphasis.get((number, title), ""))
            cells.append(f"{command}{{{_latex(cell)}}}" if command else _latex(cell))
        rows.append(" & ".join(cells) + r" \\")
    lines = [
        r"% Needs \usepackage{booktabs}.",
        rf"\begin{{tabular}}{{{columns}}}",
        r"\toprule",
        " & ".join(map(_latex, table.header)) + r" \\",
        r"\midrule",
        *rows,
        r"\bottomrule",
        r"\end{tabular}",
    ]
    if table.floats:
        opening = [r"\begin{table}", r"\centering", rf"\caption{{{_latex(table.caption)}}}"]
        lines = [
            *opening,
            r"\smallskip\footnotesize\setlength{\tabcolsep}{4pt}",
            *lines,
            r"\end{table}",
        ]
    else:
        caption = f"{table.caption} {EMPHASIS_KEY}" if table.emphasis else table.caption
        lines.insert(0, f"% {_one_line(caption)}")
    return "\n".join(lines) + "\n"
