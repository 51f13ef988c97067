"""`typicality`: which days were not ordinary, and why."""

import argparse
from collections.abc import Callable
from dataclasses import replace
from datetime import date, timedelta
from typing import Any, get_args

from hqdesk.cli.arguments import add_period, add_workspace
from hqdesk.cli.output import Output, table, warn
from hqdesk.errors import InputError
from hqdesk.progress import Progress
from hqdesk.tasks.measurements import measured_period
from hqdesk.tasks.typicality.judging import Key, Survey, series_key, survey
from hqdesk.tasks.typicality.notes import WHOLE_RIVER, load_settings, notes_on
from hqdesk.timeline import day_text
from hqdesk.typicality.comparable import ONE_IN, SEASON_DAYS, Kinds
from hqdesk.typicality.flags import Status, days_needed
from hqdesk.workspace import Workspace

HELP = "Flag the days that were not ordinary, and say why. By default the whole river, yesterday."
_WORDS = {
    Status.ORDINARY: "ordinary",
    Status.FLAGGED: "unusual",
    Status.DATA_PROBLEM: "data problem",
    Status.LITTLE_HISTORY: "not judged",
}
_MOST_SERIES = 3


def configure(parser: argparse.ArgumentParser) -> None:
    add_workspace(parser)
    parser.add_argument("--series", metavar="PLANT.quantity", help="default: the whole river")
    add_period(parser)
    stored = "default: the workspace's setting, at first"
    parser.add_argument(
        "--one-in", type=_whole(*ONE_IN), metavar="N", help=f"flag about 1 day in N ({stored} 20)"
    )
    parser.add_argument(
        "--season-days",
        type=_whole(*SEASON_DAYS),
        metavar="N",
        help=f"compare with days up to N before or after the date, in any year ({stored} 30)",
    )
    parser.add_argument(
        "--kinds",
        choices=get_args(Kinds),
        help=f"keep weekends apart, each weekday apart, or none ({stored} weekend)",
    )


def run(arguments: argparse.Namespace, progress: Progress) -> Output:
    workspace = Workspace.open(arguments.workspace)
    cascade, first, last = workspace.cascade, arguments.first, arguments.last
    key = None if arguments.series is None else series_key(cascade, arguments.series)
    if first is None and last is None:
        first = last = workspace.yesterday()
    first, last = measured_period(workspace, first, last)
    given = {name: getattr(arguments, name) for name in ("one_in", "season_days", "kinds")}
    settings = replace(load_settings(workspace), **{n: v for n, v in given.items() if v})
    found = survey(workspace, settings, progress=progress, only=key)
    if key and not found.series[key].days.measured:
        raise InputError(f"There are no measurements of {arguments.series}.")
    days = [_day(found, key, first + timedelta(n)) for n in range((last - first).days + 1)]
    if any(day["status"] == Status.LITTLE_HISTORY.value for day in days):
        warn(f"too little history: flags need {days_needed(settings.one_in)} days of good data")
    data = {
        "series": arguments.series,
        "one_in": settings.one_in,
        "simulated_data": cascade.simulated,
        "days": days,
    }
    return Output(_text(found, key, days), data)


def _whole(least: int, most: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not (text.isdecimal() and least <= int(text) <= most):
            raise argparse.ArgumentTypeError(f"{text!r} is not a whole number, {least} to {most}")
        return int(text)

    return parse


def _day(found: Survey, key: Key | None, day: date) -> dict[str, Any]:
    row, verdicts = (day - found.first).days, found.series[key] if key else found.river
    status = verdicts.status(row)
    if key:
        reasons = found.reasons(key, row)
    elif status is Status.FLAGGED:
        reasons = [found.headed_reason(each, row) for each in found.oddest(row)[:_MOST_SERIES]]
    else:
        reasons = [] if status is Status.ORDINARY else [found.answer(day)]
    notes = notes_on(found.notes, key[0] if key else WHOLE_RIVER, day)
    return {
        "day": day,
        "flagged": status is Status.FLAGGED,
        "p_value": verdicts.p_value[row],
        "reasons": reasons,
        "status": status.value,
        "cause": "; ".join(note.cause for note in notes if note.cause) or None,
        "excluded": any(note.excluded for note in notes),
    }


def _text(found: Survey, key: Key | None, days: list[dict[str, Any]]) -> str:
    subject = f"{found.cascade.title}, {found.name(key) if key else 'all plants'}"
    period = " to ".join(dict.fromkeys(day_text(each["day"]) for each in (days[0], days[-1])))
    counts = (
        f"{count} {word}"
        for status, word in _WORDS.items()
        if (count := sum(day["status"] == status.value for day in days))
    )
    rows = [["Day", "Verdict", "p", "Why"]]
    for day in days:
        status, lines = Status(day["status"]), day["reasons"]
        lines = [*lines, f"Noted: {' '.join(day['cause'].split())}"] if day["cause"] else lines
        if lines and (status is not Status.LITTLE_HISTORY or len(rows) == 1):
            p_value = f"{day['p_value']:.3f}".replace("nan", "-")
            rows.append([day["day"], _WORDS[status], p_value, lines[0]])
            rows += [["", "", "", line] for line in lines[1:]]
    heading = (
        f"{subject}, {period}: {', '.join(counts)}. "
        f"About 1 day in {found.settings.one_in} is flagged."
    )
    return f"{heading}\n\n{table(rows)}" if len(rows) > 1 else heading
