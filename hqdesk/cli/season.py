"""`season`: a reservoir's policy through the year, and this week's release and water value."""

import argparse

from hqdesk.cli.arguments import written_as
from hqdesk.cli.output import Output, warn
from hqdesk.cli.reading import add_file_options, read_options
from hqdesk.cli.season_source import add_costs, add_source, given_fields, workspace_of
from hqdesk.core.progress import Progress
from hqdesk.season.chain import FORMS
from hqdesk.season.record import record_of_file, record_of_workspace
from hqdesk.season.request import SeasonRequest, require_within
from hqdesk.season.results import season_fields
from hqdesk.season.text import season_summary
from hqdesk.season.workflow import season_policy

HELP = "Work out a reservoir's policy for the year, and this week's release and water value."


def configure(parser: argparse.ArgumentParser) -> None:
    add_source(parser, "weekly or finer inflow")
    add = parser.add_argument
    add("--plant", metavar="ID", help="default: the strategic reservoir that stores most energy")
    add(
        "--aim",
        dest="objective",
        choices=["revenue", "demand"],
        help="default: revenue, if there are prices",
    )
    add("--stored-percent", type=float, metavar="PERCENT", help="how full the reservoir is now")
    add("--demand-mw", type=float, metavar="MW", help="the constant demand to meet")
    add("--backup-mw", type=float, metavar="MW", help="what other plants can give of it")
    add_costs(parser, "default: from the prices, or else 50 and 1000")
    add("--storage-gwh", type=float, metavar="GWH", help="for a file: the reservoir's size")
    add("--turbines-mw", type=float, metavar="MW", help="for a file: the hydro capacity")
    add("--mw-per-m3s", type=float, metavar="MW", help="for a file of flows: what a m³/s gives")
    add("--quantiles", type=_levels, metavar="LIST", help="between the states (default: 10,50,90)")
    add("--harmonics", type=int, metavar="N", help="of the curves (default: 2 to 6, by trial)")
    add("--chain", choices=FORMS, help="how states follow each other (default: periodic)")
    add("--storage-steps", type=int, metavar="N", help="into which the storage is cut")
    add("--check", action="store_true", help="also solve the linear program, for at most 60 s")
    add("--paths", type=int, default=0, metavar="N", help="add sample inflow years to the JSON")
    add("--tables", action="store_true", help="add the whole policy to the JSON")
    add_file_options(parser, "inflow")


def run(arguments: argparse.Namespace, progress: Progress) -> Output:
    request = SeasonRequest(**given_fields(arguments, SeasonRequest))
    require_within("paths", arguments.paths, 0, 10_000)
    period = arguments.first, arguments.last, progress.part(0.1, 0.3)
    if workspace := workspace_of(arguments, progress.part(0, 0.1)):
        record = record_of_workspace(workspace, arguments.plant, *period)
    else:
        record = record_of_file(arguments.source, read_options(arguments), *period)
    warn(*(f"{record.title}: {note}" for note in record.notes))
    season = season_policy(record, request, progress.part(0.3, 1))
    return Output(season_summary(season), season_fields(season, arguments.tables, arguments.paths))


@written_as("percentages such as 10,50,90")
def _levels(text: str) -> tuple[float, ...]:
    return tuple(round(float(part) / 100, 6) for part in text.split(","))
