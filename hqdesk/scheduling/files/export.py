"""A plan as the columns of a table, the most read ones first."""

from zoneinfo import ZoneInfo

import numpy as np

from hqdesk.core.timeline import local_time
from hqdesk.formats.sheet_writing import SheetColumn
from hqdesk.scheduling.files import names
from hqdesk.scheduling.files.names import KIND_OF, ColumnKind, column_names
from hqdesk.scheduling.lines import Field
from hqdesk.scheduling.plan import Plan
from hqdesk.simulation.river import RiverModel

SHOWN_DECIMALS = 2
"""Of the totals, which follow from other columns."""

_FIRST = (
    (names.TOTAL_POWER, *(KIND_OF[field] for field in (Field.LOAD, Field.PRICE, Field.RESERVE))),
    (KIND_OF[Field.FLOW], KIND_OF[Field.POWER], KIND_OF[Field.SPILL], names.FOREBAY),
    (KIND_OF[Field.UNIT_FLOW],),
)


def export_titles(river: RiverModel) -> list[str]:
    return [
        f"# Schedule for {river.cascade.title}",
        "# Change a plant's turbine_flow or its power or its units. The forebay (at the period's "
        "end) and total_power are for information. Leave the exported_ columns as they are.",
    ]


def export_columns(river: RiverModel, plan: Plan, price_unit: str) -> list[SheetColumn]:
    """The steps before the start come last, and have columns of their own."""
    cascade, steps, before = river.cascade, plan.timeline.steps, plan.initial.outflow_m3s.shape[1]
    starts = np.concatenate([plan.timeline.edges[:-1], plan.timeline.part(-before, 0).edges[:-1]])
    columns = [
        SheetColumn("period_start", _stamps(starts, cascade.zone)),
        SheetColumn("period_end", _stamps(starts + plan.timeline.step_s, cascade.zone)),
        SheetColumn(names.PART, ["schedule"] * steps + ["past"] * before),
    ]
    tables = _tables(river, plan)
    later = [(kind,) for kind in tables if not any(kind in group for group in _FIRST)]
    for group in (*_FIRST, *later):
        for row in range(len(tables[group[0]])):
            for kind in group:
                values = [
                    names.NO_LIMIT if value == np.inf else value
                    for value in tables[kind][row].astype(float).tolist()
                ]
                cells = [np.nan] * (steps + before)
                first = len(cells) - len(values) if kind.is_past else 0
                unit = price_unit if kind.field is Field.PRICE else kind.unit
                columns.append(
                    SheetColumn(
                        column_names(cascade, kind)[row] + f" [{unit}]" * bool(unit),
                        [*cells[:first], *values, *cells[first + len(values) :]],
                        {"": "General", "m": "0.000", "kWh/m3": "General"}.get(unit, "0.00"),
                    )
                )
    return columns


def _tables(river: RiverModel, plan: Plan) -> dict[ColumnKind, np.ndarray]:
    now, past = plan.simulate(river), plan.initial
    flow, power = (each.round(SHOWN_DECIMALS) for each in (now.turbine_flow_m3s, now.power_mw))
    equivalent = (1e3 * plan.plant_yield_mwh_per_m3(river)).round(8)[:, None]
    return {KIND_OF[Field(name)]: np.atleast_2d(values) for name, values in plan.series.items()} | {
        KIND_OF[Field.FLOW]: flow,
        KIND_OF[Field.POWER]: power,
        names.TOTAL_POWER: now.power_mw.sum(0, keepdims=True).round(SHOWN_DECIMALS),
        names.FOREBAY: now.forebay_m[:, 1:].round(3),
        names.EXPORTED_FLOW: flow,
        names.EXPORTED_POWER: power,
        names.ENERGY_EQUIVALENT: np.repeat(equivalent, plan.timeline.steps, 1),
        names.PAST_OUTFLOW: past.outflow_m3s,
        names.PAST_FOREBAY: past.forebay_m,
        names.PAST_TAILWATER: past.tailwater_m,
        names.PAST_RUNNING: past.unit_running[:, None],
    }


def _stamps(times: np.ndarray, zone: ZoneInfo) -> list[str]:
    """With the offset, which also keeps a spreadsheet from rewriting them."""
    return [local_time(time, zone).isoformat(" ", "minutes") for time in times.tolist()]
