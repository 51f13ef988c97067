"""`calibrate`: fit the river model and store it."""

import argparse

from hqdesk.calibration.text import summarize_model
from hqdesk.calibration.workflow import calibrate
from hqdesk.cli.arguments import add_period, add_workspace
from hqdesk.cli.output import Output, warn
from hqdesk.core.progress import Progress
from hqdesk.reporting.tables import Column, paragraphs, table_of, with_ids
from hqdesk.storage.workspace import Workspace

HELP = "Fit the river model and store it. By default on the last two years."
_COLUMNS = (
    Column("id", "Plant"),
    Column("head_m", "Head", "{:.1f} m"),
    Column("travel_h", "Travel time", "{:.1f} h"),
    Column("tailwater", "Tailwater"),
    Column("unit_curves", "Unit curves"),
)


def configure(parser: argparse.ArgumentParser) -> None:
    add_workspace(parser)
    add_period(parser)


def run(arguments: argparse.Namespace, progress: Progress) -> Output:
    workspace = Workspace.open(arguments.workspace)
    cascade = workspace.cascade
    fitted = calibrate(workspace, arguments.first, arguments.last, progress)
    plants = {}
    for name, plant in summarize_model(cascade, fitted).items():
        plants[name] = {
            "head_m": plant.head_m,
            "travel_h": plant.travel_h,
            "tailwater": plant.tailwater,
            "unit_curves": plant.unit_curves,
            "notes": plant.notes,
        }
        warn(*(f"{name}: {note}" for note in plant.notes))
    heading = f"{cascade.title}: model {fitted.version}, fitted on {fitted.first} to {fitted.last}."
    return Output(
        paragraphs(heading, table_of(with_ids(plants), _COLUMNS)),
        {
            "model_version": fitted.version,
            "from": fitted.first,
            "to": fitted.last,
            "plants": plants,
        },
    )
