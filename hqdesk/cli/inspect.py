"""`inspect`: show how a file of measurements reads."""

import argparse
from pathlib import Path

from hqdesk.cli.output import Output, warn
from hqdesk.cli.reading import (
    add_table_options,
    add_time_options,
    file_data,
    read_options,
    series_table,
)
from hqdesk.core.progress import Progress
from hqdesk.data.importing import inspect_file

HELP = "Show how a file of measurements would be read, in its own units."


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="CSV, TSV, Excel or PI-XML")
    add_time_options(parser)
    add_table_options(parser, None)


def run(arguments: argparse.Namespace, progress: Progress) -> Output:
    file = inspect_file(arguments.file, read_options(arguments), progress)
    for note in file.notes:
        warn(f"{file.path}: {note}")
    if file.left_out:
        warn(f"{file.path}: columns of text, not read: {', '.join(file.left_out)}")
    data = file_data(file)
    return Output(series_table(data["series"]), data)
