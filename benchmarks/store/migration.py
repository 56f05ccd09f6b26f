"""Bring a database of an earlier format to the present one, keeping every result."""

import json
import sqlite3
from typing import Any


def _to_2(database: sqlite3.Connection, manifest: dict[str, Any]) -> None:
    database.execute("ALTER TABLE series ADD COLUMN exceedances INTEGER")
    for label, scenario in manifest.get("suite", {}).get("scenarios", {}).items():
        scenario["confounded"] = label == "confounded"


def _to_3(database: sqlite3.Connection, manifest: dict[str, Any]) -> None:
    database.execute("ALTER TABLE results ADD COLUMN details TEXT")


def migrate(database: sqlite3.Connection, version: int) -> None:
    """Migrate within one transaction, which the caller commits.

    New fields of the plan that no step sets have defaults that say what the earlier format meant.
    """
    database.execute("BEGIN")
    row = database.execute("SELECT json FROM manifest").fetchone()
    manifest = json.loads(row[0]) if row else {}
    for reached, step in list(enumerate([_to_2, _to_3], 2))[version - 1 :]:
        step(database, manifest)
        manifest["format_version"] = reached
        database.execute(f"PRAGMA user_version = {reached}")
    database.execute("UPDATE manifest SET json = ?", [json.dumps(manifest)])
