"""The shell's jobs. They run in workers, which also bear the cost of importing the engine."""

from datetime import date
from pathlib import Path
from threading import Lock
from typing import NamedTuple

from hqdesk.formats.options import ReadOptions
from hqdesk.paths import demo_folder
from hqdesk.progress import Progress
from hqdesk.timeline import day_text
from hqdesk.workspace import Workspace

from ..units import number_text

_opening = Lock()  # a void job may still be writing the demo that its successor opens


class Outcome(NamedTuple):
    summary: str
    notes: list[str]
    """What was assumed or passed over."""


def open_workspace(folder: Path, progress: Progress) -> Workspace:
    """A simulated river is made, or brought up to the present hour."""
    with _opening:
        if folder != demo_folder().absolute():
            workspace = Workspace.open(folder)
            if not workspace.cascade.simulated:
                return workspace
        from hqdesk.tasks.demo import open_demo

        return open_demo(folder, progress)


def create_workspace(
    folder: Path, name: str, table: Path, timezone: str, options: ReadOptions, progress: Progress
) -> tuple[Workspace, list[str]]:
    """The new workspace, and what was assumed in reading the plant table."""
    from hqdesk.formats.plant_table import read_plant_table

    notes: list[str] = []
    cascade = read_plant_table(
        table, name=name, timezone=timezone, options=options, note=notes.append
    )
    progress.report(0.5)
    return Workspace.create(folder, cascade), [f"{table.name}: {note}" for note in notes]


def import_measurements(
    workspace: Workspace, files: list[Path], options: ReadOptions, progress: Progress
) -> Outcome:
    from hqdesk.tasks.importing import import_files

    imported = import_files(workspace, files, options, progress)
    left_out = [
        f"{Path(file.path).name}: not imported, as no series matches: {', '.join(file.left_out)}"
        for file in imported.files
        if file.left_out
    ]
    notes = [f"{Path(file.path).name}: {note}" for file in imported.files for note in file.notes]
    changes = imported.changes
    summary = (
        f"Values added: {number_text(changes.added)}; changed: {number_text(changes.changed)}; "
        f"already there: {number_text(changes.unchanged)}"
    )
    return Outcome(summary, left_out + notes)


def export_measurements(
    workspace: Workspace, first: date, last: date, path: Path, progress: Progress
) -> str:
    from hqdesk.tasks.exporting import export_file

    exported = export_file(workspace, path, first, last, progress)
    return f"Saved {len(exported.counts)} series in {path}"


def calibrate_river(workspace: Workspace, progress: Progress) -> Outcome:
    from hqdesk.tasks.calibration import calibrate

    fitted = calibrate(workspace, progress=progress)
    return Outcome(f"Calibrated on {day_text(fitted.first)} to {day_text(fitted.last)}", [])


def measured_days(workspace: Workspace, _progress: Progress) -> tuple[date, date] | None:
    return workspace.measured_days()
