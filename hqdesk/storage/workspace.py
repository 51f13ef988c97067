"""One river's folder: its description in `cascade.toml` and its SQLite file."""

import time
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property
from pathlib import Path

from hqdesk.core.clock import PracticeClock
from hqdesk.core.errors import InputError
from hqdesk.core.files import replace_text
from hqdesk.core.timeline import local_time
from hqdesk.network.cascade import Cascade
from hqdesk.network.file import cascade_text
from hqdesk.network.plant import Plant
from hqdesk.storage import migration, revisions
from hqdesk.storage.database import Database
from hqdesk.storage.documents import Documents
from hqdesk.storage.folder import CASCADE_FILE, HISTORY_FILE, description_text, why_unwritable
from hqdesk.storage.history import History

PRACTICE = "practice"
"""The kind of the document that marks a practice river."""
READ_ONLY = "This window is read-only, so nothing can be stored from it."


@dataclass(frozen=True)
class Workspace:
    """Holds no open file, so it may be shared between threads and needs no closing."""

    folder: Path
    cascade: Cascade
    database: Database

    @classmethod
    def create(cls, folder: str | Path, cascade: Cascade) -> "Workspace":
        """Make a workspace without history. An existing one is never overwritten."""
        folder = Path(folder)
        if (folder / CASCADE_FILE).exists():
            raise InputError(f"{folder} already holds a workspace; choose another folder")
        try:
            folder.mkdir(parents=True, exist_ok=True)
            replace_text(folder / CASCADE_FILE, cascade_text(cascade))
        except OSError as error:
            raise InputError(f"{folder}: cannot make a workspace here: {error.strerror}") from None
        return cls.open(folder)

    @classmethod
    def open(cls, folder: str | Path, *, read_only: bool = False) -> "Workspace":
        """A folder with only a `cascade.toml` gets an empty history, and an old one is upgraded.

        One that this user cannot write to is read-only, whether or not that is asked for.
        """
        folder = Path(folder)
        text, path = description_text(folder), folder / HISTORY_FILE
        cascade = migration.described_river(folder, text)
        refusal = READ_ONLY if read_only else why_unwritable(folder)
        if migration.is_outdated(text, Database(path, refusal)):
            if refusal:
                raise InputError(f"{folder} is of an older format, and needs upgrading. {refusal}")
            migration.upgrade(folder)
        if path.exists():
            return cls(folder, cascade, Database.open(path, refusal))
        if refusal:
            raise InputError(f"{folder} has no {HISTORY_FILE} yet. {refusal}")
        return cls(folder, cascade, Database.create(path))

    @property
    def read_only(self) -> bool:
        return bool(self.database.refusal)

    def require_writable(self) -> None:
        """For what is stored beside the database, which refuses by itself."""
        if self.read_only:
            raise InputError(self.database.refusal)

    def is_as_described(self) -> bool:
        """False once `cascade.toml` describes another river than it did when it was opened."""
        try:
            text = description_text(self.folder)
            return migration.described_river(self.folder, text) == self.cascade
        except InputError:
            return False

    def plant_row(self, plant_id: str) -> int:
        """Raises `InputError` for an id that the river does not have."""
        ids = self.cascade.ids
        if plant_id not in ids:
            raise InputError(f"The river has no plant {plant_id!r}; it has {', '.join(ids)}.")
        return ids.index(plant_id)

    def of_plant(self, plant: Plant) -> "Workspace":
        """As if the river had only this plant. Years of the whole river would take much memory."""
        return replace(self, cascade=replace(self.cascade, plants=(replace(plant, flows_to=None),)))

    @property
    def history(self) -> History:
        return History(self.database)

    @cached_property
    def documents(self) -> Documents:
        return Documents(self.database)

    def revisions(self) -> dict[str, int]:
        """For each topic, a number that changes whenever any program writes to it."""
        with self.database.reading() as connection:
            return revisions.by_others(connection, 0)

    def measured_span(self) -> tuple[int, int] | None:
        """Where the measured flows begin and end, or None before any import."""
        extents = [
            extent
            for name, extent in self.history.extents().items()
            if name.endswith((".outflow", ".turbine_flow"))
        ]
        if not extents:
            return None
        return min(start for start, _ in extents), max(end for _, end in extents)

    def measured_days(self) -> tuple[date, date] | None:
        """The first and last local day with a measured flow."""
        span, zone = self.measured_span(), self.cascade.zone
        return span and (local_time(span[0], zone).date(), local_time(span[1] - 1, zone).date())

    @cached_property
    def practice_clock(self) -> PracticeClock | None:
        """Only a practice river has one. It starts where its history ends."""
        if not self.cascade.simulated or self.documents.latest(PRACTICE) is None:
            return None
        return PracticeClock((self.measured_span() or (0, 0))[1])

    def now(self) -> float:
        return (self.practice_clock or time.time)()

    def yesterday(self) -> date:
        """In the river's time zone."""
        return local_time(self.now(), self.cascade.zone).date() - timedelta(days=1)
