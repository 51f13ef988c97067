"""`review`: how a day was run, beside how hindsight would have run it."""

import argparse
import math
from pathlib import Path

from hqdesk.api import River, inner
from hqdesk.cli.arguments import add_workspace, day
from hqdesk.cli.output import Output, warn
from hqdesk.core.progress import Progress
from hqdesk.core.timeline import day_text
from hqdesk.reporting.tables import paragraphs, table
from hqdesk.review import text as wording
from hqdesk.review.alternatives import alternatives
from hqdesk.review.peaking import review_peaking_fields
from hqdesk.review.results import alternative_fields, review_fields
from hqdesk.storage.measurements import currency
from hqdesk.storage.workspace import Workspace

HELP = "Review a day: how much energy hindsight would have saved. By default yesterday."


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add_workspace(parser)
    add("--day", type=day, help="the local day, as YYYY-MM-DD")
    add("--hours", type=int, metavar="N", help="review N hours from the start of that day")
    add(
        "--advice-out",
        type=Path,
        metavar="FILE",
        help="write the period with the advice followed, as a schedule file (.csv or .xlsx)",
    )
    add(
        "--alternatives",
        action="store_true",
        help="also find schedules with fewer starts or calmer levels",
    )
    add(
        "--optimizer",
        choices=["default", "bees"],
        default="default",
        help="bees is the thesis's search, which is slower and finds less",
    )


def run(arguments: argparse.Namespace, progress: Progress) -> Output:
    workspace = Workspace.open(arguments.workspace)
    if arguments.advice_out:
        from hqdesk.review.advised_plan import check_advice_file, export_advice

        check_advice_file(arguments.advice_out, arguments.hours)
    share = 0.25 if arguments.alternatives else 1
    river = River(workspace, progress.part(0, share))
    result = inner(river.review(arguments.day, arguments.hours, optimizer=arguments.optimizer))
    if result.not_stored:
        warn(f"the result was not stored: {result.not_stored}")
    review, timeline = result.review, result.review.timeline
    hours = timeline.steps * timeline.step_h
    heading = f"{workspace.cascade.title}: {hours:g} h from the start of {day_text(result.day)}."
    judged, best = result.judged, result.judged.best
    lines = [*wording.energy_lines(judged), *wording.risk_lines(review)]
    causes = (f"{c.label} {parts.sum():+z,.0f}" for c, parts in best.assessment.causes_mwh.items())
    top = [heading, wording.answer(best), wording.verdict(best.assessment)]
    moves = [f"{place}. {text}" for place, text in enumerate(wording.orders(judged), 1)]
    parts = [
        top + wording.qualifications(judged),
        [*moves, wording.advice_summary(judged)],
        table([["", "As run", "Optimized", "Difference", ""], *map(_row, lines)]),
        f"By cause, in MWh: {', '.join(causes).lower()}.",
        wording.afterwords(judged, currency(workspace)) + wording.caveats(review),
    ]
    fields = review_fields(judged, result.calibration.version)
    fields["hydropeaking"] = review_peaking_fields(review)
    if arguments.advice_out:
        export_advice(workspace, result, arguments.advice_out)
        fields["file"] = arguments.advice_out
        parts.append(f"Wrote {arguments.advice_out}")
    if arguments.alternatives:
        found = alternatives(review, progress.part(share, 1))
        fields["alternatives"] = [alternative_fields(review, each) for each in found]
        rows = [
            [a.name, f"{a.saved_mwh:z,.1f}", f"{a.starts}", f"{a.level_swing_m:.2f}"] for a in found
        ]
        parts.append(table([["Schedule", "Saved, MWh", "Starts", "Level swing, m"], *rows]))
    return Output(paragraphs(*parts), fields)


def _row(line: wording.ComparisonRow) -> list[str]:
    shown = {"m3": ("million m³", 1e6, 2), "m3/s": ("m³/s", 1, 0), "h": ("h", 1, 2)}
    unit, size, decimals = shown.get(line.unit, (line.unit, 1, 0))
    both = (
        "" if math.isnan(v) else f"{v / size:,.{decimals}f}" for v in (line.as_run, line.optimized)
    )
    return [line.label, *both, f"{line.difference / size:+z,.{decimals}f}", unit]
