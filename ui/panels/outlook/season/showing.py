"""A season policy's amounts in the units on display."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.season.reservoir import WEEKS
from hqdesk.season.workflow import SeasonResult, state_names

from ....units import Measure, Units
from ....widgets.charts.axis import Axis
from ....widgets.charts.figure import Lines
from ....widgets.shown_unit import ShownUnit

DAYS = np.linspace(3.5, 7 * WEEKS - 3.5, WEEKS)
"""The middle of each week, on the axis of a year."""
YEAR_AXIS = Axis("Time of year", kind="year", span=(0, 7 * WEEKS), named=False)
STORED_AXIS = Axis("Stored, %", span=(0, 100))
STATE_LOOKS = (("other", (2, 2)), ("other", ()), ("accent", ()), ("accent", (2, 2)))
"""The colour and the dashes of each state, from the lowest."""


@dataclass(frozen=True)
class Showing:
    """Water shows as a flow if the record is one, and otherwise as power."""

    season: SeasonResult
    units: Units

    @cached_property
    def water(self) -> ShownUnit:
        """It takes MW, and gives three digits of the mean inflow."""
        season = self.season
        symbol, size, _ = self.units.unit(Measure.FLOW if season.record.is_flow else Measure.POWER)
        size *= season.system.mw_per_unit
        mean = season.policy.inflow_mwh / (WEEKS * 168) / size
        return ShownUnit(symbol, size, int(mean < 100) + int(mean < 10) + int(mean < 1))

    @property
    def price_unit(self) -> str:
        money = self.season.system.currency
        return f"{money}/MWh" if money else "a MWh"

    @property
    def states(self) -> list[str]:
        return state_names(self.season.model.quantiles.levels)

    def latest_years(self, weekly: Floats, x: Floats = DAYS) -> list[Lines]:
        """The record's last year, over the one before if it has only begun."""
        years, weeks = self.season.record.calendar
        last, lines = self.season.record.today.isocalendar().year, []
        for year, width, dashes in ((last - 1, 1.5, (2, 2)), (last, 2.5, ())):
            values = np.full(WEEKS, np.nan)
            inside = np.flatnonzero((years == year) & np.isfinite(weekly))
            values[weeks[inside]] = weekly[inside]
            if len(inside) and (year == last or self.season.now.week < WEEKS // 2):
                lines.append(Lines(str(year), x, values[None], "measured", width, dashes))
        return lines

    def by_state(self, x: Floats, curves: Floats) -> list[Lines]:
        """The present state's curve is the thickest."""
        rows = zip(self.states, curves, STATE_LOOKS, strict=False)
        return [
            Lines(name, x, curve[None], colour, 3 if row == self.season.now.state else 1.5, dashes)
            for row, (name, curve, (colour, dashes)) in enumerate(rows)
        ][::-1]
