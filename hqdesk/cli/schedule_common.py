"""The flags and the summaries of the commands that simulate a schedule file."""

import argparse
import math
from dataclasses import replace
from pathlib import Path

from hqdesk.cli.arguments import add_stop, add_workspace
from hqdesk.cli.output import listed, warn
from hqdesk.cli.reading import add_file_options, read_options
from hqdesk.core.errors import InputError
from hqdesk.core.files import replacing
from hqdesk.core.progress import Progress
from hqdesk.core.timeline import Timeline, day_text, local_time
from hqdesk.reporting.tables import table
from hqdesk.scheduling.files.workflow import check_target, read_schedule
from hqdesk.scheduling.outcome import Outcome
from hqdesk.scheduling.shift_sheet import shift_sheet_html
from hqdesk.scheduling.violations import violation_text
from hqdesk.scheduling.workflow import Started
from hqdesk.storage.workspace import Workspace


def add_schedule_file(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add_workspace(parser)
    add("file", type=Path, metavar="FILE", help="a schedule, as CSV or Excel")
    add_stop(parser)
    add("--hydropeaking", action="store_true", help="take the hydropeaking targets as limits")
    add("--shift-sheet", type=Path, metavar="FILE", help="write the sheet for the shift, as .html")
    add_file_options(parser, "SERIES")


def read_file(workspace: Workspace, arguments: argparse.Namespace, progress: Progress) -> Started:
    if arguments.shift_sheet:
        check_target(arguments.shift_sheet, (".html", ".htm"))
    if arguments.hydropeaking and not any(p.hydropeaking.given for p in workspace.cascade.plants):
        raise InputError("--hydropeaking needs targets, and no plant in cascade.toml has any")
    started = read_schedule(workspace, arguments.file, read_options(arguments), progress)
    warn(*started.notes)
    return replace(started, plan=started.plan.keeping_peaking(arguments.hydropeaking))


def write_shift_sheet(
    workspace: Workspace, arguments: argparse.Namespace, outcome: Outcome, title: str
) -> None:
    if arguments.shift_sheet:
        with replacing(arguments.shift_sheet) as draft:
            draft.write_text(shift_sheet_html(workspace, outcome, title), "utf-8", "replace")


def heading(workspace: Workspace, timeline: Timeline) -> str:
    start = local_time(timeline.start, workspace.cascade.zone)
    return (
        f"{workspace.cascade.title}: {timeline.steps * timeline.step_h:g} h from "
        f"{day_text(start.date())} {start:%H:%M}, in steps of {timeline.step_s // 60} minutes."
    )


def figures_table(outcomes: dict[str, Outcome]) -> str:
    """A column for each outcome, under its name."""
    figures = [outcome.figures for outcome in outcomes.values()]
    rows = [["", *outcomes, ""]]
    for label, values, decimals, unit in (
        ("Produced", [each.produced_mwh for each in figures], 0, "MWh"),
        ("Change of energy in the river", [each.stored_mwh for each in figures], 0, "MWh"),
        ("Revenue", [each.revenue for each in figures], 0, "in the prices' currency"),
        ("Off the load", [each.load_missed_mwh for each in figures], 1, "MWh"),
        ("Spill", [each.spill_m3 / 1e6 for each in figures], 2, "million m³"),
        ("Unit starts", [each.starts for each in figures], 0, ""),
        ("Violations", [each.violations for each in figures], 0, ""),
    ):
        if not all(map(math.isnan, values)):
            rows.append([label, *(f"{value:z,.{decimals}f}" for value in values), unit])
    return table(rows)


def violations_text(outcome: Outcome) -> str:
    cascade, timeline = outcome.simulation.river.cascade, outcome.plan.timeline
    lines = listed(outcome.violations, lambda each: violation_text(each, cascade, timeline))
    return (
        "\n".join(["Violations, the most serious first:", *lines])
        if lines
        else "No limit is broken."
    )
