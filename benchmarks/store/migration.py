"""Bring a database of format 1 to format 2, keeping every result."""

import json
import sqlite3


def migrate(database: sqlite3.Connection) -> None:
    """Migrate within one transaction, which the caller commits."""
    database.execute("BEGIN")
    database.execute("ALTER TABLE series ADD COLUMN exceedances INTEGER")
    for (text,) in database.execute("SELECT json FROM manifest").fetchall():
        manifest = json.loads(text) | {"format_version": 2}
        # The plan's other new fields have defaults that say what format 1 meant.
        for label, scenario in manifest["suite"]["scenarios"].items():
            scenario["confounded"] = label == "confounded"
        database.execute("UPDATE manifest SET json = ?", [json.dumps(manifest)])
    database.execute("PRAGMA user_version = 2")
