"""The stored reviews of a run of days, as arrays and in words."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from enum import Enum
from functools import cached_property
from typing import Any

import numpy as np

from hqdesk.core.arrays import Bools, Floats
from hqdesk.core.timeline import day_text
from hqdesk.network.cascade import Cascade
from hqdesk.review.assessment import Verdict
from hqdesk.review.causes import Cause
from hqdesk.review.store import StoredDay
from hqdesk.review.text import energy_text

_CHANGES = {
    "data": "the measurements",
    "description": "the river's description",
    "ranges": "the suitable buffers",
    "model": "the model",
    "program": "the program",
}


class DayState(Enum):
    """The values are those of `reviews --json`."""

    REVIEWED = "reviewed"
    REFUSED = "cannot be reviewed"
    OUT_OF_DATE = "out of date"
    NOT_REVIEWED = "not reviewed"


@dataclass(frozen=True, eq=False)
class Trend:
    """Arrays have a row a day, NaN where there is no figure. Sums leave out what is out of date.

    The savings are those that return the river to the levels it really had. Only those add up: a
    day that ends with other levels has used room that the next day's saving counts on too.
    """

    cascade: Cascade
    first: date
    last: date
    stored: Mapping[date, StoredDay]

    @cached_property
    def days(self) -> list[date]:
        return [self.first + timedelta(n) for n in range((self.last - self.first).days + 1)]

    def between(self, first: date, last: date) -> "Trend":
        return Trend(self.cascade, first, last, self.stored)

    def state(self, day: date) -> DayState:
        if (stored := self.stored.get(day)) is None:
            return DayState.NOT_REVIEWED
        if stored.changed:
            return DayState.OUT_OF_DATE
        return DayState.REFUSED if "refusal" in stored.fields else DayState.REVIEWED

    def field(self, day: date, key: str) -> Any:
        return self.stored[day].fields.get(key) if day in self.stored else None

    def repeatable(self, day: date, key: str) -> Any:
        """A field of the saving that returns the river. An old review has only its own."""
        returned = self.field(day, "repeatable")
        return returned[key] if returned else self.field(day, key)

    def reason(self, day: date) -> str:
        """Why the day has no figure that counts; empty if it has."""
        if self.state(day) is DayState.OUT_OF_DATE:
            parts = _changes(self.stored[day].changed)
            return f"{parts[0].upper()}{parts[1:]} changed after it was reviewed."
        return self.field(day, "refusal") or ""

    def having(self, *states: DayState) -> list[date]:
        return [day for day in self.days if self.state(day) in states]

    @property
    def due(self) -> list[date]:
        return self.having(DayState.NOT_REVIEWED, DayState.OUT_OF_DATE)

    @cached_property
    def counted(self) -> Bools:
        return np.array([self.state(day) is DayState.REVIEWED for day in self.days], bool)

    @cached_property
    def confirmed(self) -> Bools:
        verdicts = [self.repeatable(day, "verdict") == Verdict.CONFIRMED.value for day in self.days]
        return self.counted & np.array(verdicts, bool)

    @cached_property
    def parts_mwh(self) -> Floats:
        """(days, causes, plants). A plant that was added after the review has no part in it."""
        ids = self.cascade.ids
        parts = np.full((len(self.days), len(Cause), len(ids)), np.nan)
        for row, day in enumerate(self.days):
            if causes := self.repeatable(day, "causes_mwh"):
                parts[row] = [[causes.get(c.value, {}).get(i, 0.0) for i in ids] for c in Cause]
        return parts

    @cached_property
    def saved_mwh(self) -> Floats:
        return np.array([self.repeatable(day, "saved_mwh") for day in self.days], float)

    @cached_property
    def net_mwh(self) -> Floats:
        return np.array([self.repeatable(day, "saved_net_mwh") for day in self.days], float)

    @cached_property
    def produced_mwh(self) -> Floats:
        columns = (self.field(day, "simulated") or {} for day in self.days)
        return np.array([column.get("produced_mwh") for column in columns], float)

    def total(self, values: Floats) -> Floats:
        """Over the days that count; NaN if none does."""
        return values[self.counted].sum(0) + (0 if self.counted.any() else np.nan)

    @property
    def saved_percent(self) -> float:
        produced = float(self.total(self.produced_mwh))
        return 100 * float(self.total(self.saved_mwh)) / produced if produced > 0 else math.nan

    @property
    def period_text(self) -> str:
        return " to ".join(dict.fromkeys(map(day_text, (self.first, self.last))))

    def answer(self) -> str:
        count, share = int(self.counted.sum()), self.saved_percent
        if not count:
            return f"No day has a current review: {self.period_text}."
        amount = energy_text(float(self.total(self.saved_mwh)))
        of_output = "" if math.isnan(share) else f", {share:z.2f} % of what was produced"
        return f"Over {days_text(count)}, the same water could have given {amount} more{of_output}."

    def coverage(self) -> str:
        """What the sum rests on, and what it leaves out."""
        parts = []
        if count := int(self.counted.sum()):
            parts.append(
                "Each day returns the river to the levels it really had, so the days add up. "
                f"Net of extra starts: {energy_text(float(self.total(self.net_mwh)))}. "
                f"Confirmed on {self.confirmed.sum()} of {days_text(count)}."
            )
        if poor := sum(
            self.repeatable(day, "status") == "fallback" for day in self.having(DayState.REVIEWED)
        ):
            parts.append(f"On {days_text(poor)} the search fell back on a poorer schedule.")
        stale = (self.stored[day].changed for day in self.having(DayState.OUT_OF_DATE))
        words = {
            DayState.REFUSED: "that cannot be reviewed",
            DayState.OUT_OF_DATE: f"out of date ({_changes(set().union(*stale))} changed)",
            DayState.NOT_REVIEWED: "not reviewed yet",
        }
        left = [
            f"{days_text(count)} {text}"
            for state, text in words.items()
            if (count := len(self.having(state)))
        ]
        return " ".join([*parts, f"Not counted: {', '.join(left)}."] if left else parts)


def _changes(changed: Collection[str]) -> str:
    return " and ".join(words for part, words in _CHANGES.items() if part in changed)


def days_text(count: int) -> str:
    return f"{count} day{'s' * (count != 1)}"


def trend_fields(trend: Trend) -> dict[str, Any]:
    """With the keys of `reviews --json`."""
    totals = trend.total(trend.parts_mwh)
    keys = ("saved_mwh", "saved_percent", "saved_interval_mwh", "verdict", "causes_mwh")
    return {
        "from": trend.first,
        "to": trend.last,
        "simulated_data": trend.cascade.simulated,
        "saved_mwh": trend.total(trend.saved_mwh),
        "saved_net_mwh": trend.total(trend.net_mwh),
        "saved_percent": trend.saved_percent,
        "causes_mwh": {
            cause.value: dict(zip(trend.cascade.ids, parts, strict=True))
            for cause, parts in zip(Cause, totals, strict=True)
        },
        "days": [
            {"day": day, "status": trend.state(day).value, "reason": trend.reason(day) or None}
            | {key: trend.repeatable(day, key) for key in (*keys, "saved_net_mwh")}
            | {"open_ended_mwh": trend.field(day, "saved_mwh")}
            | {"model_version": trend.field(day, "model_version")}
            for day in trend.days
        ],
    }
