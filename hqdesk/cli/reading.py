"""The flags of the commands that read files."""

import argparse
from dataclasses import fields
from typing import Any

from hqdesk.core.errors import InputError
from hqdesk.formats.options import ReadOptions
from hqdesk.storage.workspace import Workspace


def add_table_options(parser: argparse.ArgumentParser, maps_to: str | None) -> None:
    """For any table. `maps_to` is what --map turns a column into, if the command has it."""
    parser.add_argument("--encoding", help="of a file that is not UTF-8, such as cp1250")
    parser.add_argument("--sheet", help="the sheet of an Excel workbook")
    parser.add_argument(
        "--decimal", choices=["point", "comma"], help="the decimal mark in numbers such as 1.234"
    )
    pairs: dict[str, Any] = {"type": _pair, "action": "append", "default": []}
    parser.add_argument("--unit", metavar="COLUMN=UNIT", help="a column's unit", **pairs)
    if maps_to:
        text = f"read a column as that {maps_to.lower()}; with nothing after =, leave it out"
        parser.add_argument("--map", metavar=f"COLUMN={maps_to}", help=text, **pairs)


def add_file_options(
    parser: argparse.ArgumentParser, maps_to: str | None, stamps: bool = True
) -> None:
    """For a table with times. `stamps` adds --stamps."""
    add_table_options(parser, maps_to)
    if stamps:
        text = "which end of its period the time of a mean is"
        parser.add_argument("--stamps", choices=["start", "end"], help=text)
    parser.add_argument(
        "--timezone", metavar="ZONE", help="of stamps that name none: Europe/Oslo, UTC-08:00"
    )
    parser.add_argument(
        "--date-order", choices=["dmy", "mdy", "ymd"], help="of dates such as 01/02/2015"
    )
    parser.add_argument(
        "--repeats", choices=["first", "last"], help="which to keep of two values for one time"
    )
    parser.add_argument(
        "--hour-form",
        choices=["clock", "decimal", "counted"],
        help="1.50 is 01:50 (clock) or 01:30 (decimal); hours 1 to 25 run from midnight (counted)",
    )


def read_options(arguments: argparse.Namespace) -> ReadOptions:
    given = {field.name: getattr(arguments, field.name, None) for field in fields(ReadOptions)}
    mappings = {name: dict(given[name] or ()) for name in ("unit", "map")}
    options: dict[str, Any] = given | mappings
    return ReadOptions(**options)


def source_workspace(arguments: argparse.Namespace) -> Workspace | None:
    """The workspace that SOURCE names. None for a file, with which --plant is refused."""
    if arguments.source.is_dir():
        return Workspace.open(arguments.source)
    if getattr(arguments, "plant", None):
        problem = f"--plant needs a workspace, and {arguments.source} is not one"
        raise InputError(f"{problem}; --map names a file's column")
    return None


def _pair(text: str) -> tuple[str, str]:
    column, mark, answer = text.rpartition("=")
    if not mark or not column.strip():
        raise argparse.ArgumentTypeError(f"{text!r} needs a column's name, then =")
    return column.strip(), answer.strip()
