"""`plan`: the plan in force, outages, the shift log and the handover."""

import argparse
from pathlib import Path

from hqdesk.cli.arguments import add_time, add_workspace, instant, stored_name
from hqdesk.cli.output import Output, warn
from hqdesk.core.errors import InputError
from hqdesk.core.progress import Progress
from hqdesk.core.timeline import HOUR, iso_time, time_text
from hqdesk.monitoring.alarm_list import AlarmList
from hqdesk.monitoring.plan_in_force import activations
from hqdesk.monitoring.workflow import alert_log
from hqdesk.reporting.tables import Column, paragraphs, table, table_of, with_ids
from hqdesk.scheduling.files.workflow import read_schedule
from hqdesk.scheduling.library import find_version
from hqdesk.shift import activation, handover, log, outages
from hqdesk.shift.plan_text import plan_headline
from hqdesk.shift.results import activation_fields, status_fields
from hqdesk.shift.workflow import state_at
from hqdesk.storage.workspace import Workspace

HELP = "Put a schedule in force, compare it with the river, and keep outages and the shift log."
_FLAGS = {
    "activate": "what version start by",
    "withdraw": "by",
    "status": "at",
    "log": "what corrects search out start end by",
    "outage": "what start end reason derate_mw close by",
    "handover": "out take_over by",
}
"""What goes with each action."""
_NAMES = {"what": "a further argument", "start": "--from", "end": "--to"}
_PLANTS = [
    Column("id", "Plant"),
    Column("status", "State", lambda status: status.replace("_", " ")),
    *(Column("power_mw", "MW", "{:.1f}"), Column("planned_power_mw", "plan", "{:.1f}")),
    *(Column("outflow_m3s", "m³/s", "{:.0f}"), Column("planned_outflow_m3s", "plan", "{:.0f}")),
    *(Column("forebay_m", "Level, m", "{:.2f}"), Column("planned_forebay_m", "plan", "{:.2f}")),
]


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add_workspace(parser)
    add("action", choices=_FLAGS, metavar="ACTION", help=", ".join(_FLAGS))
    what = "activate: a saved schedule or a file; log: a note; outage: PLANT.UNIT"
    add("what", type=stored_name, nargs="?", metavar="WHAT", help=what)
    add("--version", type=int, metavar="N", help="of the saved schedule (default: the latest)")
    add_time(
        parser, "--from", "of an activation or an outage (default: now), or of the log", "start"
    )
    add_time(parser, "--to", "of an outage (default: until further notice), or of the log", "end")
    add_time(parser, "--at", "the status as it was then (default: now)")
    add("--by", type=stored_name, metavar="NAME", help="who does it (default: the login name)")
    add("--corrects", type=int, metavar="N", help="the log entry that this note corrects")
    add("--search", metavar="WORDS", help="only the log entries with all of these")
    add("--reason", type=stored_name, metavar="TEXT", help="of an outage")
    add("--derate-mw", type=float, metavar="MW", help="the unit can run, but give no more")
    add("--close", type=int, metavar="N", help="end this outage, at --to or now")
    add("--take-over", action="store_const", const=True, help="log the handover")
    add("--out", type=Path, metavar="FILE", help="the log as .csv or .xlsx, a handover as .pdf")


def run(arguments: argparse.Namespace, progress: Progress) -> Output:
    action = arguments.action
    for name in sorted({*" ".join(_FLAGS.values()).split()} - {*_FLAGS[action].split()}):
        if getattr(arguments, name) is not None:
            flag = _NAMES.get(name, f"--{name.replace('_', '-')}")
            raise InputError(f"{flag} does not go with '{action}'")
    workspace = Workspace.open(arguments.workspace)
    for name in ("start", "end", "at"):
        setattr(arguments, name, instant(getattr(arguments, name), workspace.cascade.zone))
    do = {"status": _status, "log": _log, "outage": _outage, "handover": _handover}
    output = do.get(action, _activate)(workspace, arguments, progress)
    return Output(output.text, output.data | {"simulated_data": workspace.cascade.simulated})


