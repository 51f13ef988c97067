"""`report`: the morning report, as a PDF and an HTML file."""

import argparse
from pathlib import Path

from hqdesk.cli.arguments import add_workspace, day
from hqdesk.cli.output import Output, warn
from hqdesk.core.progress import Progress
from hqdesk.morning_report.workflow import FOLDER, write_report
from hqdesk.reporting.units import UNITS
from hqdesk.storage.workspace import Workspace

HELP = "Write the morning report on a day, as PDF and as HTML. By default yesterday."


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add_workspace(parser)
    add("--day", type=day, help="the local day, as YYYY-MM-DD")
    add("--folder", type=Path, help=f"where to write them (default: {FOLDER} in the workspace)")
    add(
        "--units",
        choices=UNITS,
        default="metric",
        help="metric on A4 (the default), or US units on letter paper",
    )


def run(arguments: argparse.Namespace, progress: Progress) -> Output:
    workspace = Workspace.open(arguments.workspace)
    written = write_report(workspace, arguments.day, arguments.folder, arguments.units, progress)
    warn(*written.warnings)
    report, result = written.report, written.result
    tiles = (f"{t.caption}: {t.value}{f' ({t.note})' * bool(t.note)}" for t in report.tiles)
    lines = [f"{report.title}: {report.river}", report.answer, *tiles]
    data = {
        "day": written.day,
        "pdf": written.pdf,
        "html": written.html,
        "saved_mwh": result and result.saved_mwh,
        "verdict": result and result.assessment.verdict.value,
        "status": result and result.judged.best.status,
        "simulated_data": workspace.cascade.simulated,
        "warnings": written.warnings,
    }
    return Output("\n".join([*lines, f"Wrote {written.pdf}", f"Wrote {written.html}"]), data)
