"""Write a table as Markdown or LaTeX, with every cell kept as plain text."""

import re
import unicodedata

from causev.io.writing import printable

from .tables import Table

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
    "→": r"$\to$",
    "\ufffd": "?",
}
_LONG_CELL = 50


def _one_line(text: str) -> str:
    return " ".join(printable(text).split())


def _markdown(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|$&~]", r"\\\g<0>", _one_line(text))


def _latex(text: str) -> str:
    def spell(character: str) -> str:
        greek = re.fullmatch(
            r"GREEK SMALL LETTER ((?!OMICRON)\w+)", unicodedata.name(character, "")
        )
        if greek:
            return f"$\\{greek[1].lower().replace('lamda', 'lambda')}$"
        return _LATEX.get(character, character)

    return "".join(map(spell, _one_line(text)))


def to_markdown(table: Table) -> str:
    """Write the caption and a pipe table."""
    rule = [":--"] * table.labels + ["--:"] * (len(table.header) - table.labels)
    header, *rows = ([*map(_markdown, row)] for row in (table.header, *table.rows))
    lines = [f"| {' | '.join(row)} |\n" for row in (header, rule, *rows)]
    return f"{_markdown(table.caption)}\n\n{''.join(lines)}"


def to_latex(table: Table) -> str:
    """Write a ``tabular`` for the package booktabs, with the caption as a comment."""
    columns = "".join(
        "r" if place >= table.labels else "p{5cm}" if max(map(len, cells)) > _LONG_CELL else "l"
        for place, cells in enumerate(zip(table.header, *table.rows, strict=True))
    )
    header, *rows = (" & ".join(map(_latex, row)) + r" \\" for row in (table.header, *table.rows))
    lines = [
        f"% {_one_line(table.caption)}",
        r"% Needs \usepackage{booktabs}.",
        rf"\begin{{tabular}}{{{columns}}}",
        r"\toprule",
        header,
        r"\midrule",
        *rows,
        r"\bottomrule",
        r"\end{tabular}",
    ]
    return "\n".join(lines) + "\n"
