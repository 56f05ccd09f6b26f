"""Bring a database of an earlier format to the present one, keeping every result."""

import json
import sqlite3
from typing import Any

MARGINS_TABLE = """CREATE TABLE margins (
    series INTEGER NOT NULL REFERENCES series, replicate INTEGER NOT NULL, packed BLOB NOT NULL,
    PRIMARY KEY (series, replicate)
)"""
_ON_JOINT_EXCEEDANCES = ("lingam", "direct-lingam", "igci", "cam", "resit", "bqcd", "cdt")
_COUNTERPARTS = {
    "lead": "whole-lead",
    "extreme-granger": "granger",
    "tail-resit": "resit",
    "causev": "bqcd",
}


def _to_2(database: sqlite3.Connection, manifest: dict[str, Any]) -> None:
    database.execute("ALTER TABLE series ADD COLUMN exceedances INTEGER")
    for label, scenario in manifest.get("suite", {}).get("scenarios", {}).items():
        scenario["confounded"] = label == "confounded"


def _to_3(database: sqlite3.Connection, manifest: dict[str, Any]) -> None:
    database.execute("ALTER TABLE results ADD COLUMN details TEXT")


def _to_4(database: sqlite3.Connection, manifest: dict[str, Any]) -> None:
    database.execute("ALTER TABLE series ADD COLUMN size INTEGER")
    database.execute(MARGINS_TABLE)
    for part in "suite", "earlier":
        for label, method in manifest.get(part, {}).get("methods", {}).items():
            name = label.partition("[")[0]
            method["name"], method["counterpart"] = name, _COUNTERPARTS.get(name, "")
            method["rows"] = earlier_rows(label, method["kind"], method.get("needs", []))


def _to_5(database: sqlite3.Connection, manifest: dict[str, Any]) -> None:
    database.execute("ALTER TABLE series ADD COLUMN flaw TEXT NOT NULL DEFAULT 'none'")
    database.execute("ALTER TABLE results ADD COLUMN swapped INTEGER")
    database.execute("ALTER TABLE results ADD COLUMN fingerprint TEXT NOT NULL DEFAULT ''")
    for part in "suite", "earlier":
        for method in manifest.get(part, {}).get("methods", {}).values():
            method["ours"] = "; ours" in method["description"]
        for scenario in manifest.get(part, {}).get("scenarios", {}).values():
            # Without the values, only the names of the pairs say what they share.
            ends = [name.partition("->") for name in scenario["pairs"]]
            scenario["variables"] = [[x, y] if arrow else [] for x, arrow, y in ends]
            if scenario.get("network"):
                scenario["variables"] = []
                scenario["tables"] = [f"{scenario['label']} {name}" for name in scenario["pairs"]]
            standard = scenario["description"].startswith("A standard set of mean-level papers")
            scenario["simulated"] = standard and not ends[0][0].startswith("Tuebingen")


def earlier_rows(label: str, kind: str, needs: list[str]) -> str:
    """Say which rows a method saw before format 4, as far as its label tells."""
    name = label.partition("[")[0].partition(":")[0]
    if name in _ON_JOINT_EXCEEDANCES:
        return "all" if "sample=whole" in label else "joint"
    if kind == "extreme" or name in ("scale-rule", "shape-rule", "spread-rule"):
        return "tail"
    # Under a label of the user's, it may be one of those that saw the joint exceedances.
    return "unknown" if kind == "mean-level" and not needs else "all"


def migrate(database: sqlite3.Connection, version: int) -> None:
    """Migrate within one transaction, which the caller commits.

    New fields of the plan that no step sets have defaults that say what the earlier format meant.
    """
    database.execute("BEGIN")
    row = database.execute("SELECT json FROM manifest").fetchone()
    manifest = json.loads(row[0]) if row else {}
    for reached, step in list(enumerate([_to_2, _to_3, _to_4, _to_5], 2))[version - 1 :]:
        step(database, manifest)
        manifest["format_version"] = reached
        database.execute(f"PRAGMA user_version = {reached}")
    database.execute("UPDATE manifest SET json = ?", [json.dumps(manifest)])
