"""Keep a table's units beside it, in the W3C's CSV metadata, so that the CSV file stays plain."""

import hashlib
import json
from contextlib import suppress
from pathlib import Path

from .sources.source import Source
from .writing import write_text

_SUFFIX = "-metadata.json"


def store_units(path: Path, units: dict[str, str]) -> None:
    """Write the known units of a CSV file's columns, with the checksum of what they are true of."""
    if any(units.values()):
        columns = [{"titles": name, "schema:unitText": unit} for name, unit in units.items()]
        facts = {"@context": "http://www.w3.org/ns/csvw", "url": path.name}
        facts |= {"schema:sha256": hashlib.sha256(path.read_bytes()).hexdigest()}
        text = json.dumps(facts | {"tableSchema": {"columns": columns}}, indent=1)
        write_text(Path(f"{path}{_SUFFIX}"), text)


def stored_units(source: Source) -> dict[str, str]:
    """Return the units that were written with a file, unless it has been changed since."""
    with suppress(OSError, ValueError, LookupError, TypeError):
        facts = json.loads(Path(f"{source.path}{_SUFFIX}").read_bytes())
        if facts["schema:sha256"] == hashlib.sha256(source.content).hexdigest():
            return {c["titles"]: str(c["schema:unitText"]) for c in facts["tableSchema"]["columns"]}
    return {}
