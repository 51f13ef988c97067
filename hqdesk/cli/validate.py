"""`validate`: score the river model against the measurements."""

import argparse

from hqdesk.calibration.workflow import validate
from hqdesk.cli.arguments import add_period, add_workspace
from hqdesk.cli.output import Output
from hqdesk.core.progress import Progress
from hqdesk.reporting.tables import Column, paragraphs, table_of, with_ids
from hqdesk.storage.workspace import Workspace

HELP = "Score the river model against the measurements. By default on the whole history."
_COLUMNS = (
    Column("id", "Plant"),
    Column("power_error_percent", "Power", "{:.2f} %"),
    Column("tailwater_error_cm", "Tailwater over 48 h", "{:.1f} cm"),
    Column("level_error_cm", "Forebay over 24 h", "{:.1f} cm"),
)


def configure(parser: argparse.ArgumentParser) -> None:
    add_workspace(parser)
    add_period(parser)


def run(arguments: argparse.Namespace, progress: Progress) -> Output:
    workspace = Workspace.open(arguments.workspace)
    scores = validate(workspace, arguments.first, arguments.last, progress)
    plants = {
        name: {
            "power_error_percent": plant.power_error_percent,
            "tailwater_error_cm": plant.tailwater_error_cm,
            "level_error_cm": plant.level_error_cm,
        }
        for name, plant in scores.plants.items()
    }
    cascade = {"power_error_percent": scores.power_error_percent}
    errors = table_of([*with_ids(plants), cascade | {"id": "Cascade"}], _COLUMNS)
    text = paragraphs(f"{workspace.cascade.title}: mean errors of the model.", errors)
    return Output(text, {"cascade": cascade, "plants": plants})
