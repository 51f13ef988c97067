"""`undo`: take back an import."""

import argparse

from hqdesk.cli.arguments import add_workspace
from hqdesk.cli.output import Output
from hqdesk.core.errors import InputError
from hqdesk.core.progress import Progress
from hqdesk.data.import_history import imports, undo_import
from hqdesk.data.results import record_fields
from hqdesk.reporting.tables import sheet_rows, table
from hqdesk.storage.workspace import Workspace

HELP = "Take back an import: the latest, or the one with that id."


def configure(parser: argparse.ArgumentParser) -> None:
    add_workspace(parser)
    which = parser.add_mutually_exclusive_group()
    which.add_argument("--id", type=int, help="as --list shows it; default: the latest")
    which.add_argument("--list", action="store_true", help="only show what can be undone")


def run(arguments: argparse.Namespace, progress: Progress) -> Output:
    workspace = Workspace.open(arguments.workspace)
    zone = workspace.cascade.zone
    records = {record.id: record_fields(record, zone) for record in imports(workspace)}
    if arguments.list:
        listed = list(records.values())
        text = table(sheet_rows(listed)) if listed else "There is no import to undo."
        return Output(text, {"undone": None, "imports": listed})
    if arguments.id is None and not records:
        raise InputError(f"{workspace.folder} has no import to undo")
    chosen = max(records) if arguments.id is None else arguments.id
    undo_import(workspace, chosen)
    undone = records.pop(chosen)
    return Output(
        f"Undid import {chosen} ({undone['label']}), which had added {undone['added']:,} values "
        f"and changed {undone['changed']:,}.",
        {"undone": undone, "imports": list(records.values())},
    )
