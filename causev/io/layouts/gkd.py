"""The downloads of Bavaria's Gewässerkundlicher Dienst, of daily or more frequent values."""

from ..cells import fold
from ..lines import BETWEEN, Lines
from ..quantities import unit_of
from ..records import Part, has_comma, without_notes


def read(lines: Lines) -> list[Part] | None:
    """Read the columns between the date and the status. A daily file has the mean first."""
    station, header = lines.fact(r"Messstellen-Nr\."), lines.find(rf"Datum{BETWEEN}")
    if not station or header is None:
        return None
    names = ["" if "status" in fold(name) else name for name in lines.cells(header)[1:]]
    cells = without_notes(lines.columns(["date", *names], header + 1), "date", lines.path)
    if zone := lines.fact("Zeitbezug"):
        cells = cells.assign(zone=zone)
    values = [name for name in names if name]
    quantities = {name: name for name in values}
    for mean in (name for name in values if fold(name) == "mittelwert"):
        # What it is the mean of stands in the row above.
        quantities[mean] = next(filter(unit_of, lines.cells(header - 1)), "value")
    comma = any(has_comma(cells[name]) for name in values)
    return [Part(cells, quantities, station, decimal="," if comma else None)]
