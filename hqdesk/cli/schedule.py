"""`schedule`: write a new schedule, or a saved one, to a file."""

import argparse
from pathlib import Path

from hqdesk.cli.arguments import add_time, add_workspace
from hqdesk.cli.output import Output
from hqdesk.cli.schedule_common import heading
from hqdesk.core.errors import InputError
from hqdesk.core.progress import Progress
from hqdesk.scheduling.files.workflow import check_target, export_schedule
from hqdesk.scheduling.library import Version, find_version, open_schedule
from hqdesk.scheduling.results import period_fields
from hqdesk.scheduling.starting import Pattern
from hqdesk.scheduling.workflow import STEPS_S, Started, new_timeline, start_schedule
from hqdesk.storage.workspace import Workspace

HELP = "Write a schedule to a file: a new one, by default from now, or a saved one."
_OF_A_NEW_ONE = ("start", "days", "step", "pattern")


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add_workspace(parser)
    add("--out", type=Path, required=True, metavar="FILE", help=".csv or .xlsx")
    add_time(parser, "--start", "local, as 2015-05-31 or 2015-05-31T14:00")
    add("--days", type=int, metavar="N", help="1 (default) to 7")
    add(
        "--step",
        type=int,
        choices=[step_s // 60 for step_s in STEPS_S],
        help="in minutes (default: the river's own, or else 60)",
    )
    add(
        "--pattern",
        choices=[pattern.value for pattern in Pattern],
        help="the first flows (default: as-run, which past the measurements is the day before)",
    )
    add("--name", help="write this saved schedule instead")
    add("--version", type=int, metavar="N", help="of --name (default: the latest)")


def run(arguments: argparse.Namespace, progress: Progress) -> Output:
    workspace = Workspace.open(arguments.workspace)
    check_target(arguments.out)
    version = _saved(workspace, arguments)
    if version is None:
        started = _new(workspace, arguments, progress)
    else:
        started = Started(*open_schedule(workspace, version))
    export_schedule(workspace, started.river, started.plan, arguments.out)
    timeline = started.plan.timeline
    data = period_fields(workspace, timeline, started.notes) | {
        "file": arguments.out,
        "name": version and version.name,
        "version": version and version.number,
    }
    lines = [heading(workspace, timeline), *started.notes, f"Wrote {arguments.out}."]
    return Output("\n".join(lines), data)


def _new(workspace: Workspace, arguments: argparse.Namespace, progress: Progress) -> Started:
    step_s, days = arguments.step and 60 * arguments.step, arguments.days
    timeline = new_timeline(workspace, arguments.start, 1 if days is None else days, step_s)
    pattern = Pattern(arguments.pattern or Pattern.AS_RUN)
    return start_schedule(workspace, timeline, pattern, progress)


def _saved(workspace: Workspace, arguments: argparse.Namespace) -> Version | None:
    if arguments.name is None:
        if arguments.version is not None:
            raise InputError("--version goes with --name")
        return None
    for flag in _OF_A_NEW_ONE:
        if getattr(arguments, flag) is not None:
            raise InputError(f"--{flag} is for a new schedule, and --name for a saved one")
    return find_version(workspace, arguments.name, arguments.version)
