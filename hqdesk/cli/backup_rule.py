"""`backup-rule`: when to ramp backup up or down, by a seasonal rule and by a fixed one."""

import argparse

from hqdesk.cli.output import Output, warn
from hqdesk.cli.reading import add_file_options, read_options
from hqdesk.cli.season_source import add_costs, add_source, given_fields, workspace_of
from hqdesk.core.progress import Progress
from hqdesk.season.backup_record import demand_of_file, demand_of_workspace
from hqdesk.season.backup_rule import BackupRequest, compare_rules
from hqdesk.season.results import backup_fields
from hqdesk.season.text import backup_summary

HELP = "Compare a seasonal and a fixed rule for ramping backup against an hourly net demand."


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add_source(parser, "hourly net demand")
    add("--capacity-mw", type=float, metavar="MW", help="of the backup (default: the peak demand)")
    add("--steps", type=int, metavar="N", help="hourly ramps from nothing to full (default: 14)")
    add_costs(parser, "defaults: 50 and 1000")
    add("--harmonics", type=int, metavar="N", help="of the year and of the day (default: 2)")
    add("--tables", action="store_true", help="add the whole rules to the JSON")
    add_file_options(parser, "demand")


def run(arguments: argparse.Namespace, progress: Progress) -> Output:
    request = BackupRequest(**given_fields(arguments, BackupRequest))
    period = arguments.first, arguments.last, progress.part(0.1, 0.3)
    if workspace := workspace_of(arguments, progress.part(0, 0.1)):
        record = demand_of_workspace(workspace, *period)
    else:
        record = demand_of_file(arguments.source, read_options(arguments), *period)
    warn(*(f"{record.title}: {note}" for note in record.notes))
    found = compare_rules(record, request, progress.part(0.3, 1))
    fields = backup_fields(found, arguments.tables)
    return Output(backup_summary(found, fields), fields)
