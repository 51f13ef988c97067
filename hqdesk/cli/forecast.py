"""`forecast`: daily inflows for up to two weeks, and how well the models do on unseen years."""

import argparse
from pathlib import Path
from typing import Any

from hqdesk.api import River, inner
from hqdesk.cli.arguments import day, whole
from hqdesk.cli.output import Output, table, warn
from hqdesk.cli.reading import add_table_options, add_time_options, read_options
from hqdesk.core.errors import InputError
from hqdesk.core.progress import Progress
from hqdesk.data.daily_record import DailyRecord, record_of_file, record_of_workspace
from hqdesk.forecast.ahead import MOST_DAYS
from hqdesk.forecast.models import DEFAULT, MODELS
from hqdesk.forecast.ranking import ModelRanking, evaluate
from hqdesk.forecast.record import InflowForecast, forecast_record
from hqdesk.forecast.results import MOST_CASES, figure_decimals, forecast_fields, ranking_fields
from hqdesk.forecast.scoring import BANDS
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
    add_time_options(parser)
    parser.add_argument("--stamps", choices=["start", "end"], help="which end of its period")
    add_table_options(parser, "ROLE")


def run(arguments: argparse.Namespace, progress: Progress) -> Output:
    workspace = Workspace.open(arguments.source) if arguments.source.is_dir() else None
    if workspace is None and (arguments.plant or arguments.natural):
        raise InputError("--plant and --natural are for a workspace; --map names a file's column")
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
    for note in record.notes:
        warn(f"{arguments.source}: {note}")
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
        for failure in inner(result).failures:
            warn(failure)
    data = forecast_fields(found, arguments.scenarios or 0, arguments.seed)
    texts = [*map(_forecast_text, found.values(), data["forecasts"])]
    return Output(
        "\n\n".join([*texts, "Eight days in ten should fall between Low and High."]), data
    )


def _forecast_text(found: InflowForecast, fields: dict[str, Any]) -> str:
    low, high = (fields["quantiles_m3s"][percent] for percent in ("10", "90"))
    columns = {"Expected": fields["expected_m3s"], "Low": low, "High": high}
    columns |= {f"Case {n}": case for n, case in enumerate(fields["scenarios_m3s"], 1)}
    digits = figure_decimals(float(abs(high).max()))
    rows = [
        [when, *(f"{values[at]:.{digits}f}" for values in columns.values())]
        for at, when in enumerate(found.forecast.days)
    ]
    head = f"{found.record.title}: m³/s, from {found.known.basis}."
    return f"{' '.join([head, *found.remarks])}\n\n{table([['Day', *columns], *rows])}"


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
    return Output(_ranking_text(record.title, ranking), ranking_fields(record.title, ranking))


def _ranking_text(title: str, ranking: ModelRanking) -> str:
    digits = figure_decimals(ranking.scores[0].rmse)

    def cells(*values: float, decimals: int = digits) -> list[str | None]:
        return [f"{value:.{decimals}f}" if value == value else None for value in values]

    rows = [
        [
            score.model.name,
            *cells(score.rmse, score.rmse_high, score.rmse_low),
            *cells(score.gain_percent, decimals=0),
            *cells(score.autocorrelation[0], decimals=2),
        ]
        for score in ranking.scores
    ]
    parts = [
        f"{title}: one day ahead from {ranking.series.basis}, {ranking.method} held out in turn.\n"
        'The median root mean square error in m³/s, and the gain on "tomorrow as today".',
        table([["Model", "All", "High", "Low", "Gain %", "Autocorrelation"], *rows]),
    ]
    if study := ranking.orders:
        chosen = (f"{getattr(study.chosen, name)} of {name}" for name in study.rmse)
        parts.append(f"Past days that a linear model should see: {', '.join(chosen)}.")
    if leads := ranking.leads:
        errors = zip(leads.rmse, leads.persistence_rmse, leads.seasonal_rmse, strict=True)
        rows = [
            [str(at + 1), *cells(*error), *cells(*leads.covered_percent[:, at], decimals=1)]
            for at, error in enumerate(errors)
        ]
        head = ["Days ahead", "Default", "As today", "Seasonal", *(f"In {b:.0%}" for b in BANDS)]
        parts += [
            "The error over all held-out days, and the % inside each band.",
            table([head, *rows]),
        ]
    return "\n\n".join(parts)
