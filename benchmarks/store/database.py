"""The SQLite database that holds a run. docs/reference.md describes the format."""

import json
import sqlite3
import threading
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from causev import InputError
from causev.execution.tasks import Call
from causev.io.writing import cannot_write

from ..plan import Cell, Plan, Series
from ..samples.tasks import Outcome
from .locking import has_locks
from .migration import MARGINS_TABLE, migrate

FORMAT_VERSION = 5

_SCHEMA = f"""
BEGIN;
CREATE TABLE manifest (id INTEGER PRIMARY KEY CHECK (id = 1), json TEXT NOT NULL);
CREATE TABLE series (
    id INTEGER PRIMARY KEY, scenario TEXT NOT NULL, parameter REAL, threshold REAL NOT NULL,
    units TEXT NOT NULL, method TEXT NOT NULL, fingerprint TEXT NOT NULL, exceedances INTEGER,
    size INTEGER, flaw TEXT NOT NULL DEFAULT 'none'
);
CREATE TABLE results (
    series INTEGER NOT NULL REFERENCES series, replicate INTEGER NOT NULL, status TEXT NOT NULL,
    message TEXT NOT NULL, score REAL, seconds REAL, significant INTEGER, resamples INTEGER,
    failed_resamples INTEGER, rows INTEGER, joint_exceedances INTEGER, chi REAL, details TEXT,
    swapped INTEGER, fingerprint TEXT NOT NULL DEFAULT '', PRIMARY KEY (series, replicate)
) WITHOUT ROWID;
{MARGINS_TABLE};
PRAGMA user_version = {FORMAT_VERSION};
COMMIT;
"""
# Errors and time-outs are tried again.
_SETTLED = "series = ? AND replicate >= ? AND replicate < ? AND status IN ('ok', 'skipped')"
_OUTCOME = ", ".join(Outcome._fields)
_ADD_RESULT = (
    f"REPLACE INTO results (series, replicate, {_OUTCOME}) "
    f"VALUES (?, ?{', ?' * len(Outcome._fields)})"
)
_ADD_MARGINS = "REPLACE INTO margins VALUES (?, ?, ?)"


def require_known_format(version: Any, folder: Path) -> None:
    """Refuse a run that a later release stored."""
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(
            f"The run in '{folder}' has format version {version}, and this causev reads up to "
            f"version {FORMAT_VERSION}. Upgrade causev, or use another folder."
        )


def _connect(path: Path) -> tuple[sqlite3.Connection, int]:
    """Open a database, and read its format version."""

    def attempt(address: str | Path, uri: bool) -> tuple[sqlite3.Connection, int]:
        connection = sqlite3.connect(address, timeout=60, check_same_thread=False, uri=uri)
        try:
            return connection, connection.execute("PRAGMA user_version").fetchone()[0]
        except sqlite3.Error:
            connection.close()
            raise

    try:
        return attempt(path, False)
    except sqlite3.OperationalError:
        if has_locks(path.parent):
            raise
        # SQLite's own locks fail there too. The folder's lock keeps other writers out.
        return attempt(f"{path.resolve().as_uri()}?nolock=1", True)


