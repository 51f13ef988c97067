"""`export`: write a workspace's measurements as CSV or PI-XML."""

import argparse
import io
import sys
from pathlib import Path

from hqdesk.cli.arguments import add_period, add_workspace
from hqdesk.cli.output import Output
from hqdesk.core.progress import SILENT, Progress
from hqdesk.data.exporting import export_file, export_stream
from hqdesk.storage.workspace import Workspace

HELP = "Write measurements as CSV or PI-XML that import reads back."


def configure(parser: argparse.ArgumentParser) -> None:
    add_workspace(parser)
    add_period(parser)
    parser.add_argument(
        "--output",
        type=Path,
        metavar="FILE",
        help="PI-XML if it ends in .xml; default: CSV on standard output",
    )


def run(arguments: argparse.Namespace, progress: Progress) -> Output:
    workspace = Workspace.open(arguments.workspace)
    period = arguments.first, arguments.last
    text, csv = "", None
    if arguments.output:
        summary = export_file(workspace, arguments.output, *period, progress)
        text = f"Wrote {summary.rows:,} rows of {len(summary.counts)} series to {arguments.output}."
    elif arguments.json:
        stream = io.StringIO()
        summary = export_stream(workspace, stream, *period, progress)
        csv = stream.getvalue()
    else:
        on_screen = sys.stdout.isatty()
        if isinstance(sys.stdout, io.TextIOWrapper) and not on_screen:
            sys.stdout.reconfigure(encoding="utf-8")  # a file, whatever the console can show
        summary = export_stream(workspace, sys.stdout, *period, SILENT if on_screen else progress)
    series = [{"name": name, "count": count} for name, count in summary.counts.items()]
    return Output(
        text, {"file": arguments.output, "rows": summary.rows, "series": series, "csv": csv}
    )
