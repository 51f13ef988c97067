"""`optimize`: the best schedule for an aim, from a schedule file."""

import argparse
import math
from pathlib import Path
from typing import Any

from hqdesk.api import River, inner
from hqdesk.cli import schedule_common as common
from hqdesk.cli.arguments import stored_name, written_as
from hqdesk.cli.output import Output
from hqdesk.core.errors import InputError
from hqdesk.core.progress import Progress
from hqdesk.network.cascade import Cascade
from hqdesk.reporting.tables import paragraphs
from hqdesk.scheduling.files.workflow import check_target, export_schedule
from hqdesk.scheduling.library import save_schedule
from hqdesk.scheduling.request import Objective, TerminalCondition
from hqdesk.scheduling.results import optimized_fields, period_fields
from hqdesk.scheduling.text import caveats, optimized_headline, risk_text
from hqdesk.storage.measurements import currency
from hqdesk.storage.workspace import Workspace

HELP = "Optimize a schedule file: for least water, to meet its load, or for most revenue."


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    common.add_schedule_file(parser)
    add(
        "--aim",
        choices=[each.value for each in Objective],
        default=Objective.LEAST_WATER.value,
        help="the same production with least water (default), the load, or most revenue",
    )
    add("--out", type=Path, metavar="FILE", help="write it as .csv or .xlsx")
    add("--save", type=stored_name, metavar="NAME", help="keep it in the workspace")
    add(
        "--ending",
        choices=[each.value for each in TerminalCondition],
        default=TerminalCondition.NO_LOWER.value,
        help="end levels: no lower than in the file (default), by the water's value, as at the "
        "start, or as in the file",
    )
    add(
        "--water-value",
        type=_number,
        metavar="PRICE",
        help="for revenue, of a MWh left in the river; it frees the end levels",
    )
    add(
        "--keep-strategic",
        action=argparse.BooleanOptionalAction,
        help="strategic reservoirs release what they do in the file (default: for water only)",
    )
    for flag, metavar, text in (
        ("--end-level", "PLANT=METRES", "a level to end at"),
        (
            "--least-buffer",
            "[PLANT=]HOURS",
            "a buffer in place of the suitable range's; 0 for none",
        ),
    ):
        add(flag, type=_for_plant, action="append", default=[], metavar=metavar, help=text)
    add(
        "--time-limit",
        type=_number,
        metavar="S",
        help="stop after so many seconds, with the best safe schedule so far",
    )


def run(arguments: argparse.Namespace, progress: Progress) -> Output:
    if arguments.time_limit is not None and arguments.time_limit <= 0:
        raise InputError("--time-limit must be above zero")
    limited = progress.within(arguments.time_limit or math.inf)  # with the reading of the file
    workspace = Workspace.open(arguments.workspace)
    request = _request(workspace.cascade, arguments)
    if arguments.out:
        check_target(arguments.out)
    if arguments.save is not None and not arguments.save.strip():
        raise InputError("--save needs a name")
    started = common.read_file(workspace, arguments, progress.part(0, 0.1))
    river, plan = started.river, started.plan
    result, risks = inner(River(workspace, limited.part(0.1, 1)).optimize(started, **request))
    progress.check()
    before, after, done = result.given, result.outcome, []
    data = period_fields(workspace, plan.timeline, started.notes) | optimized_fields(result, risks)
    data |= {"file": arguments.out, "name": None, "version": None}
    if arguments.out:
        export_schedule(workspace, river, after.plan, arguments.out)
        done.append(f"Wrote {arguments.out}.")
    if arguments.save:
        note = f"{arguments.file.name}, optimized for {arguments.aim}"
        version = save_schedule(workspace, after.plan, arguments.save, note)
        data |= {"name": version.name, "version": version.number}
        done.append(f"Saved as version {version.number} of {version.name}.")
    title = arguments.save or f"{arguments.file.stem}, optimized"
    common.write_shift_sheet(workspace, arguments, after, title)
    money = currency(workspace)
    answer = [
        common.heading(workspace, plan.timeline),
        optimized_headline(result, money),
        risk_text(after, risks.stress(after)),
        *caveats(result, money),
    ]
    text = paragraphs(
        answer,
        common.figures_table({"Simulated": before, "Optimized": after}),
        [common.violations_text(after), *(f"{unmet['message']}." for unmet in data["misses"])],
        " ".join(done),
    )
    return Output(text, data)


def _request(cascade: Cascade, arguments: argparse.Namespace) -> dict[str, Any]:
    """As `River.optimize` takes it."""
    if any(not plant for plant, _ in arguments.end_level):
        raise InputError(f"--end-level needs a plant, as in {cascade.ids[0]}=102.5")
    if arguments.water_value is not None and arguments.aim != Objective.REVENUE.value:
        raise InputError("--water-value goes with --aim revenue")
    return {
        "objective": arguments.aim,
        "terminal_condition": arguments.ending,
        "water_value": arguments.water_value,
        "keep_strategic": arguments.keep_strategic,
        "end_level_m": _by_id(cascade, arguments.end_level),
        "least_buffer_h": _by_id(cascade, arguments.least_buffer),
        "stop": arguments.stop,
    }


def _by_id(cascade: Cascade, given: list[tuple[str, float]]) -> dict[str, float]:
    """A plant's own value goes before one for all. The request refuses an unknown plant."""
    ids = {plant.label.casefold(): plant.id for plant in cascade.plants}
    ids |= {name.casefold(): name for name in cascade.ids}
    for_all = {name: value for plant, value in given if not plant for name in cascade.ids}
    return for_all | {ids.get(plant.casefold(), plant): value for plant, value in given if plant}


def _for_plant(text: str) -> tuple[str, float]:
    plant, _, value = text.rpartition("=")
    return plant.strip(), _number(value)


@written_as("a number such as 2.5")
def _number(text: str) -> float:
    if not math.isfinite(value := float(text)):
        raise ValueError(text)
    return value
