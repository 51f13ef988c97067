"""`replan`: the fewest changes that keep a plan's promises, from the measured state."""

import argparse
from pathlib import Path

from hqdesk.cli import schedule_common as common
from hqdesk.cli.arguments import add_time, add_workspace, instant, stored_name
from hqdesk.cli.output import Output, warn
from hqdesk.cli.reading import add_file_options, read_options
from hqdesk.core.errors import InputError
from hqdesk.core.progress import Progress
from hqdesk.reporting.tables import paragraphs
from hqdesk.scheduling.files.workflow import check_target, export_schedule, read_schedule
from hqdesk.scheduling.results import period_fields
from hqdesk.scheduling.risks import Risks
from hqdesk.scheduling.workflow import Started
from hqdesk.shift.results import replan_fields
from hqdesk.shift.text import not_kept, replan_headline
from hqdesk.shift.workflow import accept, opened_plan, replan_from, state_at, tripped_units
from hqdesk.storage.workspace import Workspace

HELP = "Re-plan a schedule file, or the plan in force, from the measured state."


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add_workspace(parser)
    add("file", type=Path, nargs="?", metavar="FILE", help="default: the plan in force")
    add_time(parser, "--at", "from the state measured then (default: now)")
    add("--out-of-service", action="append", default=[], metavar="PLANT.UNIT", help="from then on")
    add_time(parser, "--until", "when those units are back (default: until further notice)")
    add("--out", type=Path, metavar="FILE", help="write the new schedule as .csv or .xlsx")
    add("--accept", action="store_true", help="put it in force, and enter those outages")
    add("--by", type=stored_name, metavar="NAME", help="who accepts it (default: the login name)")
    add_file_options(parser, "SERIES")


def run(arguments: argparse.Namespace, progress: Progress) -> Output:
    workspace = Workspace.open(arguments.workspace)
    cascade, activation = workspace.cascade, None
    if arguments.out:
        check_target(arguments.out)
    if arguments.accept and arguments.file:
        raise InputError("--accept is for the plan in force, not for a file")
    state = state_at(workspace, instant(arguments.at, cascade.zone), progress.part(0, 0.1))
    if arguments.file:
        given = read_schedule(workspace, arguments.file, read_options(arguments))
        warn(*given.notes)
    else:
        activation, given = opened_plan(workspace, state.time)
        for name in {*tripped_units(workspace, state)} - {*arguments.out_of_service}:
            warn(f"{name} seems to have tripped; --out-of-service {name} plans without it")
    until, rest = instant(arguments.until, cascade.zone), progress.part(0.1, 1)
    found = replan_from(workspace, given, state, arguments.out_of_service, until, rest)
    new, done = Started(found.river, found.outcome.plan), []
    fields = period_fields(workspace, new.plan.timeline, new.notes)
    fields |= replan_fields(found, Risks(workspace, new, state.turbines_only))
    fields |= {"file": arguments.out, "name": None, "version": None}
    if arguments.out:
        export_schedule(workspace, new.river, new.plan, arguments.out)
        done.append(f"Wrote {arguments.out}.")
    if activation and arguments.accept:
        version, _ = accept(workspace, found, activation, arguments.by)
        fields |= {"name": version.name, "version": version.number}
        done.append(f"Version {version.number} of {version.name} is in force.")
    text = paragraphs(
        [common.heading(workspace, new.plan.timeline), replan_headline(found), *new.notes],
        [order.timed_text(cascade) for order in found.orders],
        [f"Not kept: {each}" for each in not_kept(found)[1:]],
        " ".join(done),
    )
    return Output(text, fields)
