"""`inspect`: show how a file of measurements reads."""

import argparse
from pathlib import Path

from hqdesk.cli.output import Output, warn
from hqdesk.cli.reading import add_file_options, read_options
from hqdesk.core.progress import Progress
from hqdesk.data.importing import inspect_file
from hqdesk.data.results import SERIES_COLUMNS, file_fields
from hqdesk.reporting.tables import table_of

HELP = "Show how a file of measurements would be read, in its own units."


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="CSV, TSV, Excel or PI-XML")
    add_file_options(parser, None, stamps=False)


def run(arguments: argparse.Namespace, progress: Progress) -> Output:
    file = inspect_file(arguments.file, read_options(arguments), progress)
    warn(*(f"{file.path}: {note}" for note in file.notes))
    if file.left_out:
        warn(f"{file.path}: columns of text, not read: {', '.join(file.left_out)}")
    fields = file_fields(file)
    return Output(table_of(fields["series"], SERIES_COLUMNS), fields)
