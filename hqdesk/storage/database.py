"""A workspace's SQLite file: its version and its transactions.

It has a rollback journal and no write-ahead log. With the log, even a reader must make files
beside the database, so nothing could be read from a read-only folder or a full disk.
"""

import os
import re
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from hqdesk.core.errors import InputError
from hqdesk.core.files import draft_beside
from hqdesk.storage import revisions
from hqdesk.storage import tables as schema
from hqdesk.storage.errors import Damaged, explained, newer_format

FORMAT = 1
SIDE_FILES = ("-journal", "-wal", "-shm")
_WAIT_FOR_WRITER_S = 30
# Without spilling, readers wait only for a commit and not for the whole write.
_SETTINGS = "PRAGMA synchronous = EXTRA; PRAGMA cache_spill = OFF"


class Database:
    """Each transaction has a connection of its own, so any thread or process may start one."""

    def __init__(self, path: Path, refusal: str = "") -> None:
        """With a `refusal` it is read-only, and that is what a writer is told."""
        self.path, self.refusal = path, refusal
        self.revisions_when_opened: dict[str, int] = {}
        self._writer = revisions.token()
        self._is_sound = False

    @classmethod
    def create(cls, path: Path) -> "Database":
        """The file appears whole or not at all. Harmless if it is there already."""
        with draft_beside(path) as draft:
            with cls(draft).connection("rwc", shown=path) as connection:
                connection.executescript(
                    f"PRAGMA journal_mode = MEMORY; BEGIN; {schema.TABLES} "
                    f"PRAGMA application_id = {schema.APPLICATION_ID}; "
                    f"PRAGMA user_version = {FORMAT}; COMMIT"
                )
            if not path.exists():
                for suffix in SIDE_FILES:  # those of a deleted file would be played into this one
                    Path(f"{path}{suffix}").unlink(missing_ok=True)
                try:
                    os.link(draft, path)  # unlike a rename, it never replaces another's file
                except OSError:
                    if not path.exists():
                        draft.rename(path)
        return cls.open(path)

    @classmethod
    def open(cls, path: Path, refusal: str = "") -> "Database":
        database = cls(path, refusal)
        with database.reading() as connection:
            (journal,) = connection.execute("PRAGMA journal_mode").fetchone()
            database.revisions_when_opened = revisions.by_others(connection, database._writer)
        if journal == "wal" and not refusal:  # another tool has changed it
            with suppress(InputError), database.connection() as connection:
                connection.executescript("PRAGMA busy_timeout = 0; PRAGMA journal_mode = DELETE")
        return database

    def stored_format(self, connection: sqlite3.Connection) -> int:
        """This version's or an older one."""
        (application,) = connection.execute("PRAGMA application_id").fetchone()
        (version,) = connection.execute("PRAGMA user_version").fetchone()
        if not connection.execute("PRAGMA page_count").fetchone()[0]:
            raise Damaged(self.path, "is empty")
        if application != schema.APPLICATION_ID or version < 1:
            raise Damaged(self.path, "is not an HQ Desk history file")
        if version > FORMAT:
            raise newer_format(self.path, version, FORMAT)
        return version

    def check(self) -> None:
        """Raises `Damaged` unless the file's structure is sound."""
        with self.reading() as connection:
            self._require_sound(connection)

    def revisions_by_others(self) -> dict[str, int]:
        with self.reading() as connection:
            return revisions.by_others(connection, self._writer)

    def note(self, connection: sqlite3.Connection, topic: str) -> None:
        """Tell other programs what this transaction changes."""
        revisions.note(connection, topic, self._writer)

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection]:
        """One consistent view. Keep it short: a writer cannot finish meanwhile."""
        with self._transaction("BEGIN") as connection:
            yield connection

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """All that is written inside is kept, or on any failure none of it.

        The first write checks the file, since writing to a damaged one can spread the damage.
        """
        if self.refusal:
            raise InputError(self.refusal)
        with self._transaction("BEGIN IMMEDIATE") as connection:
            if not self._is_sound:
                self._require_sound(connection)
            yield connection
            connection.execute("COMMIT")

    @contextmanager
    def connection(self, mode: str = "", shown: Path | None = None) -> Iterator[sqlite3.Connection]:
        """To a file of any format, outside any transaction. Messages name the path `shown`."""
        # SQLite takes no host in a URI, so a Windows share's goes into the path.
        place = re.sub("^file://(?!/)", "file:////", self.path.absolute().as_uri())
        uri = f"{place}?mode={mode or ('ro' if self.refusal else 'rw')}"
        try:
            opened = sqlite3.connect(uri, _WAIT_FOR_WRITER_S, isolation_level=None, uri=True)
            with closing(opened) as connection:
                try:
                    connection.executescript(_SETTINGS)
                except sqlite3.DatabaseError as error:  # they make SQLite read the schema
                    path = shown or self.path
                    raise explained(error, path) or Damaged(path) from None
                yield connection
        except sqlite3.DatabaseError as error:
            self._is_sound = False
            raise explained(error, shown or self.path) or error from None
        except UnicodeDecodeError:  # SQLite's message quotes the bytes that it cannot parse
            raise Damaged(shown or self.path) from None

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[sqlite3.Connection]:
        with self.connection() as connection:
            connection.execute(begin)
            # Each time, since a newer HQ Desk may upgrade the file while this one runs.
            if (version := self.stored_format(connection)) < FORMAT:
                raise InputError(f"{self.path}: it has format {version}. Open the workspace again.")
            try:
                yield connection
            except sqlite3.DatabaseError as error:
                if explained(error, self.path) is None:
                    self._require_sound(connection)
                raise

    def _require_sound(self, connection: sqlite3.Connection) -> None:
        self._is_sound = schema.is_sound(connection)
        if not self._is_sound:
            raise Damaged(self.path)
