"""The part of a trend that is on show: the whole river or one plant, and all causes or one."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.core.timeline import short_day_text
from hqdesk.review.causes import Cause
from hqdesk.review.trend import DayState, Trend

from ...units import number_text
from ...widgets.sharing import Row


@dataclass(frozen=True, eq=False)
class Share:
    trend: Trend
    plant: int | None
    cause: Cause | None

    @property
    def causes(self) -> list[Cause]:
        return [self.cause] if self.cause else list(Cause)

    @property
    def name(self) -> str:
        where = "Whole river" if self.plant is None else self.trend.cascade.plants[self.plant].label
        return f"{where}, {self.cause.label.lower()}" if self.cause else where

    @cached_property
    def parts_mwh(self) -> Floats:
        """(`causes`, days)."""
        parts = self.trend.parts_mwh[:, [list(Cause).index(each) for each in self.causes]]
        return (parts.sum(2) if self.plant is None else parts[..., self.plant]).T

    @cached_property
    def saved_mwh(self) -> Floats:
        return self.parts_mwh.sum(0)

    @cached_property
    def decimals(self) -> int:
        return int(np.nan_to_num(np.abs(self.saved_mwh)).max() < 20)

    def describe(self, day: date) -> list[str]:
        trend, row = self.trend, (day - self.trend.first).days
        state = trend.state(day)
        verdict = trend.repeatable(day, "verdict") if state is DayState.REVIEWED else state.value
        lines = [f"{day:%a} {short_day_text(day)}: {verdict}", trend.reason(day)]
        if np.isfinite(self.saved_mwh[row]):
            lines.append(f"{self.name}: {number_text(self.saved_mwh[row], 1)} MWh")
            if self.cause is None:
                parts = zip(self.causes, self.parts_mwh[:, row], strict=True)
                lines += [f"{cause.label}: {number_text(part, 1, True)}" for cause, part in parts]
        return list(filter(None, lines))

    def rows(self) -> list[Row]:
        trend, labels = self.trend, (f"{cause.label} (MWh)" for cause in self.causes)
        rows: list[Row] = [["Day", "Status", "Verdict", "In all (MWh)", *labels, "Reason"]]
        for day, parts in zip(trend.days, self.parts_mwh.T.tolist(), strict=True):
            words = day.isoformat(), trend.state(day).value, trend.repeatable(day, "verdict")
            rows.append([*words, sum(parts), *parts, trend.reason(day)])
        return rows
