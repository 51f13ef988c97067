"""A whole plan from a file's columns, with the workspace's values for what they leave out."""

from dataclasses import replace

import numpy as np

from hqdesk.core.arrays import Bools, Floats, finite_mean
from hqdesk.core.errors import InputError
from hqdesk.core.progress import Progress
from hqdesk.core.timeline import DAY, HOUR, time_text
from hqdesk.scheduling.edits import Refused, with_start_level
from hqdesk.scheduling.files import names
from hqdesk.scheduling.files.columns import ScheduleColumns
from hqdesk.scheduling.files.decisions import entered, undecided, with_decisions
from hqdesk.scheduling.files.names import KIND_OF
from hqdesk.scheduling.lines import Field
from hqdesk.scheduling.plan import MOST_DAYS, Plan
from hqdesk.scheduling.starting import Pattern
from hqdesk.scheduling.terms import Terms
from hqdesk.scheduling.workflow import (
    Started,
    present_moment,
    schedule_river,
    start_schedule,
    with_records,
)
from hqdesk.simulation.river import RiverModel
from hqdesk.simulation.simulator import InitialState
from hqdesk.storage.workspace import Workspace

_FIELDS = [field for field in Field if field.value in Plan.__dataclass_fields__]
_MAY_BE_EMPTY = (Field.PRICE, Field.LOAD)
_MOST_KWH_PER_M3 = 10
_LONGEST_PAST_H = 30 * 24
_WORDS = {
    Field.SPILL: "spill",
    Field.LOCAL_INFLOW: "local inflows",
    Field.OTHER_OUTFLOW: "other outflows",
    **dict.fromkeys((Field.MIN_LEVEL, Field.MAX_LEVEL), "limits"),
    **dict.fromkeys((Field.MIN_OUTFLOW, Field.MAX_OUTFLOW), "limits"),
    Field.AVAILABLE: "outages",
    Field.MUST_RUN: "must-run duties",
    Field.RESERVE: "reserves",
    Field.PRICE: "prices",
}
_NOTED = {
    Field.LOCAL_INFLOW: "inflow",
    Field.PRICE: "price",
    Field.LOAD: "load",
    Field.UNIT_FLOW: "pattern",
}
"""A word of each note of a new schedule, which is void if the file has that series."""


def filled_plan(workspace: Workspace, file: ScheduleColumns, progress: Progress) -> Started:
    """A file that has everything needs no history."""
    past = _past(file)
    notes: list[str] = []
    if past is None:
        file, notes = _from_the_present(workspace, file)
    given = {field: file.values(KIND_OF[field]) for field in _FIELDS}
    lacking = {field: _lacking(file, field, values) for field, values in given.items()}
    lacking[Field.UNIT_FLOW] = undecided(file)
    if past is None or any(lacking[field].any() for field in (*_WORDS, Field.UNIT_FLOW)):
        start = _from_history(workspace, file, progress)
        river, plan = start.river, replace(start.plan, initial=past or start.plan.initial)
        notes += _taken_from_workspace(file, lacking, past is None)
        void = [word for field, word in _NOTED.items() if not lacking[field].any()]
        notes += [note for note in start.notes if not any(word in note for word in void)]
    else:
        river = schedule_river(workspace, file.timeline.step_s, progress, file.timeline)
        plan = Plan(
            file.timeline, past, **{f.value: _blank(f, given[f]) for f in _FIELDS}, terms=Terms()
        )
    # A later calibration may have found longer delays.
    plan = replace(plan, initial=_lengthened(plan.initial, river.memory))
    for row, level in enumerate([] if past is None else past.forebay_m[:, -1].tolist()):
        try:
            with_start_level(river, plan, row, level)
        except Refused as refusal:
            last = replace(file, timeline=file.timeline.part(-1, 0))
            raise InputError(f"{last.place(names.PAST_FOREBAY, row, 0)}: {refusal}") from None

    emptied = {
        field.value: np.where(lacking[field][0], getattr(plan, field.value), np.nan)
        for field in _MAY_BE_EMPTY
    }
    plan = replace(plan, price=emptied["price"], load_mw=emptied["load_mw"])
    later = (Field.UNIT_FLOW, Field.SPILL, Field.LOCKED)
    plan = entered(river, plan, file, {f: given[f] for f in _FIELDS if f not in later})
    plan = with_decisions(river, plan, file)
    plan = entered(river, plan, file, {Field.LOCKED: given[Field.LOCKED]})
    if (KIND_OF[Field.LOAD], 0) not in file.columns:
        plan = plan.with_own_load(river)
    elif lacking[Field.LOAD].any():
        plan = replace(plan, load_mw=given[Field.LOAD][0])
        notes = [note for note in notes if _NOTED[Field.LOAD] not in note]
    read = [f"{note[0].upper()}{note[1:]}." for note in file.table.notes]
    plan = plan.with_terms(notes=(*read, *_other_currency(workspace, file), *notes))
    return Started(river, with_records(workspace, river, _as_valued(river, plan, file)))