class Store:
    """Results by series and replicate. Each write is one transaction, and threads may share it.

    A store in an earlier format is migrated: in its file if it is to be written, else in memory.
    """

    def __init__(self, path: Path, writing: bool = False) -> None:
        self._path = path
        self._lock = threading.Lock()
        with self._errors():
            self._connection, version = _connect(path)
        try:
            require_known_format(version, path.parent)
            if version < FORMAT_VERSION and not writing:
                with self._errors(), closing(self._connection) as stored:
                    self._connection = sqlite3.connect(":memory:", check_same_thread=False)
                    stored.backup(self._connection)
                # A run that is starting may have written its tables meanwhile.
                version = self._connection.execute("PRAGMA user_version").fetchone()[0]
            with self._transaction() as database:
                if version == 0:
                    if database.execute("SELECT 1 FROM sqlite_master").fetchone():
                        raise sqlite3.DatabaseError("it is not ours")
                    database.executescript(_SCHEMA)
                elif version < FORMAT_VERSION:
                    migrate(database, version)
                rows = database.execute(f"SELECT id, {', '.join(Series._fields)} FROM series")
                self._ids = {Series(*row[1:]): row[0] for row in rows}
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        """Close the database."""
        with self._lock:
            self._connection.close()

    @contextmanager
    def _errors(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.OperationalError as error:
            raise cannot_write(self._path, error) from None
        except sqlite3.DatabaseError as error:
            raise InputError(
                f"'{self._path}' is not a readable causev run ({error}). Restore it from a copy, "
                "or use another folder."
            ) from None

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        with self._lock, self._errors(), self._connection:
            yield self._connection

    def manifest(self) -> dict[str, Any] | None:
        """Return what `save_manifest` last stored."""
        with self._transaction() as database:
            row = database.execute("SELECT json FROM manifest").fetchone()
        return json.loads(row[0]) if row else None

    def save_manifest(
        self,
        manifest: dict[str, Any],
        plan: Plan,
        outcomes: Mapping[Series, Mapping[int, Outcome]] | None = None,
        margins: Mapping[Series, Mapping[int, bytes]] | None = None,
    ) -> None:
        """Store the description of a run with room for its series, and any results: all or none."""
        ids = dict(self._ids)
        with self._transaction() as database:
            database.execute("REPLACE INTO manifest VALUES (1, ?)", [json.dumps(manifest)])
            for series in (series for cell in plan.cells for series in plan.series(cell)):
                if series not in ids:
                    added = database.execute(
                        "INSERT INTO series VALUES (NULL,?,?,?,?,?,?,?,?,?)", series
                    )
                    ids[series] = added.lastrowid
            for series, own in (outcomes or {}).items():
                rows = [(ids[series], number, *outcome) for number, outcome in own.items()]
                database.executemany(_ADD_RESULT, rows)
            for series, packed in (margins or {}).items():
                database.executemany(
                    _ADD_MARGINS, [(ids[series], *item) for item in packed.items()]
                )
        self._ids = ids

    def count_settled(self, plan: Plan, cell: Cell) -> int:
        """Count the calls of a cell that need not be made again."""
        query = f"SELECT count(*) FROM results WHERE {_SETTLED}"
        with self._transaction() as database:
            return sum(
                database.execute(query, (self._ids[series], 0, cell.replicates)).fetchone()[0]
                for series in plan.series(cell)
            )

    def holdings(self) -> dict[Series, tuple[int, int]]:
        """Give every series with results, oldest first, with their number and its replicates."""
        query = "SELECT series, count(*), max(replicate) + 1 FROM results GROUP BY series"
        with self._transaction() as database:
            counts = {row[0]: row[1:] for row in database.execute(query)}
        return {series: counts[number] for series, number in self._ids.items() if number in counts}

    def forget(self, plan: Plan) -> None:
        """Remove every result of a plan's series, so that all are computed again."""
        numbers = [[self._ids[series]] for cell in plan.cells for series in plan.series(cell)]
        with self._transaction() as database:
            database.executemany("DELETE FROM results WHERE series = ?", numbers)
            database.executemany("DELETE FROM margins WHERE series = ?", numbers)

    def missing(self, plan: Plan, cell: Cell, replicates: range) -> list[Call]:
        """List the calls still to be made for some replicates of a cell, in order of replicate."""
        query = f"SELECT replicate FROM results WHERE {_SETTLED}"
        calls = []
        with self._transaction() as database:
            for series in plan.series(cell):
                span = self._ids[series], replicates.start, replicates.stop
                settled = {row[0] for row in database.execute(query, span)}
                calls += [
                    Call(n, (series.units, series.flaw), series.method)
                    for n in replicates
                    if n not in settled
                ]
        return sorted(calls, key=lambda call: call.subject)

    def fingerprints(self, plan: Plan, cell: Cell, replicates: range) -> set[tuple[int, str]]:
        """Give each of some replicates with the fingerprints of its stored results."""
        query = f"SELECT replicate, fingerprint FROM results WHERE {_SETTLED}"
        found: set[tuple[int, str]] = set()
        with self._transaction() as database:
            for series in plan.series(cell):
                span = self._ids[series], replicates.start, replicates.stop
                found.update(database.execute(query, span))
        return found

    def add(
        self,
        plan: Plan,
        cell: Cell,
        outcomes: Mapping[Call, Outcome],
        margins: Mapping[Call, bytes],
    ) -> None:
        """Store the outcomes of a task and the margins of its samples, all or none."""
        ids = {((s.units, s.flaw), s.method): self._ids[s] for s in plan.series(cell)}
        rows = [
            (ids[call.part, call.method], call.subject, *outcome)
            for call, outcome in outcomes.items()
        ]
        with self._transaction() as database:
            database.executemany(_ADD_RESULT, rows)
            database.executemany(
                _ADD_MARGINS,
                [(ids[call.part, call.method], call.subject, own) for call, own in margins.items()],
            )

    def margins(self) -> dict[Series, dict[int, bytes]]:
        """Give the margins of each replicate, by the `Series.samples` that it belongs to."""
        samples = {number: series.samples for series, number in self._ids.items()}
        found: dict[Series, dict[int, bytes]] = {}
        with self._transaction() as database:
            for number, replicate, packed in database.execute("SELECT * FROM margins"):
                if number in samples:  # A run that is going on may have added a series.
                    found.setdefault(samples[number], {})[replicate] = packed
        return found

    def read(self, series: Series, replicates: int) -> list[tuple[Any, ...]]:
        """Return the replicate number and the outcome of each stored call of a series."""
        query = f"SELECT replicate, {_OUTCOME} FROM results WHERE series = ? AND replicate < ?"
        with self._transaction() as database:
            return database.execute(query, (self._ids[series], replicates)).fetchall()