def _activate(workspace: Workspace, arguments: argparse.Namespace, progress: Progress) -> Output:
    what, since, by = arguments.what, arguments.start, arguments.by
    if arguments.action == "withdraw":
        activation.withdraw(workspace, by)
    elif not what:
        raise InputError("name the saved schedule, or the schedule file, to put in force")
    elif Path(what).suffix.lower() in (".csv", ".xlsx") and arguments.version is None:
        started = read_schedule(workspace, what, progress=progress)
        warn(*started.notes)
        activation.save_and_activate(workspace, started, Path(what).stem, "", since, by)
    else:
        activation.activate(workspace, find_version(workspace, what, arguments.version), since, by)
    recorded = [activation_fields(workspace.cascade, e) for e in activations(workspace.documents)]
    newest = max(log.shift_log(workspace), key=lambda entry: entry.number or 0)
    return Output(newest.text, {"plan": recorded[-1] if what else None, "activations": recorded})


def _status(workspace: Workspace, arguments: argparse.Namespace, progress: Progress) -> Output:
    cascade, state = workspace.cascade, state_at(workspace, arguments.at, progress)
    fields = status_fields(cascade, state)
    soon = iso_time(state.time + 2 * HOUR, cascade.zone)
    text = paragraphs(
        [f"{cascade.title}, {time_text(state.time, cascade.zone)}.", plan_headline(cascade, state)],
        [each["message"] for each in fields["alerts"] + fields["outages"]],
        table_of(with_ids(fields["plants"]), _PLANTS),
        [f"{o['message']}: {o['status']}" for o in fields["orders"] if o["time"] <= soon],
    )
    return Output(text, fields)


def _log(workspace: Workspace, arguments: argparse.Namespace, _: Progress) -> Output:
    zone = workspace.cascade.zone
    if arguments.what is not None:
        entries = [log.add_note(workspace, arguments.what, arguments.by, arguments.corrects)]
    elif arguments.corrects is not None:
        raise InputError("--corrects needs the text of the correction")
    else:
        first, last = arguments.start or 0, arguments.end or float("inf")
        entries = [
            e for e in log.shift_log(workspace, arguments.search or "") if first <= e.time <= last
        ]
    if arguments.out:
        log.export_log(workspace, entries, arguments.out)
    rows = [[e.number, time_text(e.time, zone), e.user, e.line] for e in entries]
    text = table([["", "Time", "Name", "Entry"], *rows]) if rows else "There is no such entry."
    return Output(text, {"entries": [each.fields(zone) for each in entries], "file": arguments.out})


def _outage(workspace: Workspace, arguments: argparse.Namespace, _: Progress) -> Output:
    unit, start, end, by = arguments.what, arguments.start, arguments.end, arguments.by
    if unit and arguments.close is not None:
        raise InputError("--close takes the outage's number, and no unit")
    if unit:
        reason, derated_mw = arguments.reason or "", arguments.derate_mw
        found = [outages.enter_outage(workspace, unit, start, end, reason, derated_mw, by)]
    elif arguments.close is not None:
        found = [outages.end_outage(workspace, arguments.close, end, by)]
    else:
        found = outages.open_outages(workspace, workspace.now() if start is None else start)
    fields = [outages.outage_fields(workspace.cascade, each) for each in found]
    lines = [f"{each['number']}. {each['message']}" for each in fields]
    return Output("\n".join(lines) or "No outage is open.", {"outages": fields})


def _handover(workspace: Workspace, arguments: argparse.Namespace, progress: Progress) -> Output:
    state = state_at(workspace, None, progress)
    alarms = AlarmList(workspace.cascade, alert_log(workspace))
    alarms.update(state, delay_s=0)
    report = handover.handover_report(workspace, state, alarms.alerts)
    if arguments.out:
        handover.write_handover(report, arguments.out)
    if arguments.take_over:
        handover.take_over(workspace, arguments.by)
    parts = (
        filter(None, [f"{each.title}:", each.lead, *each.items, table(each.table), *each.notes])
        for each in report.sections
    )
    top = [f"{report.river}. {report.title}.", report.answer, *report.verdict]
    text = paragraphs(top, *map(list, parts))
    return Output(text, status_fields(workspace.cascade, state) | {"file": arguments.out})
