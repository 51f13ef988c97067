"""The part of a trend that is on show, and its saving day by day as bars stacked by cause."""

import textwrap
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
from PySide6.QtCore import Signal

from hqdesk.core.arrays import Floats
from hqdesk.core.timeline import short_day_text
from hqdesk.reporting.drawing import stacked
from hqdesk.review.causes import Cause
from hqdesk.review.trend import DayState, Trend

from ...units import number_text
from ...widgets.charts.axis import Axis
from ...widgets.charts.chart import Chart
from ...widgets.charts.figure import Bars, Dots, Figure, Lines, Mark
from ...widgets.sharing import Row

_LONG_DAYS = 400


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


class TrendChart(Chart):
    opened = Signal(object)
    """The day that was clicked, or chosen with Enter."""
    _share: Share | None = None

    def show_share(self, share: Share) -> None:
        """The read-out stays where it is while days come in."""
        old, stop, self._share = self._share, self.stop, share
        self.show_figure(_figure(share), share.trend.period_text)
        if old is not None and old.trend.days == share.trend.days:
            self.stop = stop

    def rows(self) -> list[Row]:
        return self._share.rows() if self._share else []

    def read_out(self) -> list[str]:
        if self._share is None or (day := self._day()) is None:
            return []
        return [part for line in self._share.describe(day) for part in textwrap.wrap(line, 48)]

    def _day(self) -> date | None:
        return self._share.trend.days[self.stop] if self._share and self.stop is not None else None

    def _choose(self) -> None:
        if day := self._day():
            self.opened.emit(day)


def _figure(share: Share) -> Figure:
    trend = share.trend
    x, counted = np.array([day.toordinal() for day in trend.days], float), trend.counted
    width, stale = 0.8 if len(x) < 150 else 1.0, ~counted & np.isfinite(share.saved_mwh)
    refused = np.array([day.toordinal() for day in trend.having(DayState.REFUSED)], float)
    span = 7 if len(x) < _LONG_DAYS else 31
    mean = moving_mean(np.where(counted, share.saved_mwh, np.nan), span)
    places, parts, title = x[counted], share.parts_mwh[:, counted], f"{share.name}, MWh a day"
    if len(x) >= _LONG_DAYS:  # a day would be thinner than a pixel
        weeks, week = np.unique((places - 1) // 7, return_inverse=True)
        parts = np.array([np.bincount(week, part) / np.bincount(week) for part in parts])
        places, title = 7 * weeks + 4, f"{title} by week"
    wide = 7 if len(x) >= _LONG_DAYS else width
    bars = zip(share.causes, *stacked(parts), strict=True)
    marks: list[Mark] = [
        Dots("Cannot be reviewed", refused, 0 * refused, "muted", "diamond", 3.5),
        Bars("Out of date", x[stale], share.saved_mwh[stale], "outline", width, 0.6),
        *reversed([Bars(c.label, places, end, c.value, wide, base=b) for c, b, end in bars]),
        Lines("", x[[0, -1]] + (-0.5, 0.5), np.zeros((1, 2)), "muted", 1),
        Lines("", x, mean[None], "surface", 3.5, opacity=0.8),
        Lines(f"Mean of {span} days", x, mean[None], "text", 1.5),
    ]
    days = Axis("Day", kind="date", named=False, span=(x[0] - 0.7, x[-1] + 0.7))
    return Figure(title, days, Axis("MWh", share.decimals), marks)


def moving_mean(values: Floats, span: int) -> Floats:
    """About each day that has a value, of those that have."""
    known, own = np.isfinite(values), slice(span // 2, span // 2 + len(values))
    sums, counts = (np.convolve(v, np.ones(span))[own] for v in (np.nan_to_num(values), known))
    return np.where(known, sums / np.maximum(counts, 1), np.nan)
