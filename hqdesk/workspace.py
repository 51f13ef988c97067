"""One river's folder: its description in `cascade.toml` and its SQLite file."""

import time
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

from hqdesk.cascade.cascade import Cascade
from hqdesk.cascade.file import cascade_text, parse_cascade
from hqdesk.errors import InputError
from hqdesk.files import replace_text
from hqdesk.history.database import Database
from hqdesk.history.documents import Documents
from hqdesk.history.store import History
from hqdesk.timeline import local_time

CASCADE_FILE = "cascade.toml"
HISTORY_FILE = "history.sqlite"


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
    def open(cls, folder: str | Path) -> "Workspace":
        """Open a folder. One with only a `cascade.toml` gets an empty history."""
        folder = Path(folder)
        source = folder / CASCADE_FILE
        try:
            cascade = parse_cascade(decoded_toml(source.read_bytes()), str(source))
        except (FileNotFoundError, NotADirectoryError):
            raise InputError(f"{folder} is not a workspace: it has no {CASCADE_FILE}") from None
        except OSError as error:
            raise InputError(f"{source}: cannot be read: {error.strerror}") from None
        except UnicodeDecodeError as error:
            line = error.object.count(b"\n", 0, error.start) + 1
            raise InputError(f"{source}: line {line} is not UTF-8; save it as UTF-8") from None
        path = folder / HISTORY_FILE
        has_history = path.exists() and path.stat().st_size > 0
        return cls(folder, cascade, Database.open(path) if has_history else Database.create(path))

    @property
    def history(self) -> History:
        return History(self.database)

    @property
    def documents(self) -> Documents:
        return Documents(self.database)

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

    def yesterday(self) -> date:
        """By this machine's clock, in the river's time zone."""
        return local_time(time.time(), self.cascade.zone).date() - timedelta(days=1)


def decoded_toml(raw: bytes) -> str:
    """TOML is UTF-8, but Windows editors add a byte-order mark or save as UTF-16."""
    return raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
