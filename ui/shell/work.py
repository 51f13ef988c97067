"""The shell's jobs. They run in workers, which also bear the cost of importing the engine."""

from datetime import date
from pathlib import Path
from threading import Lock

from hqdesk.paths import demo_folder
from hqdesk.progress import Progress
from hqdesk.timeline import day_text
from hqdesk.workspace import Workspace

_opening = Lock()  # a void job may still be writing the demo that its successor opens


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
    folder: Path, name: str, plant_table: Path, timezone: str, progress: Progress
) -> Workspace:
    from hqdesk.formats.plant_table import read_plant_table

    cascade = read_plant_table(plant_table, name, timezone)
    progress.report(0.5)
    return Workspace.create(folder, cascade)


def import_measurements(workspace: Workspace, files: list[Path], progress: Progress) -> str:
    from hqdesk.tasks.importing import import_files

    return str(import_files(workspace, files, progress=progress))


def export_measurements(
    workspace: Workspace, first: date, last: date, path: Path, progress: Progress
) -> str:
    from hqdesk.tasks.exporting import export_file

    export_file(workspace, first, last, path, progress)
    return f"Saved {path}"


def calibrate_river(workspace: Workspace, progress: Progress) -> str:
    from hqdesk.tasks.calibration import calibrate

    fitted = calibrate(workspace, progress=progress)
    return f"Calibrated on the measurements of {day_text(fitted.first)} to {day_text(fitted.last)}"


def measured_days(workspace: Workspace, _progress: Progress) -> tuple[date, date] | None:
    return workspace.measured_days()
