"""The morning report's second page: what happened on the river."""

from datetime import date, timedelta

import numpy as np

from hqdesk.core.durations import duration_text
from hqdesk.core.progress import Progress
from hqdesk.core.timeline import Timeline, local_time, time_text
from hqdesk.data.checking import check_history
from hqdesk.monitoring.buffers import buffers, proposed_ranges
from hqdesk.monitoring.workflow import load_watch_settings
from hqdesk.network.series import PLANT_QUANTITIES
from hqdesk.reporting.content import Section, Tile
from hqdesk.reporting.units import ReportUnits, Scale
from hqdesk.review.ex_post import Review
from hqdesk.simulation.buffer import CAP_H, buffer_text
from hqdesk.simulation.hydropeaking import Peaking, measured_peaking, simulated_peaking
from hqdesk.simulation.hydropeaking_text import missed_text, targets_text
from hqdesk.simulation.violations import KINDS, Violation
from hqdesk.storage.measurements import load_records
from hqdesk.storage.workspace import Workspace
from hqdesk.typicality.flags import Status
from hqdesk.typicality.reasons import SeriesUnit
from hqdesk.typicality.survey import metric_unit
from hqdesk.typicality.workflow import survey

MOST_ROWS, _MOST_PEAKING = 5, 9
_CHECKED_DAYS = 14  # a stuck gauge or a shifted clock does not show within one day


def shortest_buffers(workspace: Workspace, day: date) -> tuple[Tile, Section]:
    cascade, settings = workspace.cascade, load_watch_settings(workspace)
    found = buffers(workspace, day, day, turbines_only=settings.turbines_only)
    ranges = proposed_ranges(workspace, turbines_only=settings.turbines_only) | settings.ranges
    # Early in the morning, the flows that hindsight needs for the evening are not all measured.
    hours = np.where(np.isnan(found.hindsight_h), found.live_h, found.hindsight_h)
    least = np.fmin.reduce(hours, 1)
    short = hours < np.array([[ranges[each][0]] for each in cascade.ids])
    rows = [row for row in np.argsort(least, kind="stable").tolist() if least[row] < CAP_H]
    table = [
        [
            cascade.plants[row].label,
            buffer_text(least[row]),
            f"{local_time(found.timeline.edges[np.nanargmin(hours[row])], cascade.zone):%H:%M}",
            buffer_text(ranges[cascade.ids[row]][0]),
            duration_text(short[row].sum() * cascade.step_s) if short[row].any() else "–",
        ]
        for row in rows[:MOST_ROWS]
    ]
    notes = ["The buffer is how long a plant could stop before its reservoir reached the limit."]
    if others := [cascade.plants[row].label for row in rows[MOST_ROWS:] if short[row].any()]:
        notes.append(f"Also too short at {_listed(others)}.")
    if unknown := [p.label for p, h in zip(cascade.plants, least, strict=True) if np.isnan(h)]:
        notes.append(f"No data at {_listed(unknown)}.")
    title, note = "Shortest buffers", [" ".join(notes)]
    if not table:
        value, where = ("no data", "") if unknown else (buffer_text(CAP_H), "at every plant")
        lead = "" if len(unknown) == len(least) else f"None was shorter than {CAP_H} hours."
        return Tile("Shortest buffer", value, where), Section(title, lead, notes=note)
    alert = bool(short[rows[0]].any())
    where = "too short, " * alert + f"{table[0][0]} at {table[0][2]}"
    head = ["Plant", "Shortest", "At", "Should be at least", "Too short for"]
    tile = Tile("Shortest buffer", table[0][1], where, alert)
    return tile, Section(title, table=[head, *table], align="lrrrr", notes=note)


def broken_limits(review: Review | None, units: ReportUnits) -> tuple[Tile, Section]:
    """A row for each kind of limit at each plant, the longest broken first."""
    title = "Limit violations"
    if review is None:
        lead = "The limits cannot be checked, since the day cannot be replayed."
        return Tile("Limits broken", "no data", ""), Section(title, lead)
    cascade, timeline = review.simulated.river.cascade, review.timeline
    groups: dict[tuple[int | None, str], list[Violation]] = {}
    for each in review.violations:
        groups.setdefault((each.plant, each.kind), []).append(each)
    steps = {
        key: len({step for each in group for step in range(each.first_step, each.stop_step)})
        for key, group in groups.items()
    }
    scales = {"m": units.wording.height, "m3/s": units.wording.flow, "MW": Scale("MW", 1, 1).text}
    table = [
        [
            "Whole river" if plant is None else cascade.plants[plant].label,
            KINDS[kind].words.capitalize(),
            scales[KINDS[kind].unit](max(e.amount for e in group))
            if KINDS[kind].tolerance
            else "–",
            f"{local_time(timeline.edges[group[0].first_step], cascade.zone):%H:%M}",
            duration_text(steps[plant, kind] * timeline.step_s),
        ]
        for (plant, kind), group in sorted(groups.items(), key=lambda pair: -steps[pair[0]])
    ]
    if not table:
        lead = "The river kept every limit in its description."
        return Tile("Limits broken", "none", "as the river was run"), Section(title, lead)
    places = list(dict.fromkeys(row[0] for row in table))
    where = places[0] if len(places) == 1 else f"at {len(places)} plants"
    rest = [f"{row[0]} ({row[1].lower()})" for row in table[MOST_ROWS:]]
    return Tile("Limits broken", str(len(table)), where, alert=True), Section(
        title,
        table=[["Plant", "Limit", "By up to", "First at", "In all"], *table[:MOST_ROWS]],
        align="llrrr",
        notes=[f"Also: {_listed(rest)}."] * bool(rest),
    )


