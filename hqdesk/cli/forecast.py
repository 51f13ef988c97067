"""`forecast`: daily inflows for up to two weeks, and how well the models do on unseen years."""

import argparse
from pathlib import Path
from typing import Any

from hqdesk.api import River, inner
from hqdesk.cli.arguments import day, whole
from hqdesk.cli.output import Output, warn
from hqdesk.cli.reading import add_file_options, read_options, source_workspace
from hqdesk.core.errors import InputError
from hqdesk.core.progress import Progress
from hqdesk.data.daily_record import DailyRecord, record_of_file, record_of_workspace
from hqdesk.forecast.ahead import MOST_DAYS
from hqdesk.forecast.models import DEFAULT, MODELS
from hqdesk.forecast.ranking import evaluate
from hqdesk.forecast.record import InflowForecast, forecast_record
from hqdesk.forecast.results import MOST_CASES, forecast_fields, ranking_fields
from hqdesk.forecast.text import forecast_summary, ranking_summary
from hqdesk.storage.workspace import Workspace

HELP = "Forecast daily inflow for up to 14 days, or score the models on held-out years."


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("source", type=Path, metavar="SOURCE", help="a file of daily flow, or a workspace")
    add("--plant", metavar="ID", help="of a workspace (default: all; to evaluate, the whole river)")
    add("--natural", action="store_true", help="with the inflow of all the plants above")
    add("--days", type=whole(1, MOST_DAYS), metavar="N", help=f"days ahead (default: {MOST_DAYS})")
    add("--day", type=day, help="the first day to forecast, knowing only the days before it")
    add("--scenarios", type=whole(1, MOST_CASES), metavar="N", help="equally likely cases to add")
    add("--seed", type=whole(0, 2**32), default=0, metavar="N", help="of the scenarios")
    add("--evaluate", action="store_true", help="score forecasts on years that they have not seen")
    names = f"score only this; may be repeated: {', '.join(MODELS)}"
    add("--model", choices=MODELS, action="append", default=[], metavar="NAME", help=names)
    add_file_options(parser, "ROLE")


def run(arguments: argparse.Namespace, progress: Progress) -> Output:
    workspace = source_workspace(arguments)
    if workspace is None and arguments.natural:
        raise InputError("--natural needs a workspace; --map names a file's column")
    if arguments.evaluate and (arguments.day or arguments.scenarios):
        raise InputError("--day and --scenarios do not go with --evaluate")
    if not arguments.evaluate and {*arguments.model} - {DEFAULT.name}:
        raise InputError("--model goes with --evaluate; forecasts come from the default model")
    output = (_scores if arguments.evaluate else _forecasts)(arguments, workspace, progress)
    simulated = workspace is not None and workspace.cascade.simulated
    return Output(output.text, output.data | {"simulated_data": simulated})


def _record(
    arguments: argparse.Namespace, workspace: Workspace | None, progress: Progress
) -> DailyRecord:
    if workspace is not None:
        cascade, topology = workspace.cascade, workspace.cascade.topology
        plant = arguments.plant or cascade.ids[topology.downstream(topology.order[0])[-1]]
        natural = arguments.natural or not arguments.plant
        return record_of_workspace(workspace, plant, natural, progress)
    record = record_of_file(arguments.source, read_options(arguments), progress)
    warn(*(f"{arguments.source}: {note}" for note in record.notes))
    return record


def _forecasts(
    arguments: argparse.Namespace, workspace: Workspace | None, progress: Progress
) -> Output:
    days = arguments.days or MOST_DAYS
    found: dict[Any, InflowForecast]
    if workspace is None:
        record = _record(arguments, None, progress.part(0, 0.3))
        found = {None: forecast_record(record, days, arguments.day, progress.part(0.3, 1))}
    else:
        plants = [arguments.plant] if arguments.plant else None
        result = River(workspace, progress).forecast(
            days, first_day=arguments.day, plants=plants, natural=arguments.natural
        )
        found = inner(result).plants
        warn(*inner(result).failures)
    data = forecast_fields(found, arguments.scenarios or 0, arguments.seed)
    return Output(forecast_summary(found.values(), data), data)


def _scores(
    arguments: argparse.Namespace, workspace: Workspace | None, progress: Progress
) -> Output:
    record = _record(arguments, workspace, progress.part(0, 0.05))
    models = [MODELS[name] for name in dict.fromkeys(arguments.model)]
    days = arguments.days or (0 if models else MOST_DAYS)
    ranking = evaluate(record, models, days, progress.part(0.05, 1))
    weather = ranking.series.weather
    for model in models:
        if lacking := [name for name in model.needs if name not in weather]:
            warn(f"{model.name} ran without {' or '.join(lacking)}, which the record lacks")
    fields = ranking_fields(record.title, ranking)
    return Output(ranking_summary(ranking, fields), fields)
