"""The flags of the commands that read files."""

import argparse
from dataclasses import fields
from typing import Any

from hqdesk.core.errors import InputError
from hqdesk.formats.options import ReadOptions
from hqdesk.storage.workspace import Workspace


def add_table_options(parser: argparse.ArgumentParser, maps_to: str | None) -> None:
    """For any table. `maps_to` is what --map turns a column into, if the command has it."""
    add = parser.add_argument
    add("--encoding", help="of a file that is not UTF-8, such as cp1250")
    add("--sheet", help="the sheet of an Excel workbook")
    add("--decimal", choices=["point", "comma"], help="the decimal mark in numbers such as 1.234")
    pairs: dict[str, Any] = {"type": _pair, "action": "append", "default": []}
    add("--unit", metavar="COLUMN=UNIT", help="a column's unit", **pairs)
    if maps_to:
        text = f"read a column as that {maps_to.lower()}; with nothing after =, leave it out"
        add("--map", metavar=f"COLUMN={maps_to}", help=text, **pairs)


def add_file_options(
    parser: argparse.ArgumentParser, maps_to: str | None, stamps: bool = True
) -> None:
    """For a table with times. `stamps` adds --stamps."""
    add = parser.add_argument
    add_table_options(parser, maps_to)
    if stamps:
        text = "which end of its period the time of a mean is"
        add("--stamps", choices=["start", "end"], help=text)
    add("--timezone", metavar="ZONE", help="of stamps that name none: Europe/Oslo, UTC-08:00")
    add("--date-order", choices=["dmy", "mdy", "ymd"], help="of dates such as 01/02/2015")
    add("--repeats", choices=["first", "last"], help="which to keep of two values for one time")
    add(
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
        raise InputError(f"--plant needs a workspace; for {arguments.source}, --map names a column")
    return None


def _pair(text: str) -> tuple[str, str]:
    column, mark, answer = text.rpartition("=")
    if not mark or not column.strip():
        raise argparse.ArgumentTypeError(f"{text!r} needs a column's name, then =")
    return column.strip(), answer.strip()
