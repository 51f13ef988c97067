"""`typicality`: which days were not ordinary, and why."""

import argparse
from collections.abc import Callable
from dataclasses import replace
from datetime import date, timedelta
from typing import Any, get_args

from hqdesk.cli.arguments import add_period, add_workspace
from hqdesk.cli.output import Output, table, warn
from hqdesk.core.errors import InputError
from hqdesk.core.progress import Progress
from hqdesk.core.timeline import day_text
from hqdesk.storage.measurements import measured_period
from hqdesk.storage.workspace import Workspace
from hqdesk.typicality.comparable import ONE_IN, SEASON_DAYS, Kinds
from hqdesk.typicality.effects import Effects, effects_of
from hqdesk.typicality.events import Event, events, headed_reason, series_episodes
from hqdesk.typicality.flags import Status, days_needed
from hqdesk.typicality.notes import WHOLE_RIVER, load_settings, notes_on
from hqdesk.typicality.text import span_text
from hqdesk.typicality.workflow import Key, Survey, metric_unit, series_key, survey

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
    found = survey(workspace, settings, progress=progress.part(0, 0.7), only=key, last=last)
    if key and not found.series[key].days.measured:
        raise InputError(f"There are no measurements of {arguments.series}.")
    episodes = [e for e in series_episodes(found, key)[::-1] if e.first <= last and first <= e.last]
    flagged = map(found.day, (found.series[key] if key else found.river).ranked())
    wanted = [day for day in flagged if first <= day <= last]
    wanted += [day for event in episodes for day in (event.first, event.last)]
    effects = effects_of(workspace, wanted, progress.part(0.7, 1))
    count = (last - first).days + 1
    days = [_day(found, key, first + timedelta(n), effects) for n in range(count)]
    if any(day["status"] == Status.LITTLE_HISTORY.value for day in days):
        warn(f"too little history: flags need {days_needed(settings.one_in)} days of good data")
    data = {
        "series": arguments.series,
        "one_in": settings.one_in,
        "simulated_data": cascade.simulated,
        "days": days,
        "episodes": [_episode(found, event, effects) for event in episodes],
    }
    return Output(_text(found, key, days, episodes, effects), data)


def _whole(least: int, most: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not (text.isdecimal() and least <= int(text) <= most):
            raise argparse.ArgumentTypeError(f"{text!r} is not a whole number, {least} to {most}")
        return int(text)

    return parse


def _day(found: Survey, key: Key | None, day: date, effects: Effects) -> dict[str, Any]:
    row, verdicts = (day - found.first).days, found.series[key] if key else found.river
    status, keys = verdicts.status(row), [key] if key else found.oddest(row)
    if key:
        reasons = found.reasons(key, row)
    elif status is Status.FLAGGED:
        reasons = [found.headed_reason(each, row) for each in keys[:_MOST_SERIES]]
    else:
        reasons = [] if status is Status.ORDINARY else [found.answer(day)]
    notes = notes_on(found.notes, key[0] if key else WHOLE_RIVER, day)
    is_flagged = status is Status.FLAGGED
    return {
        "day": day,
        "flagged": is_flagged,
        "p_value": verdicts.p_value[row],
        "reasons": reasons,
        "status": status.value,
        "cause": "; ".join(note.cause for note in notes if note.cause) or None,
        "excluded": any(note.excluded for note in notes),
        "so_far_until": found.so_far(row) or None,
        "in_episode": verdicts.episode(row) is not None,
        "consequence": effects.fields(Event(keys, day, day, row)) if is_flagged else None,
    }


def _episode(found: Survey, event: Event, effects: Effects) -> dict[str, Any]:
    return {
        "series": ".".join(event.keys[0]),
        "from": event.first,
        "to": event.last,
        "days": len(event.days),
        "side": "above" if found.series[event.keys[0]].far[event.row] > 0 else "below",
        "ongoing": event.last >= found.latest,
        "reason": headed_reason(found, event, metric_unit),
        "consequence": effects.fields(event),
    }


def _text(
    found: Survey,
    key: Key | None,
    days: list[dict[str, Any]],
    episodes: list[Event],
    effects: Effects,
) -> str:
    subject = f"{found.cascade.title}, {found.name(key) if key else 'all plants'}"
    period = " to ".join(dict.fromkeys(day_text(each["day"]) for each in (days[0], days[-1])))
    counts = (
        f"{count} {word}"
        for status, word in _WORDS.items()
        if (count := sum(day["status"] == status.value for day in days))
    )
    heading = (
        f"{subject}, {period}: {', '.join(counts)}. "
        f"About 1 day in {found.settings.one_in} is flagged, and every day of an episode."
    )
    if until := days[-1]["so_far_until"]:
        heading += f" {day_text(days[-1]['day'])} is judged so far, until {until}."
    lasting = [["Episode", "Days", "Why"]]
    for event in episodes:
        why = headed_reason(found, event, metric_unit)
        lasting.append([span_text(event.first, event.last), str(len(event.days)), why])
        lasting.append(["", "", effects.text(event)])
    rows = [["Day", "Verdict", "p", "Why"]]
    listed = {event.first: event for event in events(found, key) if not event.is_episode}
    for day in days:
        status, lines = Status(day["status"]), day["reasons"]
        if odd := listed.get(day["day"]):
            if key is None:
                lines = [found.headed_reason(each, odd.row) for each in odd.keys[:_MOST_SERIES]]
            lines = [*lines, effects.text(odd)]
        elif day["in_episode"] and len(days) > 1:
            lines = []
        lines = [*lines, f"Noted: {' '.join(day['cause'].split())}"] if day["cause"] else lines
        if lines and (status is not Status.LITTLE_HISTORY or len(rows) == 1):
            p_value = f"{day['p_value']:.3f}".replace("nan", "-")
            verdict = _WORDS[status] + " so far" * bool(day["so_far_until"])
            rows.append([day["day"], verdict, p_value, lines[0]])
            rows += [["", "", "", line] for line in lines[1:]]
    return "\n\n".join([heading, *(table(each) for each in (lasting, rows) if len(each) > 1)])
