"""Each series' latest deliveries by a watched folder, kept so that a restart knows their rhythm."""

from collections.abc import Mapping, Sequence
from dataclasses import astuple

from hqdesk.core.readings import Delivery
from hqdesk.storage.database import Database
from hqdesk.storage.tables import has_table

_KEPT = 9
_TOGETHER_S = 20.0
_TABLE = """CREATE TABLE IF NOT EXISTS feed_deliveries (
    name TEXT NOT NULL,
    until INTEGER NOT NULL,
    arrived REAL NOT NULL,
    span_s REAL NOT NULL,
    run REAL NOT NULL,
    PRIMARY KEY (name, until)
)"""


def load_deliveries(database: Database) -> dict[str, list[Delivery]]:
    """By series, the oldest first."""
    found: dict[str, list[Delivery]] = {}
    with database.reading() as connection:
        if has_table(connection, "feed_deliveries"):
            for name, *fields in connection.execute("SELECT * FROM feed_deliveries ORDER BY until"):
                found.setdefault(name, []).append(Delivery(*fields))
    return found


def add_deliveries(database: Database, new: Mapping[str, Sequence[Delivery]]) -> None:
    """In any order: a backlog is imported newest first."""
    known = load_deliveries(database)
    merged = {name: _advancing([*known.get(name, ()), *each]) for name, each in new.items()}
    if changed := {name: kept for name, kept in merged.items() if kept != known.get(name, [])}:
        with database.writing() as connection:
            connection.execute(_TABLE)
            for name, kept in changed.items():
                connection.execute("DELETE FROM feed_deliveries WHERE name = ?", (name,))
                rows = [(name, *astuple(each)) for each in kept]
                connection.executemany("INSERT INTO feed_deliveries VALUES (?, ?, ?, ?, ?)", rows)


def _advancing(deliveries: list[Delivery]) -> list[Delivery]:
    """The latest that brought newer samples than any before. Those that came together are one."""
    kept: list[Delivery] = []
    for each in sorted(deliveries, key=lambda delivery: (delivery.arrived, delivery.until)):
        if not kept or each.until > kept[-1].until:
            if kept and each.arrived - kept[-1].arrived < _TOGETHER_S:
                kept.pop()
            kept.append(each)
    return kept[-_KEPT:]
