"""`simulate`: what a schedule file leads to."""

import argparse

from hqdesk.cli import schedule_common as common
from hqdesk.cli.output import Output
from hqdesk.core.progress import Progress
from hqdesk.scheduling.outcome import evaluate
from hqdesk.scheduling.results import period_fields
from hqdesk.scheduling.text import headline
from hqdesk.storage.workspace import Workspace

HELP = "Simulate a schedule file: its key figures, and the limits that it breaks."


def configure(parser: argparse.ArgumentParser) -> None:
    common.add_schedule_file(parser)


def run(arguments: argparse.Namespace, progress: Progress) -> Output:
    workspace = Workspace.open(arguments.workspace)
    started = common.read_file(workspace, arguments, progress)
    risks, timeline = common.Risks(workspace, arguments, started), started.plan.timeline
    outcome = evaluate(started.river, started.plan, turbines_only=risks.turbines_only)
    common.write_shift_sheet(workspace, arguments, outcome, arguments.file.stem)
    parts = [
        "\n".join(
            [
                common.heading(workspace, timeline),
                headline(outcome, risks.low_ends_h),
                risks.text(outcome),
            ]
        ),
        common.figures_table({"Simulated": outcome}),
        common.violations_text(outcome),
    ]
    data = period_fields(workspace, timeline, started.notes)
    return Output("\n\n".join(parts), data | {"simulated": risks.fields(outcome)})
