"""The shell's jobs. They run in workers, which also import the engine."""

from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Lock
from typing import TYPE_CHECKING

from hqdesk.core.errors import InputError
from hqdesk.core.paths import demo_folder, practice_folder
from hqdesk.core.progress import Progress
from hqdesk.core.timeline import day_text
from hqdesk.formats.options import Ambiguous, ReadOptions
from hqdesk.network.cascade import Cascade
from hqdesk.storage.folder import CASCADE_FILE
from hqdesk.storage.workspace import Workspace

if TYPE_CHECKING:
    from hqdesk.storage.archive import BackupNote
    from hqdesk.storage.restore import Restored

_opening = Lock()  # a void job may still be writing the demo that its successor opens


def open_workspace(folder: Path, progress: Progress) -> Workspace:
    """A simulated river is made, or brought up to the present hour if that can be stored."""
    with _opening:
        workspace = None
        if folder != demo_folder().absolute() or (folder / CASCADE_FILE).exists():
            workspace = Workspace.open(folder)
            if workspace.read_only or not workspace.cascade.simulated:
                return workspace
        from hqdesk.demo.workflow import open_demo

        try:
            return open_demo(folder, progress)
        except InputError:
            if workspace is None or workspace.measured_span() is None:
                raise
            return workspace  # its feed gets the same error, and reports it


def open_read_only(folder: Path, _progress: Progress) -> Workspace:
    return _with_clock(Workspace.open(folder, read_only=True))


def make_practice(progress: Progress) -> Workspace:
    from hqdesk.demo.workflow import new_practice

    with _opening:
        return _with_clock(new_practice(practice_folder().absolute(), progress))


def _with_clock(workspace: Workspace) -> Workspace:
    """The first look at a workspace's clock reads its file."""
    workspace.now()
    return workspace


def back_up_workspace(workspace: Workspace, path: Path, progress: Progress) -> str:
    from hqdesk.storage.backup import back_up

    backup = back_up(workspace.folder, path, progress, refusal=workspace.database.refusal)
    return f"Backed up in {backup.path} ({backup.size_bytes / 1e6:,.1f} MB)"


def read_backup(archive: Path, _progress: Progress) -> "tuple[Path, BackupNote]":
    from hqdesk.storage.archive import read_note

    return archive, read_note(archive)


def restore_workspace(folder: Path, archive: Path, progress: Progress) -> "Restored":
    from hqdesk.storage.restore import restore

    return restore(folder, archive, progress)


def read_plants(
    table: Path | str, options: ReadOptions, _progress: Progress
) -> tuple[Cascade, list[str]]:
    """From a file or a pasted text, with what was assumed. Only the plants count."""
    from hqdesk.formats.plant_table import read_plant_table

    notes: list[str] = []
    with TemporaryDirectory() as folder:
        path = table if isinstance(table, Path) else Path(folder, "pasted.txt")
        if isinstance(table, str):
            path.write_text(table, encoding="utf-8-sig")
        try:
            river = read_plant_table(
                path, name="", timezone="UTC", options=options, note=notes.append
            )
        except Ambiguous as question:
            question.cause = question.cause.replace(str(path), path.name)
            raise
        except InputError as error:
            raise InputError(str(error).replace(str(path), path.name)) from None
    return river, [note.replace(str(path), path.name) for note in notes]


def export_measurements(
    workspace: Workspace, first: date, last: date, path: Path, progress: Progress
) -> str:
    from hqdesk.data.exporting import export_file

    exported = export_file(workspace, path, first, last, progress)
    return f"Saved {len(exported.counts)} series in {path}"


def calibrate_river(workspace: Workspace, progress: Progress) -> str:
    from hqdesk.calibration.workflow import calibrate

    fitted = calibrate(workspace, progress=progress)
    return f"Calibrated on {day_text(fitted.first)} to {day_text(fitted.last)}"
