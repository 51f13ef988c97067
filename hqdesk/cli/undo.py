"""`undo`: take back an import."""

import argparse
from typing import Any

from hqdesk.cli.arguments import add_workspace
from hqdesk.cli.output import Output, table
from hqdesk.core.errors import InputError
from hqdesk.core.progress import Progress
from hqdesk.core.timeline import iso_time
from hqdesk.data.import_history import ImportRecord, imports, undo_import
from hqdesk.storage.workspace import Workspace

HELP = "Take back an import: the latest, or the one with that id."


def configure(parser: argparse.ArgumentParser) -> None:
    add_workspace(parser)
    which = parser.add_mutually_exclusive_group()
    which.add_argument("--id", type=int, help="as --list shows it; default: the latest")
    which.add_argument("--list", action="store_true", help="only show what can be undone")


def run(arguments: argparse.Namespace, progress: Progress) -> Output:
    workspace = Workspace.open(arguments.workspace)
    records = {record.id: _data(record, workspace) for record in imports(workspace)}
    if arguments.list:
        listed = list(records.values())
        rows = [list(listed[0]), *(list(one.values()) for one in listed)] if listed else []
        text = table(rows) if rows else "There is no import to undo."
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


def _data(record: ImportRecord, workspace: Workspace) -> dict[str, Any]:
    time = iso_time(record.time, workspace.cascade.zone)
    return {"id": record.id, "time": time, "label": record.label} | vars(record.changes)
