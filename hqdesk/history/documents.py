"""Calibrations and results in the database, as JSON texts that are added and never changed."""

import time
from dataclasses import dataclass

from hqdesk.history.database import Database


@dataclass(frozen=True)
class Document:
    id: int
    created: int
    body: str


@dataclass(frozen=True)
class Documents:
    database: Database

    def add(self, kind: str, name: str, body: str) -> int:
        """Store a new version, and return its id."""
        with self.database.writing() as connection:
            query = "INSERT INTO documents (kind, name, created, body) VALUES (?, ?, ?, ?)"
            return connection.execute(query, (kind, name, int(time.time()), body)).lastrowid or 0

    def recent(self, kind: str, count: int) -> list[Document]:
        """The last ones of a kind, whatever their names, the latest first. -1 is all."""
        with self.database.reading() as connection:
            query = (
                "SELECT id, created, body FROM documents WHERE kind = ? ORDER BY id DESC LIMIT ?"
            )
            return [Document(*row) for row in connection.execute(query, (kind, count))]

    def by_id(self, kind: str, id_: int) -> Document | None:
        with self.database.reading() as connection:
            query = "SELECT id, created, body FROM documents WHERE kind = ? AND id = ?"
            row = connection.execute(query, (kind, id_)).fetchone()
        return Document(*row) if row else None

    def latest(self, kind: str, name: str = "") -> Document | None:
        with self.database.reading() as connection:
            row = connection.execute(
                "SELECT id, created, body FROM documents WHERE kind = ? AND name = ? "
                "ORDER BY id DESC LIMIT 1",
                (kind, name),
            ).fetchone()
        return Document(*row) if row else None
