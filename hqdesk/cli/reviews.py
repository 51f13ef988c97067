"""`reviews`: every day of a period, reviewed and stored."""

import argparse
from datetime import date

from hqdesk.cli.arguments import add_period, add_workspace, whole
from hqdesk.cli.output import Output
from hqdesk.core.progress import Progress
from hqdesk.reporting.tables import paragraphs, table
from hqdesk.review import series
from hqdesk.review.causes import Cause
from hqdesk.review.habits.workflow import CAVEAT, Habits, habit_fields, standing_habits
from hqdesk.review.trend import DayState, Trend, days_text, trend_fields
from hqdesk.review.workers import serve
from hqdesk.storage.workspace import Workspace

HELP = (
    "Review each day of a period that has no current review, on all cores. "
    f"By default the last {series.USUAL_DAYS} days."
)


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add_workspace(parser)
    add_period(parser)
    add("--workers", type=whole(1, 256), metavar="N", help="use at most N cores (default: all)")
    add("--stored", action="store_true", help="only show what is stored, and review nothing")
    add("--worker", action="store_true", help=argparse.SUPPRESS)


def run(arguments: argparse.Namespace, progress: Progress) -> Output:
    if arguments.worker:
        serve(arguments.workspace, series.review_or_refuse)
    workspace = Workspace.open(arguments.workspace)
    first, last = series.series_period(workspace, arguments.first, arguments.last)
    part = progress.part(0, 0.97)
    if arguments.stored:
        trend, count = series.stored_trend(workspace, first, last, part), 0
    else:
        trend, count = series.review_days(workspace, first, last, part, arguments.workers)
    heading = f"{workspace.cascade.title}, {trend.period_text}: {days_text(count)} reviewed now."
    spans = standing_habits(workspace, last, progress.part(0.97, 1))
    text = paragraphs(
        table([["Day", "MWh", "%", "Verdict"], *(_day(trend, day) for day in trend.days)]),
        _plants(trend),
        [heading, trend.answer(), trend.coverage()],
        *map(_habits, spans),
        CAVEAT * any(span.found for span in spans),
    )
    fields = trend_fields(trend) | {"reviewed_now": count, "habits": habit_fields(spans)}
    return Output(text, fields)


def _habits(span: Habits) -> list[str]:
    lines = [f"- {span.text(habit)}" for habit in span.found] or [span.empty_text]
    return [f"Standing habits, {span.title.lower()}:", *lines]


def _day(trend: Trend, day: date) -> list[object]:
    saved, share = (trend.repeatable(day, key) for key in ("saved_mwh", "saved_percent"))
    state = trend.state(day)
    why = ": ".join(filter(None, [state.value, trend.reason(day)]))
    return [
        day,
        None if saved is None else f"{saved:z,.1f}",
        None if share is None else f"{share:z.2f}",
        trend.repeatable(day, "verdict") if state is DayState.REVIEWED else why,
    ]


def _plants(trend: Trend) -> str:
    if not trend.counted.any():
        return ""
    parts = trend.total(trend.parts_mwh).T
    names = [*(plant.label for plant in trend.cascade.plants), "Whole river"]
    rows = (
        [name, *(f"{value:+z,.0f}" for value in (*own, own.sum()))]
        for name, own in zip(names, [*parts, parts.sum(0)], strict=True)
    )
    return table([["MWh", *(cause.label for cause in Cause), "In all"], *rows])
