"""`simulate`: what a schedule file leads to."""

import argparse

from hqdesk.cli import schedule_common as common
from hqdesk.cli.output import Output
from hqdesk.progress import Progress
from hqdesk.schedule.outcome import evaluate
from hqdesk.tasks.schedule.fields import outcome_fields, period_fields
from hqdesk.workspace import Workspace

HELP = "Simulate a schedule file: its key figures, and the limits that it breaks."


def configure(parser: argparse.ArgumentParser) -> None:
    common.add_schedule_file(parser)


def run(arguments: argparse.Namespace, progress: Progress) -> Output:
    workspace = Workspace.open(arguments.workspace)
    started = common.read_file(workspace, arguments, progress)
    only, timeline = common.turbines_only(workspace, arguments), started.plan.timeline
    outcome = evaluate(started.river, started.plan, turbines_only=only)
    common.write_shift_sheet(workspace, arguments, outcome, arguments.file.stem)
    parts = [
        common.heading(workspace, timeline),
        common.figures_table({"Simulated": outcome}),
        common.violations_text(outcome),
    ]
    data = period_fields(workspace, timeline, started.notes)
    return Output("\n\n".join(parts), data | {"simulated": outcome_fields(outcome)})
