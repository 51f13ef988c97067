"""`review`: how a day was run, beside how hindsight would have run it."""

import argparse

from hqdesk.cli.arguments import add_workspace, day
from hqdesk.cli.output import Output, table, warn
from hqdesk.progress import Progress
from hqdesk.review.causes import advice, causes_mwh
from hqdesk.review.wording import Line, afterwords, answer, caveats, comparison, verdict
from hqdesk.tasks.measurements import currency
from hqdesk.tasks.review import review_day, review_fields
from hqdesk.timeline import day_text
from hqdesk.workspace import Workspace

HELP = "Review a day: how much energy hindsight would have saved. By default yesterday."


def configure(parser: argparse.ArgumentParser) -> None:
    add_workspace(parser)
    parser.add_argument("--day", type=day, help="the local day, as YYYY-MM-DD")
    parser.add_argument(
        "--hours", type=int, metavar="N", help="review N hours from the start of that day"
    )


def run(arguments: argparse.Namespace, progress: Progress) -> Output:
    workspace = Workspace.open(arguments.workspace)
    result = review_day(workspace, arguments.day, arguments.hours, progress)
    if result.not_stored:
        warn(f"the result was not stored: {result.not_stored}")
    review, timeline = result.review, result.review.timeline
    hours = timeline.steps * timeline.step_h
    heading = f"{workspace.cascade.title}: {hours:g} h from the start of {day_text(result.day)}."
    rows = [["", "Simulated", "Optimized", "Difference", ""], *map(_row, comparison(review))]
    causes = (f"{c.label} {parts.sum():+z,.0f}" for c, parts in causes_mwh(review).items())
    parts = [
        f"{heading}\n{answer(review)}\n{verdict(result.assessment)}",
        table(rows),
        f"By cause, in MWh: {', '.join(causes).lower()}.",
        "\n".join(f"- {each.text} ({each.gain_mwh:,.0f} MWh)." for each in advice(review)),
        "\n".join(afterwords(review, result.assessment, currency(workspace)) + caveats(review)),
    ]
    return Output("\n\n".join(filter(None, parts)), review_fields(result))


def _row(line: Line) -> list[str]:
    unit, size, decimals = ("million m³", 1e6, 2) if line.unit == "m3" else (line.unit, 1, 0)
    simulated, optimized = (f"{v / size:,.{decimals}f}" for v in (line.simulated, line.optimized))
    return [line.label, simulated, optimized, f"{line.difference / size:+z,.{decimals}f}", unit]
