"""`review`: how a day was run, beside how hindsight would have run it."""

import argparse

from hqdesk.cli.arguments import add_workspace, day
from hqdesk.cli.output import Output, table, warn
from hqdesk.progress import Progress
from hqdesk.review.advice import advice
from hqdesk.review.alternatives import alternatives
from hqdesk.review.causes import causes_mwh
from hqdesk.review.wording import Line, afterwords, answer, bound, caveats, comparison, verdict
from hqdesk.tasks.hydropeaking import review_peaking_fields
from hqdesk.tasks.measurements import currency
from hqdesk.tasks.review.day import alternative_fields, review_day, review_fields
from hqdesk.timeline import day_text
from hqdesk.workspace import Workspace

HELP = "Review a day: how much energy hindsight would have saved. By default yesterday."


def configure(parser: argparse.ArgumentParser) -> None:
    add_workspace(parser)
    parser.add_argument("--day", type=day, help="the local day, as YYYY-MM-DD")
    parser.add_argument(
        "--hours", type=int, metavar="N", help="review N hours from the start of that day"
    )
    parser.add_argument(
        "--alternatives",
        action="store_true",
        help="also find schedules with fewer starts or calmer levels",
    )
    parser.add_argument(
        "--optimizer",
        choices=["default", "bees"],
        default="default",
        help="bees is the thesis's search, which is slower and finds less",
    )


def run(arguments: argparse.Namespace, progress: Progress) -> Output:
    workspace = Workspace.open(arguments.workspace)
    share, by_bees = 0.25 if arguments.alternatives else 1, arguments.optimizer == "bees"
    part = progress.part(0, share)
    result = review_day(workspace, arguments.day, arguments.hours, part, by_bees=by_bees)
    if result.not_stored:
        warn(f"the result was not stored: {result.not_stored}")
    review, timeline = result.review, result.review.timeline
    hours = timeline.steps * timeline.step_h
    heading = f"{workspace.cascade.title}: {hours:g} h from the start of {day_text(result.day)}."
    rows = [["", "Simulated", "Optimized", "Difference", ""], *map(_row, comparison(review))]
    causes = (f"{c.label} {parts.sum():+z,.0f}" for c, parts in causes_mwh(review).items())
    parts = [
        f"{heading}\n{answer(review)}\n{verdict(result.assessment)}",
        bound(review, result.bound_mwh),
        table(rows),
        f"By cause, in MWh: {', '.join(causes).lower()}.",
        "\n".join(f"- {each.text} ({each.gain_mwh:,.0f} MWh)." for each in advice(review)),
        "\n".join(afterwords(review, result.assessment, currency(workspace)) + caveats(review)),
    ]
    fields = review_fields(result) | {"hydropeaking": review_peaking_fields(review)}
    if arguments.alternatives:
        found = alternatives(review, progress.part(share, 1))
        fields["alternatives"] = [alternative_fields(review, each) for each in found]
        rows = [
            [a.name, f"{a.saved_mwh:z,.1f}", f"{a.starts}", f"{a.level_swing_m:.2f}"] for a in found
        ]
        parts.append(table([["Schedule", "Saved, MWh", "Starts", "Level swing, m"], *rows]))
    return Output("\n\n".join(filter(None, parts)), fields)


def _row(line: Line) -> list[str]:
    unit, size, decimals = ("million m³", 1e6, 2) if line.unit == "m3" else (line.unit, 1, 0)
    simulated, optimized = (f"{v / size:,.{decimals}f}" for v in (line.simulated, line.optimized))
    return [line.label, simulated, optimized, f"{line.difference / size:+z,.{decimals}f}", unit]
