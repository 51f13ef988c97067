"""`restore`: put a backup in the place of a workspace."""

import argparse
from pathlib import Path
from zoneinfo import ZoneInfo

from hqdesk.cli.arguments import add_workspace
from hqdesk.cli.backup import note_data
from hqdesk.cli.output import Output
from hqdesk.core.progress import Progress
from hqdesk.core.timeline import day_text, local_time
from hqdesk.storage.restore import restore

HELP = "Check a backup and restore it into a folder. What it replaces is kept."


def configure(parser: argparse.ArgumentParser) -> None:
    add_workspace(parser)
    parser.add_argument("file", type=Path, metavar="FILE", help="a file that `backup` wrote")


def run(arguments: argparse.Namespace, progress: Progress) -> Output:
    done = restore(arguments.workspace, arguments.file, progress)
    made = local_time(done.note.created, ZoneInfo("UTC"))
    when = f"{day_text(made.date())} at {made:%H:%M} UTC"
    text = f"Restored {done.note.river} in {done.folder}, as it was on {when}."
    if done.kept is not None:
        text += f"\nWhat it replaced is kept in {done.kept}."
    return Output(text, {"workspace": done.folder, "kept": done.kept} | note_data(done.note))
