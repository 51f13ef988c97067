"""Putting a backup in the place of a workspace, whether or not that still opens."""

import filecmp
import shutil
import sqlite3
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path

from hqdesk.core.errors import InputError
from hqdesk.core.files import replacing, scratch_folder, told_plainly
from hqdesk.core.progress import SILENT, Progress
from hqdesk.storage import revisions
from hqdesk.storage.archive import BackupNote, loose_files, unpack_archive
from hqdesk.storage.backup import verify_history
from hqdesk.storage.database import SIDE_FILES, Database
from hqdesk.storage.errors import Damaged
from hqdesk.storage.folder import (
    BACKUPS,
    CASCADE_FILE,
    HISTORY_FILE,
    dated_name,
    description_text,
    why_unwritable,
)
from hqdesk.storage.migration import described_river, upgrade_history, upgraded_description

_TEMPORARY = (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_FULL)


@dataclass(frozen=True)
class Restored:
    folder: Path
    note: BackupNote
    kept: Path | None
    """The folder with the files that were replaced, if there were any."""


def restore(folder: Path, archive: Path, progress: Progress = SILENT) -> Restored:
    """The backup is unpacked, upgraded and verified elsewhere before anything is touched."""
    with told_plainly(folder):
        if folder.is_file():
            raise InputError(f"{folder} is a file; name the workspace's folder first")
        if refusal := why_unwritable(folder):
            raise InputError(refusal)
    with scratch_folder() as staged:
        note = unpack_archive(archive, staged, progress.part(0, 0.3))
        _prepare(staged, archive, progress.part(0.3, 0.8))
        progress.report(0.8, "Restoring")  # the last chance to cancel
        with told_plainly(folder):
            folder.mkdir(parents=True, exist_ok=True)
            return Restored(folder, note, _put_in_place(staged, folder))


def _prepare(staged: Path, archive: Path, progress: Progress) -> None:
    database = Database(staged / HISTORY_FILE)
    try:
        text = description_text(staged)
        described_river(staged, text)
        if (upgraded := upgraded_description(text)) != text:
            (staged / CASCADE_FILE).write_bytes(upgraded.encode())
        upgrade_history(database)
        verify_history(Database.open(database.path), progress)
        with database.writing() as connection:
            database.note(connection, revisions.RESTORED)
    except Damaged:
        raise InputError(f"{archive}: its history is damaged. Nothing was changed.") from None
    except InputError as error:
        raise InputError(str(error).replace(str(staged), str(archive))) from None


def _put_in_place(staged: Path, folder: Path) -> Path | None:
    history = folder / HISTORY_FILE
    names = [
        name
        for name in (CASCADE_FILE, *loose_files(staged))
        if not ((folder / name).is_file() and filecmp.cmp(staged / name, folder / name, False))
    ]
    old = [name for name in dict.fromkeys([CASCADE_FILE, *names]) if (folder / name).exists()]
    kept = dated_name(folder / BACKUPS, "before-restore") if old or history.exists() else None
    with ExitStack() as held:
        live = _locked(history, held)
        # Every file is written out before any is replaced, so that a full disk changes nothing.
        with ExitStack() as drafts:
            for name in names:
                (folder / name).parent.mkdir(exist_ok=True)
                shutil.copyfile(staged / name, drafts.enter_context(replacing(folder / name)))
            if live is None:
                shutil.copyfile(staged / HISTORY_FILE, drafts.enter_context(replacing(history)))
            try:
                if kept is not None:
                    _keep(folder, old, live, kept)
                if live is not None:
                    with Database(staged / HISTORY_FILE).connection(shown=history) as source:
                        source.backup(live)
            except (InputError, OSError):
                if kept is not None:  # the workspace is as it was, and may need the space
                    shutil.rmtree(kept, ignore_errors=True)
                raise
            for suffix in SIDE_FILES if live is None else ():
                Path(f"{history}{suffix}").unlink(missing_ok=True)
    return kept


def _locked(history: Path, held: ExitStack) -> sqlite3.Connection | None:
    """Shuts other programs out until `held` ends. None if SQLite cannot use the file.

    A usable file is overwritten through SQLite, so that programs that have it open stay safe.
    """
    if not history.exists() or not history.stat().st_size:
        return None
    with suppress(Damaged), ExitStack() as attempt:
        connection = attempt.enter_context(Database(history).connection())
        try:
            # The write, which is taken back, shows whether SQLite can write to the file.
            # The lock is made lasting only once it is held, or waiting would block its holder.
            connection.executescript(
                "PRAGMA journal_mode = DELETE; BEGIN EXCLUSIVE; SELECT * FROM sqlite_master; "
                "PRAGMA user_version = 1; PRAGMA locking_mode = EXCLUSIVE; ROLLBACK"
            )
        except sqlite3.DatabaseError as error:
            if getattr(error, "sqlite_errorcode", 0) & 0xFF in _TEMPORARY:
                raise
            return None
        held.push(attempt.pop_all())
        return connection
    return None


def _keep(folder: Path, names: list[str], live: sqlite3.Connection | None, kept: Path) -> None:
    kept.mkdir(parents=True)
    if live is None:
        histories = (f"{HISTORY_FILE}{suffix}" for suffix in ("", *SIDE_FILES))
        names = [*names, *(name for name in histories if (folder / name).exists())]
    else:
        # Through SQLite, since closing the file in any other way would drop this process's lock.
        with Database(kept / HISTORY_FILE).connection("rwc") as copy:
            live.backup(copy)
    for name in names:
        (kept / name).parent.mkdir(exist_ok=True)
        with replacing(kept / name) as draft:
            shutil.copyfile(folder / name, draft)
