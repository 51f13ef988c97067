"""What a watched folder's feed has imported, kept beside the history that it describes."""

from collections.abc import Collection
from dataclasses import astuple, dataclass

from hqdesk.core.schema import stored
from hqdesk.core.timeline import DAY
from hqdesk.storage.database import Database

_KEEP_S = 30 * DAY
_TABLES = (
    """CREATE TABLE IF NOT EXISTS feed_files (
        folder TEXT NOT NULL,
        name BLOB NOT NULL,
        size INTEGER NOT NULL,
        modified REAL NOT NULL,
        bytes_read INTEGER NOT NULL,
        bytes_digest TEXT NOT NULL,
        values_digest TEXT NOT NULL,
        last INTEGER NOT NULL,
        is_cut INTEGER NOT NULL,
        PRIMARY KEY (folder, name)
    )""",
    "CREATE TABLE IF NOT EXISTS feed_series (name TEXT PRIMARY KEY, modified REAL NOT NULL)",
)
_ANY_NAME = ("utf-8", "surrogatepass")  # a file's name need not be valid text


@stored("size modified bytes_read bytes_digest values_digest last is_cut")
@dataclass(frozen=True)
class Imported:
    """The version of a file that was last imported."""

    size: int
    modified: float
    bytes_read: int
    bytes_digest: str
    values_digest: str
    last: int
    """Its latest stamp. A rewritten version corrects it only if it reaches as far."""
    is_cut: bool
    """Its last row had no line break, and was left out."""


class Ledger:
    def __init__(
        self, database: Database, folder: str, present: Collection[str], now: float
    ) -> None:
        """Files that are not `present` are forgotten once they are a month old."""
        self._database, self._folder = database, folder
        self.files: dict[str, Imported] = {}
        with database.writing() as connection:
            for statement in _TABLES:
                connection.execute(statement)
            rows = connection.execute("SELECT * FROM feed_files WHERE folder = ?", (folder,))
            for _, key, *fields in rows.fetchall():
                name, file = key.decode(*_ANY_NAME), Imported(*fields)
                if name in present or file.modified > now - _KEEP_S:
                    self.files[name] = file
                else:
                    query = "DELETE FROM feed_files WHERE folder = ? AND name = ?"
                    connection.execute(query, (folder, key))
            self.modified: dict[str, float] = dict(connection.execute("SELECT * FROM feed_series"))
            """For each series, when the file with its newest values was written."""

    def has_values(self, digest: str) -> bool:
        return any(file.values_digest == digest for file in self.files.values())

    def add(self, name: str, file: Imported, newest_of: Collection[str]) -> None:
        """`newest_of` are the series whose newest values are now this file's."""
        modified = dict.fromkeys(newest_of, file.modified)
        with self._database.writing() as connection:
            connection.execute(
                "INSERT OR REPLACE INTO feed_files VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
                (self._folder, name.encode(*_ANY_NAME), *astuple(file)),
            )
            connection.executemany(
                "INSERT OR REPLACE INTO feed_series VALUES (?, ?)", modified.items()
            )
        self.files[name] = file
        self.modified |= modified
