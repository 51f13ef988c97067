"""`sell-or-hold`: the energy that is left after demand, and the days to sell it on."""

import argparse
from pathlib import Path

from hqdesk.cli.arguments import written_as
from hqdesk.cli.output import Output, warn
from hqdesk.cli.reading import add_file_options, read_options
from hqdesk.core.errors import InputError
from hqdesk.core.progress import Progress
from hqdesk.storage.workspace import Workspace
from hqdesk.trading.decision import RiskPreferences
from hqdesk.trading.question import MOST_DAYS, SellRequest
from hqdesk.trading.results import sell_fields
from hqdesk.trading.text import cautions, sell_summary
from hqdesk.trading.workflow import EXAMPLE, sell_or_hold

HELP = "Find the energy that is left after demand in the next 14 days, and when to sell it."
_RISK_PREFERENCES = {
    "reliability": ("CHANCE", "with which each limit holds, 0.5 to 0.995 (default: %(default)s)"),
    "risk_aversion": ("WEIGHT", "of the driest fifth of inflows, 0 to 1 (default: %(default)s)"),
    "shortage_factor": ("TIMES", "the day's price that a shortage costs (default: %(default)s)"),
    "water_value": ("PRICE", "of a MWh left at the end (default: 0.9 of the lowest price)"),
}


def configure(parser: argparse.ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group(required=True)
    text = "a workspace, a case file (.toml) or a table of daily inflows"
    source.add_argument("source", nargs="?", type=Path, metavar="SOURCE", help=text)
    source.add_argument("--example", action="store_true", help="Grand Coulee, on assumed inputs")
    parser.add_argument("--days", type=int, default=MOST_DAYS, help="2 to 14 (default: 14)")
    for name, (metavar, text) in _RISK_PREFERENCES.items():
        flag, default = f"--{name.replace('_', '-')}", getattr(RiskPreferences(), name)
        parser.add_argument(flag, type=float, default=default, metavar=metavar, help=text)
    parser.add_argument("--demand", type=float, metavar="MW", help="the same on every day")
    parser.add_argument("--market", type=Path, metavar="FILE", help="a table of prices or demand")
    parser.add_argument(
        "--end-level",
        type=_end_level,
        action="append",
        default=[],
        metavar="PLANT=M",
        help="the lowest level that a reservoir may end at",
    )
    parser.add_argument("--seed", type=int, default=0, help="of the simulated inflows")
    add_file_options(parser, "ROLE")


def run(arguments: argparse.Namespace, progress: Progress) -> Output:
    path, options = arguments.source or EXAMPLE, read_options(arguments)
    if not path.exists():
        raise InputError(f"{path}: there is no such workspace or file")
    request = SellRequest(
        RiskPreferences(**{name: getattr(arguments, name) for name in _RISK_PREFERENCES}),
        arguments.days,
        arguments.demand,
        dict(arguments.end_level),
        arguments.market,
        options,
        arguments.seed,
    )
    source = Workspace.open(path) if path.is_dir() else path
    study = sell_or_hold(source, request, options, progress)
    warn(*cautions(study))
    fields = sell_fields(study)
    return Output(sell_summary(study, fields), fields)


@written_as("like ROU=228.5")
def _end_level(text: str) -> tuple[str, float]:
    plant, _, level = text.rpartition("=")
    return plant.strip(), float(level if plant else "")
