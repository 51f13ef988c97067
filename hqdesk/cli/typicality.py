"""`typicality`: which days were not ordinary, and why."""

import argparse
from typing import get_args

from hqdesk.api import River, inner
from hqdesk.cli.arguments import add_period, add_workspace, whole
from hqdesk.cli.output import Output, warn
from hqdesk.core.progress import Progress
from hqdesk.storage.workspace import Workspace
from hqdesk.typicality.comparable import ONE_IN, SEASON_DAYS, Kinds
from hqdesk.typicality.flags import Status, days_needed
from hqdesk.typicality.printout import typicality_summary

HELP = "Flag the days that were not ordinary, and say why. By default the whole river, yesterday."


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add_workspace(parser)
    add("--series", metavar="PLANT.quantity", help="default: the whole river")
    add_period(parser)
    stored = "default: the workspace's setting, at first"
    add("--one-in", type=whole(*ONE_IN), metavar="N", help=f"flag about 1 day in N ({stored} 20)")
    add(
        "--season-days",
        type=whole(*SEASON_DAYS),
        metavar="N",
        help=f"compare with days up to N before or after the date, in any year ({stored} 30)",
    )
    add(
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
    fields = {
        "series": arguments.series,
        "one_in": one_in,
        "simulated_data": river.simulated_data,
        "days": judged.day_fields,
        "episodes": judged.episode_fields,
    }
    return Output(typicality_summary(judged), fields)
