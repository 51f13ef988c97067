"""`backup`: put a workspace into one file."""

import argparse
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from hqdesk.cli.arguments import add_workspace
from hqdesk.cli.output import Output
from hqdesk.core.progress import Progress
from hqdesk.core.timeline import iso_time
from hqdesk.storage.archive import BackupNote
from hqdesk.storage.backup import back_up

HELP = "Check a workspace and put it into one file. Other programs may go on using it."


def configure(parser: argparse.ArgumentParser) -> None:
    add_workspace(parser)
    text = "a .zip file, or a folder in which it gets a dated name"
    parser.add_argument("file", type=Path, metavar="FILE", help=text)


def run(arguments: argparse.Namespace, progress: Progress) -> Output:
    backup = back_up(arguments.workspace, arguments.file, progress)
    return Output(
        f"Backed up {backup.note.river} in {backup.path} ({backup.size_bytes / 1e6:,.1f} MB).",
        {"file": backup.path, "size_bytes": backup.size_bytes} | note_data(backup.note),
    )


def note_data(note: BackupNote) -> dict[str, Any]:
    return {"river": note.river, "created": iso_time(note.created, ZoneInfo("UTC"))}
