"""`import`: add measurements to a workspace."""

import argparse
import glob
import re
from pathlib import Path

from hqdesk.cli.arguments import add_workspace
from hqdesk.cli.output import Output, warn
from hqdesk.cli.reading import add_file_options, read_options
from hqdesk.core.progress import Progress
from hqdesk.data.import_preview import Preview, preview_import
from hqdesk.data.importing import ImportSummary, import_files
from hqdesk.data.results import SERIES_COLUMNS, import_fields
from hqdesk.reporting.tables import paragraphs, table_of
from hqdesk.storage.workspace import Workspace

HELP = "Add measurements from files: all of them, or on any error none."


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add_workspace(parser)
    add("files", type=Path, nargs="+", metavar="FILE", help="CSV, TSV, Excel or PI-XML")
    add(
        "--longest-hold",
        type=_hours,
        metavar="HOURS",
        help="irregular samples of a mean that are further apart leave a gap",
    )
    add("--dry-run", action="store_true", help="show what would change, and store nothing")
    add_file_options(parser, "SERIES")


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
        warn(*(f"{file.path}: {note}" for note in file.notes))
        if unmatched := [column for column in file.columns if column.origin is None]:
            names = (
                one.name + f" (perhaps {one.proposed})" * bool(one.proposed) for one in unmatched
            )
            warn(
                f"{file.path}: not imported, as no series of the river matches "
                f'(--map "COLUMN=SERIES"): {", ".join(dict.fromkeys(names))}'
            )
    fields, changes = import_fields(summary), summary.changes
    if arguments.dry_run:
        counts = f"Nothing was stored. Values to add: {changes.added:,}; to change"
    else:
        counts = f"Values added: {changes.added:,}; changed"
    text = paragraphs(
        table_of((one for file in fields["files"] for one in file["series"]), SERIES_COLUMNS),
        f"{counts}: {changes.changed:,}; already there: {changes.unchanged:,}.",
    )
    return Output(text, fields)


def _hours(text: str) -> float:
    if not re.fullmatch(r"\d+(\.\d*)?|\.\d+", text) or not float(text):
        raise argparse.ArgumentTypeError(f"{text!r} is not a number of hours above 0")
    return float(text)


def _expanded(path: Path) -> list[Path]:
    """The files that a pattern such as `*.csv` names, since shells on Windows leave it as it is."""
    if "*" not in str(path) or path.exists():
        return [path]
    return sorted(map(Path, glob.glob(str(path)))) or [path]  # noqa: PTH207 (it may be absolute)
