"""Who last wrote each sort of thing, so that a program can tell others' writes from its own."""

import secrets
import sqlite3

from hqdesk.storage.tables import has_table

SAMPLES = "samples"
"""Measurements that a feed has stored. Each kind of document is a topic too."""
IMPORTS = "imports"
RESTORED = "restored"

_TABLE = """CREATE TABLE IF NOT EXISTS revisions (
    topic TEXT PRIMARY KEY,
    writer INTEGER NOT NULL,
    revision INTEGER NOT NULL,
    before INTEGER NOT NULL  -- the last revision by another writer, or 0
) WITHOUT ROWID"""


def token() -> int:
    """Random and not counted, so that it differs after a restore as well."""
    return secrets.randbits(62) + 1


def note(connection: sqlite3.Connection, topic: str, writer: int) -> None:
    connection.execute(_TABLE)
    connection.execute(
        "INSERT INTO revisions VALUES (?, ?, ?, 0) ON CONFLICT (topic) DO UPDATE SET "
        "before = CASE WHEN writer = excluded.writer THEN before ELSE revision END, "
        "writer = excluded.writer, revision = excluded.revision",
        (topic, writer, token()),
    )


def by_others(connection: sqlite3.Connection, writer: int) -> dict[str, int]:
    """For each topic that another has written, the last such revision."""
    if not has_table(connection, "revisions"):
        return {}
    query = "SELECT topic, CASE WHEN writer = ? THEN before ELSE revision END FROM revisions"
    return {topic: last for topic, last in connection.execute(query, (writer,)) if last}
