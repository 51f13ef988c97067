"""What the next operator must know: one report, for the screen and for paper."""

from collections.abc import Sequence
from pathlib import Path

from hqdesk.core.errors import InputError
from hqdesk.core.files import replacing
from hqdesk.core.timeline import DAY, HOUR, day_text, local_time, time_text
from hqdesk.monitoring.alarm_list import Alert
from hqdesk.monitoring.following import OrderStatus, PlanStatus
from hqdesk.monitoring.state import RiverState
from hqdesk.monitoring.unit_states import UnitStatus
from hqdesk.monitoring.workflow import alert_log
from hqdesk.network.cascade import Cascade
from hqdesk.network.outage import outage_text
from hqdesk.reporting.content import Report, Section, Tile
from hqdesk.reporting.units import UNITS, ReportUnits, number
from hqdesk.shift.log import ShiftEntry, add_entry, shift_log, user_name
from hqdesk.shift.plan_text import plan_headline
from hqdesk.storage.workspace import Workspace

_ORDERS_AHEAD_S = 4 * HOUR
_LEAST_ORDERS, _MOST_ORDERS, _MOST_EVENTS = 5, 30, 200
_LEVEL_OFF_M = 0.05


def take_over(workspace: Workspace, user: str | None = None) -> ShiftEntry:
    name = user_name(user)
    entry = ShiftEntry(int(workspace.now()), name, "handover", f"{name} took over the shift.")
    return add_entry(workspace.documents, entry)


def handover_report(
    workspace: Workspace, state: RiverState, alerts: Sequence[Alert], units: str = "metric"
) -> Report:
    """Since the last handover; if there was none, of the last 24 hours."""
    cascade, zone, shown = workspace.cascade, workspace.cascade.zone, UNITS[units]
    log = [each for each in shift_log(workspace) if each.time <= state.time + HOUR]
    last = max((n for n, each in enumerate(log) if each.kind == "handover"), default=None)
    since = state.time - DAY if last is None else log[last].time
    events = [each for each in log[0 if last is None else last + 1 :] if each.time >= since]
    events += [
        ShiftEntry(int(each.time), "", "alert", f"Alert: {each.text}")
        for each in alert_log(workspace)
        if each.happening == "raised" and since <= each.time <= state.time
    ]
    events.sort(key=lambda each: each.time)
    lead = "No handover is logged, so these are the last 24 hours."
    if last is not None:
        lead = f"{log[last].user} took over at {time_text(since, zone)}."
    if len(events) > _MOST_EVENTS:
        lead += f" These are the last {_MOST_EVENTS} of {len(events)} entries."
    rows = [[time_text(e.time, zone), e.user, e.line] for e in events[-_MOST_EVENTS:]]

    def alert_text(alert: Alert) -> str:
        state_text = "Acknowledged." if alert.acknowledged else "Not acknowledged."
        if alert.shelved_until:
            state_text = f"Shelved until {time_text(alert.shelved_until, zone)}."
        words = alert.finding.words(shown.wording)
        return f"Since {time_text(alert.since, zone)}: {words} {state_text}"

    shelved = sum(bool(alert.shelved_until) for alert in alerts)
    out = [each for each in state.outages if each.start <= state.time]
    entered = {(each.plant, each.unit) for each in out}
    recorded = [
        f"{plant.label} {unit.id} is out by the river's description or its records"
        for plant, found in zip(cascade.plants, state.plants, strict=True)
        for unit, own in zip(plant.units, found.units, strict=True)
        if own.status is UnitStatus.OUT and (plant.id, unit.id) not in entered
    ]
    plan, now = state.plan, local_time(state.time, zone)
    verdict = []
    if plan:
        by = plan.activation
        verdict = [
            f"{by.label}, is in force from {time_text(by.valid_from, zone)} "
            f"to {time_text(by.valid_to, zone)}, by {by.user}."
        ]
    sold = (f"{number(v)} MW sold" for v in (plan.load_mw, plan.reserve_mw)) if plan else ("", "")
    power, reserve = (
        f"{number(v)} MW" if v == v else "no data" for v in (state.power_mw, state.reserve_mw)
    )
    tiles = [
        *map(Tile, ("Production", "Spinning reserve"), (power, reserve), sold),
        Tile(
            "Open alerts", str(len(alerts) - shelved), f"{shelved} shelved", len(alerts) > shelved
        ),
        Tile(
            "Units out", str(len(out) + len(recorded)), f"{len(state.outages) - len(out)} to come"
        ),
    ]
    outages = [outage_text(cascade, each) for each in state.outages] + recorded
    sections = [
        Section("Alerts", "" if alerts else "None is open or shelved.", [*map(alert_text, alerts)]),
        _deviations(cascade, state, shown),
        Section("Units out", "" if outages else "No outage is entered.", outages),
        _orders(cascade, state, shown),
        Section(
            "Since the last handover",
            lead if rows else f"{lead} Nothing is logged.",
            table=[["Time", "Name", "Entry"], *rows] if rows else (),
            align="lll",
        ),
    ]
    title = f"Handover on {now:%A} {day_text(now.date())} at {now:%H:%M}"
    names = {plant.label: plant.id for plant in cascade.plants}
    answer, footer = plan_headline(cascade, state), f"{cascade.title} · {title}"
    return Report(
        cascade.title, title, answer, verdict, tiles, sections, footer, shown.paper, names
    )


def write_handover(report: Report, path: Path) -> None:
    from hqdesk.reporting.pdf import report_pdf

    if path.suffix.lower() != ".pdf":
        raise InputError(f"{path}: name a file that ends in .pdf")
    with replacing(path) as draft:
        draft.write_bytes(report_pdf(report)[0])


def _deviations(cascade: Cascade, state: RiverState, units: ReportUnits) -> Section:
    flow, level = units.flow, units.level
    rows = [
        [
            plant.label,
            now.plan.status.value.replace("_", " "),
            *map(flow.number, (now.outflow_m3s, now.plan.outflow_m3s)),
            *map(level.number, (now.forebay_m, now.plan.forebay_m)),
        ]
        for plant, now in zip(cascade.plants, state.plants, strict=True)
        if now.plan
        and (
            now.plan.status is not PlanStatus.ON_PLAN
            or abs(now.forebay_m - now.plan.forebay_m) > _LEVEL_OFF_M
        )
    ]
    if not rows:
        near = (
            f"Every plant is on plan, with its level within {units.wording.height(_LEVEL_OFF_M)}."
        )
        return Section("Deviations", near if state.plan else "There is no plan to compare with.")
    head = [
        "Plant",
        "Flow is",
        f"Outflow, {flow.symbol}",
        "Planned",
        f"Level, {level.symbol}",
        "Planned",
    ]
    return Section("Deviations", table=[head, *rows], align="llrrrr")


def _orders(cascade: Cascade, state: RiverState, units: ReportUnits) -> Section:
    remarks = {OrderStatus.DUE: " (due)", OrderStatus.MISSED: " (not carried out)"}
    left = [e for e in (state.plan.orders if state.plan else ()) if e[1] is not OrderStatus.DONE]
    soon = sum(order.time <= state.time + _ORDERS_AHEAD_S for order, _ in left)
    listed = left[: min(max(soon, _LEAST_ORDERS), _MOST_ORDERS)]
    items = [order.timed_text(cascade, units.wording) + remarks.get(s, "") for order, s in listed]
    more = [f"{len(left) - len(listed)} more follow."] * (len(left) > len(listed))
    return Section("Next orders", "" if items else "There are none.", items, notes=more)
