"""`import`: add measurements to a workspace."""

import argparse
import glob
from pathlib import Path

from hqdesk.cli.arguments import add_workspace
from hqdesk.cli.output import Output, warn
from hqdesk.cli.reading import (
    add_table_options,
    add_time_options,
    file_data,
    read_options,
    series_table,
)
from hqdesk.progress import Progress
from hqdesk.tasks.importing import import_files
from hqdesk.workspace import Workspace

HELP = "Add measurements from files: all of them, or on any error none."


def configure(parser: argparse.ArgumentParser) -> None:
    add_workspace(parser)
    parser.add_argument("files", type=Path, nargs="+", metavar="FILE", help="CSV, TSV or Excel")
    parser.add_argument(
        "--stamps", choices=["start", "end"], help="which end of its period a mean's stamp is"
    )
    add_time_options(parser)
    add_table_options(parser, "SERIES")


def run(arguments: argparse.Namespace, progress: Progress) -> Output:
    workspace = Workspace.open(arguments.workspace)
    paths = [found for path in arguments.files for found in _expanded(path)]
    summary = import_files(workspace, paths, read_options(arguments), progress)
    for file in summary.files:
        for note in file.notes:
            warn(f"{file.path}: {note}")
        if file.left_out:
            warn(
                f"{file.path}: not imported, as no series of the river matches "
                f'(--map "COLUMN=SERIES"): {", ".join(file.left_out)}'
            )
    files, changes = [file_data(file) for file in summary.files], summary.changes
    return Output(
        f"{series_table([series for file in files for series in file['series']])}\n\n"
        f"Values added: {changes.added:,}; changed: {changes.changed:,}; "
        f"already there: {changes.unchanged:,}.",
        vars(changes) | {"files": files},
    )


def _expanded(path: Path) -> list[Path]:
    """The files that a pattern such as `*.csv` names, since shells on Windows leave it as it is."""
    if "*" not in str(path) or path.exists():
        return [path]
    return sorted(map(Path, glob.glob(str(path)))) or [path]  # noqa: PTH207 (it may be absolute)
