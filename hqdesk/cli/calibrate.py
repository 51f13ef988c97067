"""`calibrate`: fit the river model and store it."""

import argparse

from hqdesk.calibration.text import summarize_model
from hqdesk.calibration.workflow import calibrate
from hqdesk.cli.arguments import add_period, add_workspace
from hqdesk.cli.output import Output, table, warn
from hqdesk.core.progress import Progress
from hqdesk.storage.workspace import Workspace

HELP = "Fit the river model and store it. By default on the last two years."


def configure(parser: argparse.ArgumentParser) -> None:
    add_workspace(parser)
    add_period(parser)


def run(arguments: argparse.Namespace, progress: Progress) -> Output:
    workspace = Workspace.open(arguments.workspace)
    cascade = workspace.cascade
    fitted = calibrate(workspace, arguments.first, arguments.last, progress)
    plants = summarize_model(cascade, fitted)
    rows: list[list[object]] = [["Plant", "Head", "Travel time", "Tailwater", "Unit curves"]]
    for plant_id, plant in plants.items():
        travel = None if plant.travel_h is None else f"{plant.travel_h:.1f} h"
        rows.append([plant_id, f"{plant.head_m:.1f} m", travel, plant.tailwater, plant.unit_curves])
        for note in plant.notes:
            warn(f"{plant_id}: {note}")
    heading = f"{cascade.title}: model {fitted.version}, fitted on {fitted.first} to {fitted.last}."
    data = {
        "model_version": fitted.version,
        "from": fitted.first,
        "to": fitted.last,
        "plants": {plant_id: vars(plant) for plant_id, plant in plants.items()},
    }
    return Output(f"{heading}\n\n{table(rows)}", data)
