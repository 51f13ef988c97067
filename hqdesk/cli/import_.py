"""`import`: add measurements to a workspace."""

import argparse
import glob
import re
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
from hqdesk.core.progress import Progress
from hqdesk.data.import_preview import Preview, preview_import
from hqdesk.data.importing import ImportSummary, import_files
from hqdesk.storage.workspace import Workspace

HELP = "Add measurements from files: all of them, or on any error none."


def configure(parser: argparse.ArgumentParser) -> None:
    add_workspace(parser)
    parser.add_argument(
        "files", type=Path, nargs="+", metavar="FILE", help="CSV, TSV, Excel or PI-XML"
    )
    parser.add_argument(
        "--stamps", choices=["start", "end"], help="which end of its period a mean's stamp is"
    )
    parser.add_argument(
        "--longest-hold",
        type=_hours,
        metavar="HOURS",
        help="irregular samples of a mean that are further apart leave a gap",
    )
    parser.add_argument(
        "--dry-run", action="store_true", help="show what would change, and store nothing"
    )
    add_time_options(parser)
    add_table_options(parser, "SERIES")


def run(arguments: argparse.Namespace, progress: Progress) -> Output:
    workspace = Workspace.open(arguments.workspace)
    paths = [found for path in arguments.files for found in _expanded(path)]
    options = read_options(arguments)
    summary: ImportSummary | Preview
    if arguments.dry_run:
        summary = preview_import(workspace, paths, options, progress, allow_unmatched=False)
    else:
        summary = import_files(workspace, paths, options, progress)
    for file in summary.files:
        for note in file.notes:
            warn(f"{file.path}: {note}")
        if unmatched := [column for column in file.columns if column.origin is None]:
            names = (
                one.name + f" (perhaps {one.proposed})" * bool(one.proposed) for one in unmatched
            )
            warn(
                f"{file.path}: not imported, as no series of the river matches "
                f'(--map "COLUMN=SERIES"): {", ".join(dict.fromkeys(names))}'
            )
    files, changes = [file_data(file) for file in summary.files], summary.changes
    for data, file in zip(files, summary.files, strict=True):
        data["columns"] = [vars(column) for column in file.columns]
    text = series_table([series for file in files for series in file["series"]])
    result = vars(changes) | {"files": files, "dry_run": arguments.dry_run}
    if isinstance(summary, Preview):
        result["by_series"] = {name: vars(one) for name, one in summary.changes_by_series.items()}
        counts = f"Nothing was stored. Values to add: {changes.added:,}; to change"
    else:
        counts = f"Values added: {changes.added:,}; changed"
    return Output(
        f"{text}\n\n{counts}: {changes.changed:,}; already there: {changes.unchanged:,}.", result
    )


def _hours(text: str) -> float:
    if not re.fullmatch(r"\d+(\.\d*)?|\.\d+", text) or not float(text):
        raise argparse.ArgumentTypeError(f"{text!r} is not a number of hours above 0")
    return float(text)


def _expanded(path: Path) -> list[Path]:
    """The files that a pattern such as `*.csv` names, since shells on Windows leave it as it is."""
    if "*" not in str(path) or path.exists():
        return [path]
    return sorted(map(Path, glob.glob(str(path)))) or [path]  # noqa: PTH207 (it may be absolute)
