"""What can be wrong with a history file, in the operator's words."""

import sqlite3
from pathlib import Path

from hqdesk.core.errors import InputError


class Damaged(InputError):
    def __init__(self, path: Path | str, how: str = "is damaged") -> None:
        super().__init__(
            f"{path}: the file {how}. Restore it from a backup, with File › Restore from a backup "
            "or the command 'hqdesk-cli restore'."
        )


_CAUSES = {
    sqlite3.SQLITE_BUSY: "another program is writing to it. Try again when it has finished.",
    sqlite3.SQLITE_CANTOPEN: "the file cannot be opened. Check the folder's permissions.",
    sqlite3.SQLITE_READONLY: "the file or its folder is read-only. Nothing was changed.",
    sqlite3.SQLITE_READONLY_ROLLBACK: "a write to it was cut short. That is taken back as soon as "
    "an HQ Desk that may write here opens the workspace.",
    sqlite3.SQLITE_FULL: "the disk is full. Nothing was changed. Free some space and try again.",
    sqlite3.SQLITE_IOERR: "the disk failed or is full. Nothing was changed.",
}


def explained(error: sqlite3.DatabaseError, path: Path) -> InputError | None:
    """None where the code does not tell the cause."""
    code = getattr(error, "sqlite_errorcode", 0)
    if code & 0xFF in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
        return Damaged(path)
    cause = _CAUSES.get(code) or _CAUSES.get(code & 0xFF)
    return InputError(f"{path}: {cause}") if cause else None


def newer_format(path: Path | str, found: int, known: int) -> InputError:
    return InputError(
        f"{path}: format {found} was written by a newer HQ Desk; this one reads up to "
        f"format {known}. Install the newer version."
    )
