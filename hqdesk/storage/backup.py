"""Backing a workspace up into one file, while other programs go on using it."""

import shutil
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from hqdesk.core.errors import InputError
from hqdesk.core.files import scratch_folder, told_plainly
from hqdesk.core.progress import SILENT, Progress
from hqdesk.storage import database as history_file
from hqdesk.storage.archive import BackupNote, loose_files, write_archive
from hqdesk.storage.database import Database
from hqdesk.storage.documents import Documents
from hqdesk.storage.errors import Damaged
from hqdesk.storage.folder import CASCADE_FILE, HISTORY_FILE, dated_name, description_text
from hqdesk.storage.history import History
from hqdesk.storage.migration import described_river
from hqdesk.storage.tables import is_sound
from hqdesk.version import VERSION


@dataclass(frozen=True)
class Backup:
    path: Path
    note: BackupNote
    size_bytes: int


def back_up(
    folder: Path, target: Path, progress: Progress = SILENT, *, refusal: str = ""
) -> Backup:
    """To a .zip file, or under a dated name if `target` is a folder.

    A damaged workspace is refused, so that it never takes the place of a good backup. With a
    `refusal`, the history is opened read-only.
    """
    with told_plainly(target):
        if target.is_dir():
            target = dated_name(target, folder.resolve().name or "river", ".zip")
    if target.suffix.lower() != ".zip":
        raise InputError(f"{target}: name a folder that exists, or a file that ends in .zip")
    cascade = described_river(folder, description_text(folder))
    with scratch_folder() as copy:
        # On the local disk first, so that writers need not wait for a slow stick or network.
        progress.report(0, "Copying the workspace")
        note = BackupNote(cascade.title, int(time.time()), VERSION)
        _copy_files(folder, copy, refusal)
        try:
            verify_history(Database(copy / HISTORY_FILE), progress.part(0.1, 0.5))
        except Damaged:
            raise Damaged(folder / HISTORY_FILE, "is damaged, so no backup was made") from None
        names = [CASCADE_FILE, HISTORY_FILE, *loose_files(copy)]
        write_archive(target, note, {name: copy / name for name in names}, progress.part(0.5, 1))
    return Backup(target, note, target.stat().st_size)


def verify_history(database: Database, progress: Progress) -> None:
    """Its structure, and in this version's format every checksum too."""
    with database.connection() as connection:
        if database.stored_format(connection) < history_file.FORMAT:
            if not is_sound(connection, columns=False):
                raise Damaged(database.path)
            return
    database.check()
    Documents(database).verify()
    History(database).verify(progress)


def _copy_files(folder: Path, copy: Path, refusal: str) -> None:
    database = Database(folder / HISTORY_FILE, refusal)
    if database.path.exists():
        with database.connection() as source:
            source.execute("BEGIN")
            database.stored_format(source)
            with Database(copy / HISTORY_FILE).connection("rwc") as target:
                target.execute("PRAGMA synchronous = OFF")
                source.backup(target)
                target.execute("PRAGMA journal_mode = DELETE")
    else:
        Database.create(copy / HISTORY_FILE)
    shutil.copyfile(folder / CASCADE_FILE, copy / CASCADE_FILE)
    for name in loose_files(folder):
        (copy / name).parent.mkdir(exist_ok=True)
        with suppress(FileNotFoundError):  # a draft goes when its schedule is saved
            shutil.copyfile(folder / name, copy / name)