def _as_valued(river: RiverModel, plan: Plan, file: ScheduleColumns) -> Plan:
    """An export brings the worth of its water along."""
    given = file.values(names.ENERGY_EQUIVALENT)
    for row, step in np.argwhere((given < 0) | (given > _MOST_KWH_PER_M3))[:1].tolist():
        place = file.place(names.ENERGY_EQUIVALENT, row, step)
        raise InputError(f"{place}: it must be from 0 to {_MOST_KWH_PER_M3} kWh/m³")
    mean = finite_mean(given, 1)
    usual = plan.plant_yield_mwh_per_m3(river)
    return plan.valued(river, np.where(mean > 0, mean / 1e3, usual))


def _lacking(file: ScheduleColumns, field: Field, values: Floats) -> Bools:
    """An empty price or load says that there is none."""
    column = file.columns.get((KIND_OF[field], 0))
    if field in _MAY_BE_EMPTY and column:
        return column.on(file.timeline)[1][None] < 0
    return np.isnan(values)


def _blank(field: Field, given: Floats) -> np.ndarray:
    """What the file's values are then entered over."""
    if field.is_flag:
        return (given == 1) & (field is not Field.LOCKED)
    return np.zeros(given.shape[1] if field.of_river else given.shape)


def _past(file: ScheduleColumns) -> InitialState | None:
    """If the file has every plant's, right up to its start."""
    if not any(kind.is_past for kind, _ in file.columns):
        return None
    timeline = file.timeline
    before = replace(file, timeline=timeline.part(-timeline.steps_in(_LONGEST_PAST_H), 0))
    outflow, forebay, tailwater = map(
        before.values, (names.PAST_OUTFLOW, names.PAST_FOREBAY, names.PAST_TAILWATER)
    )
    running = before.values(names.PAST_RUNNING)[:, -1]
    whole = np.isfinite((outflow + forebay).sum(0))
    steps = int(np.append(whole[::-1], False).argmin())
    if not steps or np.isnan(running).any():
        file.table.note("the past in the file is not complete up to its start, and was not used")
        return None
    if whole[:-steps].any():
        when = time_text(timeline.start - steps * timeline.step_s, file.cascade.zone)
        file.table.note(f"the past in the file has a gap, and was used only from {when}")
    return InitialState(
        outflow[:, -steps:], forebay[:, -steps:], tailwater[:, -steps:], running > 0
    )


def _lengthened(past: InitialState, steps: int) -> InitialState:
    more = (0, 0), (max(steps - past.outflow_m3s.shape[1], 0), 0)
    outflow, forebay, tailwater = (
        np.pad(each, more, "edge") for each in (past.outflow_m3s, past.forebay_m, past.tailwater_m)
    )
    return InitialState(outflow, forebay, tailwater, past.unit_running)


def _from_the_present(
    workspace: Workspace, file: ScheduleColumns
) -> tuple[ScheduleColumns, list[str]]:
    """A file for tomorrow needs the hours that lead up to it."""
    timeline, span = file.timeline, workspace.measured_span()
    if span is None or present_moment(workspace, timeline.start) is not None:
        return file, []
    longer = timeline.part((span[1] - timeline.start) // timeline.step_s, timeline.steps)
    if longer.end - longer.start > MOST_DAYS * DAY + HOUR:
        return file, []
    own, start = (time_text(each.start, file.cascade.zone) for each in (timeline, longer))
    note = f"The file begins at {own}. The schedule starts where the measurements end, at {start}."
    return replace(file, timeline=longer), [note]


def _from_history(workspace: Workspace, file: ScheduleColumns, progress: Progress) -> Started:
    try:
        return start_schedule(workspace, file.timeline, Pattern.AS_RUN, progress)
    except InputError as error:
        start = time_text(file.timeline.start, file.cascade.zone)
        raise InputError(f"{file.table.source} starts at {start}. {error}") from None


def _taken_from_workspace(
    file: ScheduleColumns, lacking: dict[Field, Bools], with_state: bool
) -> list[str]:
    notes, plants = [], file.cascade.plants
    open_steps = lacking[Field.UNIT_FLOW]
    for rows, words in (
        (open_steps.all(1), "The file has no flow or power for {}"),
        (open_steps.any(1) & ~open_steps.all(1), "Some steps have no flow or power for {}"),
    ):
        if rows.any():
            labels = ", ".join(plants[row].label for row in np.flatnonzero(rows).tolist())
            when = time_text(
                file.timeline.edges[open_steps[rows].any(0).argmax()], file.cascade.zone
            )
            since = "" if open_steps[rows].all() else f" (first at {when})"
            notes.append(
                f"{words.format(labels)}{since}: what was really run is used, "
                "or past the end of the measurements the day before."
            )
    taken = ["the state at the start"] * with_state
    taken += dict.fromkeys(word for field, word in _WORDS.items() if lacking[field].any())
    if taken:
        notes.append(f"From the workspace, where the file has none: {', '.join(taken)}.")
    return notes


def _other_currency(workspace: Workspace, file: ScheduleColumns) -> list[str]:
    column, own = (
        file.columns.get((KIND_OF[Field.PRICE], 0)),
        workspace.history.units().get("price"),
    )
    if column and own and not own.endswith(column.unit):
        return [f"The file's prices are in {column.unit}, not {own}, and were not converted."]
    return []
