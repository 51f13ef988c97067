"""`validate`: score the river model against the measurements."""

import argparse
import math

from hqdesk.calibration.workflow import validate
from hqdesk.cli.arguments import add_period, add_workspace
from hqdesk.cli.output import Output, table
from hqdesk.core.progress import Progress
from hqdesk.storage.workspace import Workspace

HELP = "Score the river model against the measurements. By default on the whole history."


def configure(parser: argparse.ArgumentParser) -> None:
    add_workspace(parser)
    add_period(parser)


def run(arguments: argparse.Namespace, progress: Progress) -> Output:
    workspace = Workspace.open(arguments.workspace)
    scores = validate(workspace, arguments.first, arguments.last, progress)
    rows = [["Plant", "Power", "Tailwater over 48 h", "Forebay over 24 h"]]
    rows += [
        [
            plant_id,
            _figure(plant.power_error_percent, "{:.2f} %"),
            _figure(plant.tailwater_error_cm, "{:.1f} cm"),
            _figure(plant.level_error_cm, "{:.1f} cm"),
        ]
        for plant_id, plant in scores.plants.items()
    ]
    rows.append(["Cascade", _figure(scores.power_error_percent, "{:.2f} %")])
    data = {
        "cascade": {"power_error_percent": scores.power_error_percent},
        "plants": {plant_id: vars(plant) for plant_id, plant in scores.plants.items()},
    }
    return Output(f"{workspace.cascade.title}: mean errors of the model.\n\n{table(rows)}", data)


def _figure(value: float, pattern: str) -> str:
    return "-" if math.isnan(value) else pattern.format(value)
