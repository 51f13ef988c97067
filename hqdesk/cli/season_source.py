"""The arguments that `season` and `backup-rule` share."""

import argparse
from dataclasses import fields
from pathlib import Path
from typing import Any

from hqdesk.cli.arguments import add_period
from hqdesk.cli.reading import source_workspace
from hqdesk.core.paths import demo_folder
from hqdesk.core.progress import Progress
from hqdesk.storage.workspace import Workspace


def add_source(parser: argparse.ArgumentParser, holds: str) -> None:
    text = f"a workspace, or a file of {holds} (default: the demo)"
    parser.add_argument("source", type=Path, nargs="?", metavar="SOURCE", help=text)
    add_period(parser)


def add_costs(parser: argparse.ArgumentParser, usual: str) -> None:
    for flag, what in (("--backup-cost", "backup"), ("--shortage-cost", "shortage")):
        text = f"of a MWh of {what} ({usual})"
        parser.add_argument(flag, type=float, metavar="PRICE", help=text)


def workspace_of(arguments: argparse.Namespace, progress: Progress) -> Workspace | None:
    """The demo if there is no SOURCE, and None for a file."""
    if arguments.source is None:
        from hqdesk.demo.workflow import open_demo

        return open_demo(demo_folder(), progress)
    return source_workspace(arguments)


def given_fields(arguments: argparse.Namespace, request: type) -> dict[str, Any]:
    """The flags that were given, of those named as the request's fields."""
    values = {field.name: getattr(arguments, field.name) for field in fields(request)}
    return {name: value for name, value in values.items() if value is not None}
