"""`init`: make a workspace from a table of plants."""

import argparse
from dataclasses import replace
from pathlib import Path

from hqdesk.cli.arguments import add_workspace
from hqdesk.cli.output import Output, warn
from hqdesk.cli.reading import add_table_options, read_options
from hqdesk.core.progress import Progress
from hqdesk.formats.plant_table import read_plant_table
from hqdesk.reporting.tables import (
    table,
)
from hqdesk.storage.workspace import Workspace

HELP = "Make a workspace from a table with a row for each plant."


def configure(parser: argparse.ArgumentParser) -> None:
    add_workspace(parser)
    parser.add_argument("--plants", type=Path, required=True, metavar="FILE", help="CSV or Excel")
    parser.add_argument(
        "--timezone", required=True, metavar="ZONE", help="the river's, such as Europe/Helsinki"
    )
    parser.add_argument("--name", help="the river's name (default: the folder's)")
    parser.add_argument(
        "--step", type=int, choices=[15, 30, 60], default=60, help="the time step in minutes"
    )
    add_table_options(parser, "FIELD")


def run(arguments: argparse.Namespace, progress: Progress) -> Output:
    name = arguments.name or arguments.workspace.resolve().name
    notes: list[str] = []
    cascade = read_plant_table(
        arguments.plants,
        name=name.encode("utf-8", "replace").decode(),  # a folder's name may be any bytes
        timezone=arguments.timezone,
        options=read_options(arguments),
        note=notes.append,
    )
    workspace = Workspace.create(arguments.workspace, replace(cascade, step_minutes=arguments.step))
    warn(*notes)
    rows: list[list[object]] = [["id", "name", "flows to", "units", "MW", "m3/s", "level, m"]]
    plants = {}
    for plant in cascade.plants:
        low, high = plant.reservoir.min_level_m, plant.reservoir.max_level_m
        sizes = f"{plant.capacity_mw:,.1f}", f"{plant.max_turbine_flow_m3s:,.1f}"
        levels = f"{low:.2f} to {high:.2f}"
        rows.append([plant.id, plant.label, plant.flows_to, len(plant.units), *sizes, levels])
        plants[plant.id] = {
            "name": plant.label,
            "flows_to": plant.flows_to,
            "units": len(plant.units),
            "capacity_mw": plant.capacity_mw,
            "max_turbine_flow_m3s": plant.max_turbine_flow_m3s,
            "min_level_m": low,
            "max_level_m": high,
            "strategic": plant.strategic,
        }
    return Output(
        f"{table(rows)}\n\nMade the workspace {workspace.folder}. Next, import its measurements.",
        {"workspace": workspace.folder, "name": cascade.name, "plants": plants, "notes": notes},
    )
