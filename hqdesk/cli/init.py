"""`init`: make a workspace from a table of plants."""

import argparse
from dataclasses import replace
from pathlib import Path

from hqdesk.cli.arguments import add_workspace
from hqdesk.cli.output import Output, warn
from hqdesk.cli.reading import add_table_options, read_options
from hqdesk.core.progress import Progress
from hqdesk.formats.plant_table import read_plant_table
from hqdesk.reporting.tables import Column, paragraphs, table_of, with_ids
from hqdesk.storage.workspace import Workspace

HELP = "Make a workspace from a table with a row for each plant."
_COLUMNS = (
    Column("id", "id"),
    Column("name", "name"),
    Column("flows_to", "flows to"),
    Column("units", "units"),
    Column("capacity_mw", "MW", "{:,.1f}"),
    Column("max_turbine_flow_m3s", "m3/s", "{:,.1f}"),
    Column("min_level_m", "lowest, m", "{:.2f}"),
    Column("max_level_m", "highest, m", "{:.2f}"),
)


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add_workspace(parser)
    add("--plants", type=Path, required=True, metavar="FILE", help="CSV or Excel")
    add("--timezone", required=True, metavar="ZONE", help="the river's, such as Europe/Helsinki")
    add("--name", help="the river's name (default: the folder's)")
    add("--step", type=int, choices=[15, 30, 60], default=60, help="the time step in minutes")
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
    plants = {
        plant.id: {
            "name": plant.label,
            "flows_to": plant.flows_to,
            "units": len(plant.units),
            "capacity_mw": plant.capacity_mw,
            "max_turbine_flow_m3s": plant.max_turbine_flow_m3s,
            "min_level_m": plant.reservoir.min_level_m,
            "max_level_m": plant.reservoir.max_level_m,
            "strategic": plant.strategic,
        }
        for plant in cascade.plants
    }
    done = f"Made the workspace {workspace.folder}. Next, import its measurements."
    return Output(
        paragraphs(table_of(with_ids(plants), _COLUMNS), done),
        {"workspace": workspace.folder, "name": cascade.name, "plants": plants, "notes": notes},
    )
