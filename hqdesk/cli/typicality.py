"""`typicality`: which days were not ordinary, and why."""

import argparse
from typing import get_args

from hqdesk.api import River, inner
from hqdesk.cli.arguments import add_period, add_workspace, whole
from hqdesk.cli.output import Output, table, warn
from hqdesk.core.progress import Progress
from hqdesk.core.timeline import day_text
from hqdesk.storage.workspace import Workspace
from hqdesk.typicality.comparable import ONE_IN, SEASON_DAYS, Kinds
from hqdesk.typicality.events import events, headed_reason
from hqdesk.typicality.flags import Status, days_needed
from hqdesk.typicality.results import MOST_SERIES, JudgedDays
from hqdesk.typicality.survey import metric_unit
from hqdesk.typicality.text import span_text

HELP = "Flag the days that were not ordinary, and say why. By default the whole river, yesterday."
_WORDS = {
    Status.ORDINARY: "ordinary",
    Status.FLAGGED: "unusual",
    Status.DATA_PROBLEM: "data problem",
    Status.LITTLE_HISTORY: "not judged",
}


def configure(parser: argparse.ArgumentParser) -> None:
    add_workspace(parser)
    parser.add_argument("--series", metavar="PLANT.quantity", help="default: the whole river")
    add_period(parser)
    stored = "default: the workspace's setting, at first"
    parser.add_argument(
        "--one-in", type=whole(*ONE_IN), metavar="N", help=f"flag about 1 day in N ({stored} 20)"
    )
    parser.add_argument(
        "--season-days",
        type=whole(*SEASON_DAYS),
        metavar="N",
        help=f"compare with days up to N before or after the date, in any year ({stored} 30)",
    )
    parser.add_argument(
        "--kinds",
        choices=get_args(Kinds),
        help=f"keep weekends apart, each weekday apart, or none ({stored} weekend)",
    )


def run(arguments: argparse.Namespace, progress: Progress) -> Output:
    river = River(Workspace.open(arguments.workspace), progress)
    given = {
        name: getattr(arguments, name) for name in ("series", "one_in", "season_days", "kinds")
    }
    judged = inner(river.typicality(arguments.first, arguments.last, **given))
    one_in = judged.survey.settings.one_in
    if any(day["status"] == Status.LITTLE_HISTORY.value for day in judged.day_fields):
        warn(f"too little history: flags need {days_needed(one_in)} days of good data")
    data = {
        "series": arguments.series,
        "one_in": one_in,
        "simulated_data": river.simulated_data,
        "days": judged.day_fields,
        "episodes": judged.episode_fields,
    }
    return Output(_text(judged), data)


def _text(judged: JudgedDays) -> str:
    found, key, days, effects = judged.survey, judged.key, judged.day_fields, judged.effects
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
    for event in judged.episodes:
        why = headed_reason(found, event, metric_unit)
        lasting.append([span_text(event.first, event.last), str(len(event.days)), why])
        lasting.append(["", "", effects.text(event)])
    rows = [["Day", "Verdict", "p", "Why"]]
    listed = {event.first: event for event in events(found, key) if not event.is_episode}
    for day in days:
        status, lines = Status(day["status"]), day["reasons"]
        if odd := listed.get(day["day"]):
            if key is None:
                lines = [found.headed_reason(each, odd.row) for each in odd.keys[:MOST_SERIES]]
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