def atypical_series(
    workspace: Workspace, day: date, units: ReportUnits, progress: Progress
) -> Section:
    def unit(quantity: str) -> SeriesUnit:
        scale = {"m3/s": units.flow, "m": units.level}.get(PLANT_QUANTITIES[quantity].unit)
        return SeriesUnit(*scale) if scale else metric_unit(quantity)

    found = survey(workspace, progress=progress)
    if (row := found.row(day)) is None:
        return Section("Atypical series", found.answer(day))
    flagged = found.having(Status.FLAGGED, row)
    ordinary = found.river.status(row) is not Status.FLAGGED
    shown = flagged if ordinary else found.oddest(row)
    rest = [found.name(key) for key in flagged[MOST_ROWS:]]
    notes = [f"Also flagged: {_listed(rest)}."] * bool(rest)
    if flagged:
        notes.append(f"Each series is flagged on about 1 day in {found.settings.one_in}.")
    return Section(
        "Atypical series",
        found.brief(day, "") + " These stood out on their own:" * (bool(flagged) and ordinary),
        [found.headed_reason(key, row, unit) for key in shown[:MOST_ROWS]],
        notes=[" ".join(notes)] * bool(notes),
    )


def hydropeaking(
    workspace: Workspace, day: date, review: Review | None, units: ReportUnits
) -> Section:
    """The plants that miss a target, and then those whose flow swings most."""
    cascade = workspace.cascade
    period = Timeline.of_days(day, day, cascade.zone, cascade.step_s)
    if review is None:
        records = load_records(workspace, period.part(-1, period.steps))
        both = [measured_peaking(cascade, records, period)]
    else:
        both = [simulated_peaking(s, period.steps) for s in (review.simulated, review.optimized)]
    run = both[0]
    missed, swing = run.missed(), run.relative_range[:, 0]
    rows = sorted(
        np.flatnonzero(~np.isnan(swing)).tolist(),
        key=lambda row: (all(each.plant != row for each in missed), -swing[row]),
    )
    if not rows:
        return Section("Hydropeaking", "Too little of the day's flow was measured.")
    flow, height = units.flow, units.height
    columns = {
        "min_flow_m3s": (f"Lowest flow, {flow.symbol}", flow),
        "max_flow_m3s": (f"Highest flow, {flow.symbol}", flow),
        "surge_ratio": ("Surge ratio", Scale("", 1, 2)),
        "flow_change_m3s_per_h": (f"Fastest change, {flow.symbol}/h", flow),
        "level_range_m": (f"Tailwater range, {height.symbol}", height),
    }
    table = [
        [cascade.plants[row].label, *(_cell(both, key, row, s) for key, (_, s) in columns.items())]
        for row in rows[:_MOST_PEAKING]
    ]
    subjects = zip(("As run, the river", "The optimized schedule"), both, strict=False)
    said = [f"{who} {text}." for who, each in subjects if (text := targets_text(cascade, each))]
    note = "As run → optimized." if review else "As measured."
    note += " The surge ratio is the highest flow over the lowest."
    if len(rows) > _MOST_PEAKING:
        note += f" The {_MOST_PEAKING} plants that miss a target or swing most, of {len(rows)}."
    items = [f"{missed_text(cascade, run, each, units.wording)}." for each in missed]
    return Section(
        "Hydropeaking",
        " ".join(said) or "No plant has hydropeaking targets.",
        _first(items, 3, "targets missed"),
        table=[["Plant", *(title for title, _ in columns.values())], *table],
        align="lrrrrr",
        notes=[note],
    )


def _cell(both: list[Peaking], key: str, row: int, scale: Scale) -> str:
    values = (getattr(each, key)[row, 0] for each in both)
    return " → ".join("stops" if value == np.inf else scale.number(value) for value in values)


def data_problems(workspace: Workspace, day: date, progress: Progress) -> tuple[Tile, Section]:
    zone = workspace.cascade.zone
    own = Timeline.of_days(day, day, zone)
    checked = check_history(workspace, day - timedelta(_CHECKED_DAYS), day + timedelta(1), progress)
    labels = {plant.id: plant.label for plant in workspace.cascade.plants}
    alike: dict[tuple[str, str], list[str]] = {}  # a logger's gap is in all of a plant's series
    for each in checked.findings:
        if spans := [(a, b) for a, b in each.periods if a < own.end and own.start < b]:
            when = f"{time_text(spans[0][0], zone)} to {time_text(spans[-1][1], zone)}"
            marked = " It is marked, and not used." * checked.is_marked(each)
            owner, _, quantity = each.series.partition(".")
            key = labels.get(owner, "The river"), f"{when}: {each.message.rstrip('.')}.{marked}"
            alike.setdefault(key, []).append(
                (quantity or owner).replace("_", " ").replace(".", " ")
            )
    items = [f"{owner}, {', '.join(series)}, {text}" for (owner, text), series in alike.items()]
    if (span := workspace.measured_span()) and span[1] < own.end:
        items.insert(0, f"The measured flows end at {time_text(span[1], zone)}.")
    if span and span[0] > own.start:
        items.insert(0, f"The measured flows begin at {time_text(span[0], zone)}.")
    tile = Tile("Data problems", str(len(items) or "none"), "in this day's data", bool(items))
    lead = "" if items else "The checks found nothing suspect in this day's measurements."
    return tile, Section("Data problems", lead, _first(items, MOST_ROWS, "on the Data page"))


def _first(items: list[str], most: int, ending: str) -> list[str]:
    if len(items) <= most + 1:
        return items
    return [*items[:most], f"And {len(items) - most} more {ending}."]


def _listed(names: list[str], most: int = 6) -> str:
    return ", ".join(names[:most]) + f" and {len(names) - most} more" * (len(names) > most)
