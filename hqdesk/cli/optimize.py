"""`optimize`: the best schedule for an aim, from a schedule file."""

import argparse
import math
from pathlib import Path

from hqdesk.cascade.cascade import Cascade
from hqdesk.cli import schedule_common as common
from hqdesk.cli.arguments import kept_name
from hqdesk.cli.output import Output
from hqdesk.errors import InputError
from hqdesk.progress import Progress
from hqdesk.schedule.optimizing import optimize_plan
from hqdesk.schedule.outcome import Outcome, evaluate
from hqdesk.schedule.request import Aim, Ending, Request
from hqdesk.tasks.schedule.fields import miss_fields, outcome_fields, period_fields
from hqdesk.tasks.schedule.files import check_target, export_schedule
from hqdesk.tasks.schedule.library import save_schedule
from hqdesk.workspace import Workspace

HELP = "Optimize a schedule file: for least water, to meet its load, or for most revenue."


def configure(parser: argparse.ArgumentParser) -> None:
    common.add_schedule_file(parser)
    parser.add_argument(
        "--aim",
        choices=[aim.value for aim in Aim],
        default=Aim.LEAST_WATER.value,
        help="the same production with least water (default), the load, or most revenue",
    )
    parser.add_argument("--out", type=Path, metavar="FILE", help="write it as .csv or .xlsx")
    parser.add_argument("--save", type=kept_name, metavar="NAME", help="keep it in the workspace")
    parser.add_argument(
        "--ending",
        choices=[ending.value for ending in Ending],
        default=Ending.VALUE.value,
        help="end levels: by the water's value (default), as at the start, or as in the file",
    )
    parser.add_argument(
        "--water-value",
        type=_number,
        metavar="PRICE",
        help="for revenue, of a MWh left in the river (default: the mean price)",
    )
    parser.add_argument(
        "--keep-strategic",
        action=argparse.BooleanOptionalAction,
        help="strategic reservoirs release what they do in the file (default: for water only)",
    )
    for flag, metavar, text in (
        ("--end-level", "PLANT=METRES", "a level to end at"),
        ("--least-buffer", "[PLANT=]HOURS", "the buffer to keep, at one plant or at all"),
    ):
        parser.add_argument(
            flag, type=_for_plant, action="append", default=[], metavar=metavar, help=text
        )


def run(arguments: argparse.Namespace, progress: Progress) -> Output:
    workspace = Workspace.open(arguments.workspace)
    request = _request(workspace, arguments)
    if arguments.out:
        check_target(arguments.out)
    if arguments.save is not None and not arguments.save.strip():
        raise InputError("--save needs a name")
    started = common.read_file(workspace, arguments, progress.part(0, 0.1))
    river, plan, least = started.river, started.plan, request.least_buffers_h(workspace.cascade)
    before = evaluate(river, plan, turbines_only=request.turbines_only, least_buffer_h=least)
    result = optimize_plan(river, plan, request, progress.part(0.1, 1))
    progress.check()
    after, misses, done = result.outcome, miss_fields(result), []
    data = period_fields(workspace, plan.timeline, started.notes) | {
        "aim": request.aim.value,
        "gained_mwh": after.figures.total_mwh - before.figures.total_mwh,
        "buffer_cost_mwh": result.buffer_cost_mwh,
        "misses": misses,
        "simulated": outcome_fields(before),
        "optimized": outcome_fields(after),
        "file": arguments.out,
        "name": None,
        "version": None,
    }
    if arguments.out:
        export_schedule(workspace, river, after.plan, arguments.out)
        done.append(f"Wrote {arguments.out}.")
    if arguments.save:
        note = f"{arguments.file.name}, optimized for {request.aim.value}"
        version = save_schedule(workspace, after.plan, arguments.save, note)
        data |= {"name": version.name, "version": version.number}
        done.append(f"Saved as version {version.number} of {version.name}.")
    title = arguments.save or f"{arguments.file.stem}, optimized"
    common.write_shift_sheet(workspace, arguments, after, title)
    answer = [common.heading(workspace, plan.timeline), _answer(request.aim, before, after)]
    if result.buffer_cost_mwh is not None:
        answer.append(f"The least buffers cost {result.buffer_cost_mwh:,.1f} MWh.")
    parts = [
        "\n".join(answer),
        common.figures_table({"Simulated": before, "Optimized": after}),
        "\n".join([common.violations_text(after), *(f"{miss['message']}." for miss in misses)]),
        " ".join(done),
    ]
    return Output("\n\n".join(filter(None, parts)), data)


def _answer(aim: Aim, before: Outcome, after: Outcome) -> str:
    was, now = before.figures, after.figures
    if aim is Aim.REVENUE:
        return (
            f"Revenue changes by {now.revenue - was.revenue:+z,.0f}, and the energy left in the "
            f"river by {now.stored_mwh - was.stored_mwh:+z,.0f} MWh."
        )
    gain = now.total_mwh - was.total_mwh
    verb = "gains" if gain >= 0 else "loses"
    return f"Optimized, it {verb} {abs(gain):,.1f} MWh, produced or left in the river."


def _request(workspace: Workspace, arguments: argparse.Namespace) -> Request:
    cascade, aim = workspace.cascade, Aim(arguments.aim)
    if any(not plant for plant, _ in arguments.end_level):
        raise InputError(f"--end-level needs a plant, as in {cascade.ids[0]}=102.5")
    if arguments.water_value is not None and aim is not Aim.REVENUE:
        raise InputError("--water-value goes with --aim revenue")
    return Request(
        aim,
        Ending(arguments.ending),
        arguments.water_value,
        arguments.keep_strategic,
        _by_id(cascade, arguments.end_level),
        _by_id(cascade, arguments.least_buffer),
        common.turbines_only(workspace, arguments),
    )


def _by_id(cascade: Cascade, given: list[tuple[str, float]]) -> dict[str, float]:
    """A plant's own value goes before one for all. The request refuses an unknown plant."""
    ids = {plant.label.casefold(): plant.id for plant in cascade.plants}
    ids |= {name.casefold(): name for name in cascade.ids}
    for_all = {name: value for plant, value in given if not plant for name in cascade.ids}
    return for_all | {ids.get(plant.casefold(), plant): value for plant, value in given if plant}


def _for_plant(text: str) -> tuple[str, float]:
    plant, _, value = text.rpartition("=")
    return plant.strip(), _number(value)


def _number(text: str) -> float:
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a number such as 2.5")
