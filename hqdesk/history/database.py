"""A workspace's SQLite file: its schema, its version and its transactions."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from hqdesk.errors import InputError

FORMAT = 1
_APPLICATION_ID = 0x48514453  # "HQDS"
_WAIT_FOR_WRITER_S = 30
_SCHEMA = """
CREATE TABLE IF NOT EXISTS series (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL UNIQUE,
    unit TEXT NOT NULL
);
CREATE TABLE IF NOT EXISTS blocks (
    series INTEGER NOT NULL REFERENCES series,
    block INTEGER NOT NULL,
    first INTEGER NOT NULL,  -- where the first sample's period begins
    last INTEGER NOT NULL,   -- the last sample's stamp
    samples BLOB NOT NULL,
    PRIMARY KEY (series, block)
);
CREATE TABLE IF NOT EXISTS documents (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    kind TEXT NOT NULL,
    name TEXT NOT NULL,
    created INTEGER NOT NULL,
    body TEXT NOT NULL
);
CREATE INDEX IF NOT EXISTS documents_by_name ON documents (kind, name, id);
"""


@dataclass(frozen=True)
class Database:
    """Each transaction has a connection of its own, so any thread or process may start one."""

    path: Path

    @classmethod
    def create(cls, path: Path) -> "Database":
        """Harmless if another process has just done the same."""
        database = cls(path)
        with database._connection("rwc") as connection:
            # The schema comes first, so that a crash leaves the file either empty or whole.
            connection.executescript(
                f"BEGIN IMMEDIATE; {_SCHEMA} PRAGMA application_id = {_APPLICATION_ID}; "
                f"PRAGMA user_version = {FORMAT}; COMMIT; PRAGMA journal_mode = WAL"
            )
        return database

    @classmethod
    def open(cls, path: Path) -> "Database":
        database = cls(path)
        with database.reading() as connection:
            (application,) = connection.execute("PRAGMA application_id").fetchone()
            (version,) = connection.execute("PRAGMA user_version").fetchone()
        if application != _APPLICATION_ID:
            raise InputError(f"{path}: this is not an HQ Desk history file")
        if version > FORMAT:
            raise InputError(
                f"{path}: format {version} was written by a newer HQ Desk; this one reads up to "
                f"format {FORMAT}. Install the newer version."
            )
        return database

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection]:
        """One consistent view, which no writer blocks or changes."""
        with self._connection("rw") as connection:
            connection.execute("BEGIN")
            yield connection

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """All that is written inside is kept, or on any failure none of it."""
        with self._connection("rw") as connection:
            connection.execute("BEGIN IMMEDIATE")
            yield connection
            connection.execute("COMMIT")

    @contextmanager
    def _connection(self, mode: str) -> Iterator[sqlite3.Connection]:
        uri = f"{self.path.absolute().as_uri()}?mode={mode}"
        try:
            opened = sqlite3.connect(uri, _WAIT_FOR_WRITER_S, isolation_level=None, uri=True)
            with closing(opened) as connection:
                yield connection
        except sqlite3.DatabaseError as error:
            cause = _cause(getattr(error, "sqlite_errorcode", 0) & 0xFF)
            if cause is None:
                raise
            raise InputError(f"{self.path}: {cause}") from error


def _cause(code: int) -> str | None:
    damaged = "the file is damaged. Restore it from a backup."
    return {
        sqlite3.SQLITE_BUSY: "another program is writing to it. Try again when it has finished.",
        sqlite3.SQLITE_CANTOPEN: "the file cannot be opened. Check the folder's permissions.",
        sqlite3.SQLITE_READONLY: "the file or its folder is read-only.",
        sqlite3.SQLITE_FULL: "the disk is full. Nothing was changed.",
        sqlite3.SQLITE_IOERR: "the disk failed or is full. Nothing was changed.",
        sqlite3.SQLITE_CORRUPT: damaged,
        sqlite3.SQLITE_NOTADB: damaged,
    }.get(code)
