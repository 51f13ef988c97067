"""`demo`: make the demo workspace, or bring it up to the present hour."""

import argparse

from hqdesk.cli.arguments import add_workspace
from hqdesk.cli.output import Output
from hqdesk.core.progress import Progress
from hqdesk.demo.workflow import open_demo
from hqdesk.storage.measurements import measured_period

HELP = "Make the demo workspace, or extend its simulated history to the present hour."


def configure(parser: argparse.ArgumentParser) -> None:
    add_workspace(parser)


def run(arguments: argparse.Namespace, progress: Progress) -> Output:
    workspace = open_demo(arguments.workspace, progress)
    cascade = workspace.cascade
    first, last = measured_period(workspace)
    text = (
        f"{cascade.title} is in {workspace.folder}: {len(cascade.plants)} plants, "
        f"{len(cascade.units)} units, {sum(p.capacity_mw for p in cascade.plants):,.0f} MW, "
        f"with history from {first} to {last}."
    )
    return Output(
        text, {"workspace": workspace.folder, "simulated": True, "from": first, "to": last}
    )
