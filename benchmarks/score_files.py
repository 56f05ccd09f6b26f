"""Read a file of scores that were computed elsewhere, on exported samples."""

import filecmp
import logging
import math
from pathlib import Path
from typing import NamedTuple

from causev import InputError
from causev.core.flaw import CLEAN
from causev.io.edges import read_rows
from causev.io.writing import FORMULA_STARTS

from .export import INDEX

logger = logging.getLogger(__name__)

_NAMING = ("scenario", "units", "seed")
_NO_ANSWER = ("", "na", "nan", "#n/a", "null", "none", "missing")


class Score(NamedTuple):
    """A score, or None for no answer, with the columns of ``index.csv`` that name its sample."""

    name: str
    scenario: str
    units: str
    seed: int
    checksum: str
    fingerprint: str
    value: float | None
    flaw: str


def read_scores(path: Path, index: Path | None) -> list[Score]:
    """Read the scores. Rows that name only a file get the rest from the export's `index`."""
    rows = _records(path, "score")
    if not set(_NAMING) <= rows[0].keys():
        if "file" not in rows[0]:
            raise InputError(
                f"'{path}' does not say which sample each score is of. Give it the column 'file' "
                f"of the export's {INDEX}, or add the column 'score' to a copy of that."
            )
        index = index or _find_index(path, rows[0]["file"])
        listed = {_file_name(row.get("file", "")): row for row in _records(index, "seed")}
        for row in rows:
            if _file_name(row["file"]) not in listed:
                raise InputError(f"'{index}' does not list {row['file']}. Remove it from '{path}'.")
            _require_same_sample(row, listed[_file_name(row["file"])], path, index)
        rows = [listed[_file_name(row["file"])] | {"score": row["score"]} for row in rows]
    return [_score(row, path) for row in rows]


def _require_same_sample(
    row: dict[str, str], entry: dict[str, str], path: Path, index: Path
) -> None:
    """Refuse a score whose own columns, or whose file, show that it is of another export."""
    differing = [
        name
        for name in (*_NAMING, "flaw", "checksum", "fingerprint")
        if _stated(row, name)
        and _stated(entry, name)
        and row[name] != entry[name]
        and _number(row[name]) != _number(entry[name])
    ]
    named, exported = path.parent / row["file"], index.parent / entry["file"]
    if named.is_file() and exported.is_file() and not filecmp.cmp(named, exported, shallow=False):
        differing.append("content")
    if differing:
        raise InputError(
            f"'{path}' is not of the export that '{index}' lists: the {differing[0]} of "
            f"{row['file']} differs. Name the index of the export that was scored."
        )


def _stated(row: dict[str, str], name: str) -> str:
    return "" if row.get(name, "").lower() in _NO_ANSWER else row[name]


def _records(path: Path, needed: str) -> list[dict[str, str]]:
    """Read the rows below the header that has the `needed` column."""
    rows = read_rows(path)
    headers = [[cell.lower() for cell in row.cells] for row in rows]
    start = next((place for place, names in enumerate(headers) if needed in names), None)
    if start is None or start == len(rows) - 1:
        raise InputError(f"'{path}' has no column '{needed}' with values below it. Add one.")
    names, body = headers[start], rows[start + 1 :]
    if names.count(needed) > 1:
        raise InputError(f"'{path}' has two columns '{needed}'. Keep one.")
    # R's write.table leaves no cell above the row names.
    if all(row.length == rows[start].length + 1 and row.cells[0].isdigit() for row in body):
        names = ["", *names]
    records = []
    for row in body:
        if len(row.cells) > len(names):
            raise InputError(
                f"'{path}', row {row.place + 1}, has more cells than the header. Put quotes around "
                "text with a comma, and use a decimal point."
            )
        cells = row.cells + [""] * (len(names) - len(row.cells))
        records.append(dict(zip(names, cells, strict=True)) | {"place": f"row {row.place + 1}"})
    return records


def _file_name(cell: str) -> str:
    return cell.replace("\\", "/").rpartition("/")[2]


def _find_index(path: Path, first_file: str) -> Path:
    """Find the one export to which the files can belong."""
    exported = Path(first_file).parent.parent
    beside = path.parent / exported / INDEX
    found = [beside] if beside.is_file() else [exported / INDEX, *path.parent.glob(f"*/{INDEX}")]
    places = {place.resolve(): place for place in found if place.is_file()}
    if len(places) != 1:
        raise InputError(
            f"'{path}' names only files, and it is unclear from which export. Name that export's "
            f"{INDEX} with --index."
        )
    (index,) = places.values()
    logger.info("Taking the samples to be those of '%s'.", index)
    return index


def _score(row: dict[str, str], path: Path) -> Score:
    name, text, value = row.get("file") or row["place"], row["score"], None
    if text.lower() not in _NO_ANSWER:
        value = _number(text)
        if not math.isfinite(value):
            raise InputError(
                f"'{path}': the score of {name} is '{text}'. Give a finite number, or leave the "
                "cell empty for no answer."
            )
    scenario, seed = row.get("scenario", ""), _number(row["seed"])
    if scenario.startswith("'") and scenario[1:].startswith(FORMULA_STARTS):
        scenario = scenario[1:]
    whole_seed = int(seed) if math.isfinite(seed) else -1
    contents = _stated(row, "checksum"), _stated(row, "fingerprint")
    flaw = row.get("flaw") or CLEAN
    return Score(name, scenario, row.get("units", ""), whole_seed, *contents, value, flaw)


def _number(text: str) -> float:
    try:
        return float(text.replace(",", ".").replace("−", "-"))
    except ValueError:
        return math.nan
