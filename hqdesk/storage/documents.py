"""Calibrations and results in the database, as JSON texts that are added and never changed."""

import json
import sqlite3
import time
import zlib
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeVar

from hqdesk.core.errors import InputError
from hqdesk.core.schema import parse, plain, typed
from hqdesk.storage.database import Database
from hqdesk.storage.errors import Damaged
from hqdesk.storage.tables import has_table

_T = TypeVar("_T")
_SUMS = "CREATE TABLE IF NOT EXISTS document_sums (id INTEGER PRIMARY KEY, crc INTEGER NOT NULL)"


@dataclass(frozen=True)
class Document:
    id: int
    created: int
    body: str


@dataclass(frozen=True)
class Documents:
    database: Database
    _held: dict[tuple[str, str], Document] = field(default_factory=dict)
    _connection: sqlite3.Connection | None = None

    @contextmanager
    def together(self) -> Iterator["Documents"]:
        """Documents that are read and added in one transaction, with no other writer between."""
        if self._connection is not None:
            yield self
            return
        with self.database.writing() as connection:
            yield replace(self, _connection=connection)

    def add(self, kind: str, name: str, body: str) -> int:
        """Store a new version, and return its id."""
        with self._within(self.database.writing()) as connection:
            query = "INSERT INTO documents (kind, name, created, body) VALUES (?, ?, ?, ?)"
            id_ = connection.execute(query, (kind, name, int(time.time()), body)).lastrowid or 0
            connection.execute(_SUMS)
            query = "INSERT OR REPLACE INTO document_sums VALUES (?, ?)"
            connection.execute(query, (id_, zlib.crc32(body.encode())))
            self.database.note(connection, kind)
            return id_

    def hold(self, kind: str, name: str, body: str) -> None:
        """In memory only. `latest` gives it until a newer one is stored."""
        stored = self._stored_latest(kind, name)
        self._held[kind, name] = Document(stored.id if stored else 0, int(time.time()), body)

    def holds(self, kind: str, name: str = "") -> bool:
        return (kind, name) in self._held

    def recent(self, kind: str, count: int) -> list[Document]:
        """The last ones of a kind, whatever their names, the latest first. -1 is all."""
        return self._select("kind = ? ORDER BY id DESC LIMIT ?", kind, count)

    def by_id(self, kind: str, id_: int) -> Document | None:
        return next(iter(self._select("kind = ? AND id = ?", kind, id_)), None)

    def latest(self, kind: str, name: str = "") -> Document | None:
        stored = self._stored_latest(kind, name)
        if (held := self._held.get((kind, name))) is not None:
            if held.id == (stored.id if stored else 0):
                return held
            self._held.clear()  # the others may rest on this one
        return stored

    def verify(self) -> None:
        """Raises `Damaged` if any has changed since it was stored."""
        last = 0
        while found := self._select("id > ? ORDER BY id LIMIT 200", last):
            last = found[-1].id

    def _stored_latest(self, kind: str, name: str) -> Document | None:
        found = self._select("kind = ? AND name = ? ORDER BY id DESC LIMIT 1", kind, name)
        return next(iter(found), None)

    def _select(self, condition: str, *values: object) -> list[Document]:
        with self._within(self.database.reading()) as connection:
            crc = "(SELECT crc FROM document_sums WHERE document_sums.id = documents.id)"
            rows = connection.execute(
                "SELECT id, created, CAST(body AS BLOB), "
                f"{crc if has_table(connection, 'document_sums') else 'NULL'} "
                f"FROM documents WHERE {condition}",
                values,
            ).fetchall()
        try:
            if all(crc in (None, zlib.crc32(body)) for _, _, body, crc in rows):
                return [Document(id_, created, body.decode()) for id_, created, body, _ in rows]
        except (TypeError, UnicodeDecodeError):
            pass
        raise Damaged(self.database.path)

    def _within(
        self, transaction: AbstractContextManager[sqlite3.Connection]
    ) -> AbstractContextManager[sqlite3.Connection]:
        return transaction if self._connection is None else nullcontext(self._connection)


@dataclass(frozen=True)
class DocumentType(Generic[_T]):
    """One kind of document with its schema: a type whose dataclasses declare their stored keys.

    A new field with a default needs no new format, since readers skip the keys they do not know.
    """

    kind: str
    schema: Any
    format: int | None = None
    """Written beside the fields. A document without one is of format 1."""

    def text(self, value: _T) -> str:
        body = plain(value)
        return json.dumps({"format": self.format} | body if self.format else body)

    def read(self, document: Document) -> _T:
        try:
            body = parse(document.body)
            if not isinstance(body, dict) or body.get("format", 1) <= (self.format or 1):
                return typed(self.schema, body)
        except (KeyError, TypeError, ValueError):
            pass
        raise InputError(
            f"The workspace's document “{self.kind}” is damaged, or was saved by a newer HQ Desk."
        )

    def add(self, documents: Documents, value: _T, name: str = "") -> int:
        return documents.add(self.kind, name, self.text(value))

    def latest(self, documents: Documents, name: str = "") -> _T | None:
        document = documents.latest(self.kind, name)
        return None if document is None else self.read(document)

    def recent(self, documents: Documents, count: int = -1) -> list[_T]:
        """The last `count`, whatever their names, the oldest first. By default all."""
        return [self.read(each) for each in reversed(documents.recent(self.kind, count))]
