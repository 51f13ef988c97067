"""The sheets of the grid, and their columns."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from enum import Enum

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.network.cascade import Cascade
from hqdesk.scheduling.edits import water_on_its_way_m3, with_start_level, with_water_on_its_way
from hqdesk.scheduling.lines import Field, Line
from hqdesk.scheduling.outcome import Outcome
from hqdesk.scheduling.peaking import PEAKING_KINDS
from hqdesk.scheduling.plan import Plan
from hqdesk.simulation.river import RiverModel
from hqdesk.simulation.violations import Violation

from ...units import Measure, Units

RIVER = "Whole river"
_LOAD = ("load_short", "load_over", "production_lost")
_PRICE_DECIMALS = 2


class Sheet(Enum):
    """Each value is its tab's tooltip."""

    FLOW = "Turbine flow of each plant or unit"
    POWER = "Power of each plant or unit"
    SPILL = "Spill of each plant"
    INFLOWS = "Expected local inflows, and outflow through locks, fish ladders and leaks"
    LIMITS = "Limits of level and outflow. Delete brings back the usual one."
    OUTAGES = "Units that are out of service or must run. A click or Space ticks a box."
    MARKET = "Price, load to meet and reserve sold"
    START = "Levels at the start, and the water on its way"

    @property
    def title(self) -> str:
        return self.name.capitalize()


@dataclass(frozen=True)
class GridColumn:
    group: str
    label: str
    measure: Measure | None
    """None for a price or a flag."""
    read: Callable[[Outcome], Floats]
    plant: int | None = None
    line: Line | None = None
    write: Callable[[RiverModel, Plan, int, float], Plan] | None = None
    """On the Start sheet, whose rows are plants."""
    kinds: tuple[str, ...] | None = ()
    """Of the violations that mark it; None for all of its plant or unit."""
    full: float = 0.0
    """The value at which a cell's bar is full; 0 for no bar."""
    expanded: bool | None = None
    """On the first column of a plant that can be expanded."""
    at_edges: bool = False
    """A reading at each step's end, and not a mean."""

    @property
    def field(self) -> Field | None:
        return self.line.field if self.line else None

    @property
    def editable(self) -> bool:
        return self.line is not None or self.write is not None

    @property
    def is_flag(self) -> bool:
        return self.line is not None and self.line.field.is_flag

    @property
    def is_decision(self) -> bool:
        return self.line is not None and self.line.field.is_decision

    def unit_rows(self, cascade: Cascade) -> range:
        """Of the units whose flow or power it holds."""
        if self.line is None or self.plant is None:
            return range(0)
        if self.field in (Field.UNIT_FLOW, Field.UNIT_POWER):
            return range(self.line.row, self.line.row + 1)
        own = cascade.unit_rows[self.plant]
        return range(own.start, own.stop) if self.field in (Field.FLOW, Field.POWER) else range(0)

    def size(self, units: Units) -> float:
        """Of the unit on display, in SI."""
        return 1.0 if self.measure is None else units.to_si(self.measure, 1.0)

    def decimals(self, units: Units) -> int:
        if self.measure is None:
            return 0 if self.is_flag else _PRICE_DECIMALS
        small = self.field in (Field.LOCAL_INFLOW, Field.OTHER_OUTFLOW)
        return max(units.decimals(self.measure), int(small))

    def symbol(self, units: Units) -> str:
        if self.measure is None:
            return "" if self.is_flag else "per MWh"
        return units.symbol(self.measure)

    def heading(self, units: Units) -> str:
        symbol = self.symbol(units)
        return f"{self.label} ({symbol})" if self.label and symbol else self.label or symbol

    def shows(self, violation: Violation) -> bool:
        if self.kinds is not None and violation.kind not in self.kinds:
            return False
        return not (self.line and self.line.field.of_unit) or self.line.row == violation.unit


def columns_of(sheet: Sheet, cascade: Cascade, expanded: Collection[int]) -> list[GridColumn]:
    if sheet is Sheet.START:
        return _start_columns()
    if sheet is Sheet.MARKET:
        return _market_columns(cascade)
    columns = [
        column
        for row in range(len(cascade.plants))
        for column in _plant_columns(sheet, cascade, row, row in expanded)
    ]
    if sheet in (Sheet.FLOW, Sheet.POWER):
        columns.append(_production(RIVER, ""))
    return columns


def line_column(
    cascade: Cascade,
    line: Line,
    label: str,
    measure: Measure | None,
    kinds: tuple[str, ...] | None = (),
    full: float = 0.0,
) -> GridColumn:
    def read(outcome: Outcome) -> Floats:
        values = line.values(outcome.plan, outcome.simulation)
        return 1 - values if line.field is Field.AVAILABLE else values  # a tick is an outage

    plant = line.plant(cascade)
    group = RIVER if plant is None else cascade.plants[plant].label
    return GridColumn(group, label, measure, read, plant, line, kinds=kinds, full=full)


