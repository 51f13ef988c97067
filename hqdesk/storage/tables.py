"""The tables of a history file, and the test of whether they are sound."""

import sqlite3

APPLICATION_ID = 0x48514453  # "HQDS"
TABLES = """
CREATE TABLE series (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL UNIQUE,
    unit TEXT NOT NULL
);
CREATE TABLE blocks (
    series INTEGER NOT NULL REFERENCES series,
    block INTEGER NOT NULL,
    first INTEGER NOT NULL,  -- where the first sample's period begins
    last INTEGER NOT NULL,   -- the last sample's stamp
    samples BLOB NOT NULL,
    PRIMARY KEY (series, block)
);
CREATE TABLE documents (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    kind TEXT NOT NULL,
    name TEXT NOT NULL,
    created INTEGER NOT NULL,
    body TEXT NOT NULL
);
CREATE INDEX documents_by_name ON documents (kind, name, id);
"""
_ALWAYS = ("series", "blocks", "documents")
"""The other tables are made on first use."""
_COLUMNS = {
    "series": "id, name, unit",
    "blocks": "series, block, first, last, samples",
    "documents": "id, kind, name, created, body",
    "document_sums": "id, crc",
    "revisions": "topic, writer, revision, before",
    "undo_writes": "id, time, label, added, changed, unchanged, removed",
    "undo_series": "write, name, unit, first, last, claimed, altered, displaced",
    "feed_files": "folder, name, size, modified, bytes_read, bytes_digest, values_digest, last",
    "feed_series": "name, modified",
    "feed_deliveries": "name, until, arrived, span_s, run",
}


def has_table(connection: sqlite3.Connection, name: str) -> bool:
    query = "SELECT 1 FROM sqlite_master WHERE name = ?"
    return connection.execute(query, (name,)).fetchone() is not None


def is_sound(connection: sqlite3.Connection, *, columns: bool = True) -> bool:
    """Of the pages, indexes and columns. It reads the whole file, but unpacks nothing."""
    try:
        for table, names in _COLUMNS.items() if columns else ():
            if table in _ALWAYS or has_table(connection, table):
                rows = 0 if table in ("blocks", "documents", "undo_series") else -1
                # Reading the small tables shows a text that is no longer UTF-8.
                connection.execute(f"SELECT {names} FROM {table} LIMIT {rows}").fetchall()
        return connection.execute("PRAGMA integrity_check(1)").fetchall() == [("ok",)]
    except UnicodeDecodeError:
        return False
    except sqlite3.DatabaseError as error:
        if getattr(error, "sqlite_errorcode", sqlite3.SQLITE_ERROR) == sqlite3.SQLITE_ERROR:
            return False
        raise
