"""The flags by which a study's run is exported, saved and opened."""

import argparse
from pathlib import Path

from hqdesk.cli.arguments import stored_name
from hqdesk.core.errors import InputError
from hqdesk.storage.workspace import Workspace


def add_run_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--export", type=Path, metavar="FILE.xlsx", help="write the tables to a workbook")
    runs = parser.add_mutually_exclusive_group()
    runs.add_argument(
        "--save", type=stored_name, metavar="NAME", help="keep the run in the workspace"
    )
    runs.add_argument("--open", metavar="NAME", help="show a saved run instead of a new one")
    add("--workspace", type=Path, help="where runs are kept, if SOURCE is not a workspace")


def run_store(arguments: argparse.Namespace, source: Workspace | None) -> Workspace | None:
    """The workspace that stores the runs. Impossible flags are refused before the work."""
    if arguments.export and arguments.export.suffix.lower() != ".xlsx":
        raise InputError(f"--export writes a workbook, so {arguments.export} must end in .xlsx")
    store = Workspace.open(arguments.workspace) if arguments.workspace else source
    if store is None and (arguments.save, arguments.open) != (None, None):
        raise InputError("runs are kept in a workspace: name one with --workspace")
    return store