def _plant_columns(
    sheet: Sheet, cascade: Cascade, row: int, expanded: bool
) -> Iterator[GridColumn]:
    plant, flow, level = cascade.plants[row], Measure.FLOW, Measure.LEVEL
    units = list(enumerate(plant.units, cascade.unit_rows[row].start))

    def own(field: Field, label: str, measure: Measure, *kinds: str) -> GridColumn:
        return line_column(cascade, Line(field, row), label, measure, kinds)

    if sheet in (Sheet.FLOW, Sheet.POWER):
        in_mw = sheet is Sheet.POWER
        measure = Measure.POWER if in_mw else flow
        yield replace(
            own(Field.POWER if in_mw else Field.FLOW, "All" * expanded, measure),
            kinds=None,
            full=plant.capacity_mw if in_mw else plant.max_turbine_flow_m3s,
            expanded=expanded,
        )
        if expanded:
            for index, unit in units:
                line = Line(Field.UNIT_POWER if in_mw else Field.UNIT_FLOW, index)
                full = unit.max_power_mw if in_mw else unit.max_flow_m3s
                yield line_column(cascade, line, unit.id, measure, None, full)
            yield own(Field.SPILL, "Spill", flow)
    elif sheet is Sheet.SPILL:
        yield own(Field.SPILL, "", flow, "level_high", "level_low", "outflow_high", "outflow_low")
    elif sheet is Sheet.INFLOWS:
        yield replace(own(Field.LOCAL_INFLOW, "Local" * expanded, flow), expanded=expanded)
        if expanded:
            yield own(Field.OTHER_OUTFLOW, "Other outflow", flow)
    elif sheet is Sheet.LIMITS:
        result = GridColumn(
            plant.label, "Level", level, lambda o: o.simulation.forebay_m[row, 1:], row
        )
        yield replace(result, kinds=("level_high", "level_low", "level_change"), at_edges=True)
        yield own(Field.MIN_LEVEL, "Min", level, "level_low")
        yield own(Field.MAX_LEVEL, "Max", level, "level_high")
        result = GridColumn(
            plant.label, "Outflow", flow, lambda o: o.simulation.outflow_m3s[row], row
        )
        yield replace(result, kinds=("outflow_high", "outflow_low", "flow_change", *PEAKING_KINDS))
        yield own(Field.MIN_OUTFLOW, "Min", flow, "outflow_low")
        yield own(Field.MAX_OUTFLOW, "Max", flow, "outflow_high")
    else:
        for index, unit in units:
            for field, words, kind in (
                (Field.AVAILABLE, "out", "unit_unavailable"),
                (Field.MUST_RUN, "must run", "unit_must_run"),
            ):
                yield line_column(cascade, Line(field, index), f"{unit.id} {words}", None, (kind,))


def _production(group: str, label: str) -> GridColumn:
    return GridColumn(
        group, label, Measure.POWER, lambda o: o.simulation.power_mw.sum(0), kinds=_LOAD
    )


def _market_columns(cascade: Cascade) -> list[GridColumn]:
    power = Measure.POWER
    price = line_column(cascade, Line(Field.PRICE), "", None)
    load = line_column(cascade, Line(Field.LOAD), "Load", power, _LOAD)
    sold = line_column(cascade, Line(Field.RESERVE), "Sold", power, ("reserve",))
    return [
        replace(price, group="Price"),
        replace(load, group="Power"),
        _production("Power", "Produced"),
        replace(sold, group="Spinning reserve"),
        GridColumn("Spinning reserve", "Held", power, lambda o: o.reserve_mw, kinds=("reserve",)),
        GridColumn("Regulating capacity", "Up", power, lambda o: o.up_regulation_mw),
        GridColumn("Regulating capacity", "Down", power, lambda o: o.down_regulation_mw),
    ]


def _start_columns() -> list[GridColumn]:
    def on_its_way(outcome: Outcome) -> Floats:
        return np.asarray(water_on_its_way_m3(outcome.simulation.river, outcome.plan))

    level = Measure.LEVEL
    return [
        GridColumn(
            "Level",
            "Start",
            level,
            lambda o: o.plan.initial.forebay_m[:, -1],
            write=with_start_level,
        ),
        GridColumn("Level", "Min", level, lambda o: o.plan.min_level_m[:, 0]),
        GridColumn("Level", "Max", level, lambda o: o.plan.max_level_m[:, 0]),
        GridColumn("Level", "End", level, lambda o: o.simulation.forebay_m[:, -1]),
        GridColumn(
            "On its way to the next plant",
            "",
            Measure.VOLUME,
            on_its_way,
            write=with_water_on_its_way,
        ),
    ]
