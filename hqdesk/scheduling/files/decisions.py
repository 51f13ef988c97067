"""Which of a file's plant flows, powers and unit columns decides each step."""

from dataclasses import replace

import numpy as np

from hqdesk.core.arrays import Bools, Floats
from hqdesk.core.errors import InputError
from hqdesk.scheduling.edits import Refused, edited
from hqdesk.scheduling.files.columns import ScheduleColumns
from hqdesk.scheduling.files.export import SHOWN_DECIMALS
from hqdesk.scheduling.files.names import EXPORTED_FLOW, EXPORTED_POWER, KIND_OF
from hqdesk.scheduling.lines import Change, Field, Line
from hqdesk.scheduling.plan import Plan
from hqdesk.simulation.river import RiverModel

_ROUNDING = 0.51 * 10.0**-SHOWN_DECIMALS
_AGREE = 0.02
"""The share by which two figures for one thing may differ."""


def entered(
    river: RiverModel, plan: Plan, file: ScheduleColumns, tables: dict[Field, Floats]
) -> Plan:
    """As if typed into the editor, with its checks. NaN leaves a cell as it is."""
    changes = [
        Change(Line(field, row), steps, values[steps])
        for field, table in tables.items()
        for row, values in enumerate(table)
        if len(steps := np.flatnonzero(~np.isnan(values)))
    ]
    try:
        return edited(river, plan, changes)
    except Refused as refusal:
        field, row = refusal.line
        raise InputError(f"{file.place(KIND_OF[field], row, refusal.step)}: {refusal}") from None


def undecided(file: ScheduleColumns) -> Bools:
    """Where the file does not say what a plant's turbines do, (plants, steps)."""
    flow, power, unit_flow, unit_power = _given(file)
    open_units = file.cascade.plant_totals(np.isnan(unit_flow) & np.isnan(unit_power))
    return np.isnan(flow) & np.isnan(power) & (open_units > 0)


def with_decisions(river: RiverModel, plan: Plan, file: ScheduleColumns) -> Plan:
    """What was changed in an export counts. Else a flow goes before a power.

    A plant's figure goes before those of its units, unless they add up to it.
    """
    totals, owner = river.cascade.plant_totals, [row for row, _ in river.cascade.units]
    flow, power, unit_flow, unit_power = _given(file)
    old_flow, old_power = file.values(EXPORTED_FLOW), file.values(EXPORTED_POWER)
    unit_power = np.where(np.isnan(unit_flow), unit_power, np.nan)
    has_units = totals(np.isnan(unit_flow) & np.isnan(unit_power)) == 0
    unit_sum = np.where(totals(np.isnan(unit_flow)) > 0, np.nan, totals(np.nan_to_num(unit_flow)))
    # A spreadsheet may have saved every figure with two decimals.
    slack = _ROUNDING * (1 + totals(np.ones(unit_flow.shape)))
    new_flow, new_power = np.abs(flow - old_flow) > 1e-6, np.abs(power - old_power) > 1e-6
    new_units = np.abs(unit_sum - old_flow) > slack
    adds_up = np.abs(unit_sum - flow) <= np.where(new_flow & ~new_units, _ROUNDING, slack)
    if (clash := new_flow & new_units & ~adds_up).any():
        raise _both_changed(file, Field.FLOW, clash, "its units' flows", unit_sum, "m³/s")

    by_power = new_power & ~new_flow & ~new_units
    by_power |= np.isfinite(power) & np.isnan(flow) & ~has_units
    by_flow = np.isfinite(flow) & ~by_power & ~adds_up & (new_flow | ~new_units)
    by_units = (~by_power & ~by_flow)[owner]
    # What was exported may break limits, and has to come back as it was.
    as_exported = by_units & (np.isfinite(old_flow) & ~new_units)[owner] & (unit_flow >= 0)
    plan = replace(plan, unit_flow_m3s=np.where(as_exported, unit_flow, plan.unit_flow_m3s))
    tables = {
        Field.SPILL: file.values(KIND_OF[Field.SPILL]),
        Field.FLOW: np.where(by_flow, flow, np.nan),
        Field.POWER: np.where(by_power, power, np.nan),
        Field.UNIT_FLOW: np.where(by_units & ~as_exported, unit_flow, np.nan),
        Field.UNIT_POWER: np.where(by_units, unit_power, np.nan),
    }
    plan = entered(river, plan, file, tables)

    made = plan.simulate(river).power_mw
    differs = np.abs(made - power) > _AGREE * np.abs(power) + 0.1
    if (clash := differs & new_power & ~by_power).any():
        raise _both_changed(file, Field.POWER, clash, "the flow", made, "MW")
    some_units = totals(np.isfinite(unit_flow) | np.isfinite(unit_power)) > 0
    for field, cells, what in (
        (Field.FLOW, by_flow & new_flow, "changed flows, which were shared among the units anew"),
        (Field.POWER, by_power & new_power, "changed powers, for which the flows were found anew"),
        (Field.FLOW, by_flow & ~new_flow & some_units, "flows that overrule their units' columns"),
        (
            Field.POWER,
            by_power & ~new_power & some_units,
            "powers that overrule their units' columns",
        ),
        (Field.POWER, differs & by_power, "powers that cannot be met closely"),
        (
            Field.POWER,
            differs & ~by_power & np.isnan(old_power),
            "powers that differ from what the flow or the units give, and were not used",
        ),
    ):
        if cells.any():
            first = _place(file, field, cells).removeprefix(f"{file.table.source}: ")
            file.table.note(f"{what}: {cells.sum():,}, the first being {first}")
    return plan


def _given(file: ScheduleColumns) -> list[Floats]:
    fields = Field.FLOW, Field.POWER, Field.UNIT_FLOW, Field.UNIT_POWER
    return [file.values(KIND_OF[field]) for field in fields]


def _place(file: ScheduleColumns, field: Field, cells: Bools) -> str:
    return file.place(KIND_OF[field], *np.argwhere(cells)[0].tolist())


def _both_changed(
    file: ScheduleColumns, field: Field, cells: Bools, other: str, gives: Floats, unit: str
) -> InputError:
    return InputError(
        f"{_place(file, field, cells)}: both this and {other} were changed, and the latter would "
        f"give {gives[cells][0]:,.2f} {unit}; empty the cells that should not count"
    )
