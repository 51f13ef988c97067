"""`simulate`: what a schedule file leads to."""

import argparse

from hqdesk.api import River, inner
from hqdesk.cli import schedule_common as common
from hqdesk.cli.output import Output
from hqdesk.core.progress import Progress
from hqdesk.reporting.tables import paragraphs
from hqdesk.scheduling.results import outcome_fields, period_fields
from hqdesk.scheduling.text import headline, risk_text
from hqdesk.storage.workspace import Workspace

HELP = "Simulate a schedule file: its key figures, and the limits that it breaks."


def configure(parser: argparse.ArgumentParser) -> None:
    common.add_schedule_file(parser)


def run(arguments: argparse.Namespace, progress: Progress) -> Output:
    workspace = Workspace.open(arguments.workspace)
    started = common.read_file(workspace, arguments, progress)
    result = River(workspace, progress).simulate(started, stop=arguments.stop)
    (outcome, risks), timeline = inner(result), started.plan.timeline
    common.write_shift_sheet(workspace, arguments, outcome, arguments.file.stem)
    answer = [
        common.heading(workspace, timeline),
        headline(outcome, risks.low_ends_h),
        risk_text(outcome, risks.stress(outcome)),
    ]
    figures = common.figures_table({"Simulated": outcome})
    text = paragraphs(answer, figures, common.violations_text(outcome))
    fields = period_fields(workspace, timeline, started.notes)
    return Output(text, fields | {"simulated": outcome_fields(outcome, risks)})
