"""A workspace's standing habits over the last month and the last year."""

import math
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from hqdesk.calibration.workflow import current_calibration
from hqdesk.core.arrays import finite_mean
from hqdesk.core.progress import SILENT, Progress
from hqdesk.core.timeline import Timeline
from hqdesk.core.units import METRIC, Wording
from hqdesk.network.cascade import Cascade
from hqdesk.review.habits.finding import find_habits, habit_text
from hqdesk.review.habits.habit import LEAST_DAYS, Habit, RecordedDays
from hqdesk.review.text import figure_text
from hqdesk.review.workflow import buffer_rule
from hqdesk.simulation.buffer import CAP_H, buffer_text
from hqdesk.simulation.river import RiverModel
from hqdesk.storage.measurements import currency, load_records, measured_period
from hqdesk.storage.workspace import Workspace

SPANS_DAYS = (30, 365)
CAVEAT = (
    "Each keeps the limits and the suitable buffers, and their gains do not add up. If a rule that "
    "HQ Desk does not know is the reason for one, enter it in the river's description."
)


@dataclass(frozen=True)
class Habits:
    """Of one span of days."""

    cascade: Cascade
    first: date
    last: date
    found: list[Habit]
    price: float
    """The span's mean; NaN without prices."""
    currency: str

    @property
    def days(self) -> int:
        return (self.last - self.first).days + 1

    @property
    def title(self) -> str:
        return f"Last {self.days} day{'s' * (self.days != 1)}"

    @property
    def empty_text(self) -> str:
        if self.days < LEAST_DAYS:
            return f"Habits need at least {LEAST_DAYS} days of measurements."
        return "No habit that is worth changing was found."

    def worth_text(self, habit: Habit) -> str:
        """For a year, to two figures: it is an estimate."""
        text = f"{figure_text(_rounded(habit.yearly_mwh))} MWh"
        if math.isnan(self.price):
            return text
        return f"{text} ({figure_text(_rounded(habit.yearly_mwh * self.price))} {self.currency})"

    def text(self, habit: Habit, wording: Wording = METRIC) -> str:
        cost = "It would cost no buffer."
        if habit.buffer_h and len(set(ends := [*map(buffer_text, habit.buffer_h)])) > 1:
            cost = f"A usual day's shortest buffer would fall from {ends[0]} to {ends[1]}."
        worth = f"Changing it is worth about {self.worth_text(habit)} a year."
        return f"{habit_text(self.cascade, habit, wording)} {worth} {cost}"


def _rounded(value: float) -> float:
    return float(f"{value:.2g}")


def standing_habits(workspace: Workspace, last: date, progress: Progress = SILENT) -> list[Habits]:
    """Over each of `SPANS_DAYS` up to that day, as far as the history reaches."""
    cascade = workspace.cascade
    spans = [measured_period(workspace, last - timedelta(days - 1), last) for days in SPANS_DAYS]
    river = RiverModel.of(cascade, current_calibration(workspace, progress).plants, cascade.step_s)
    whole = Timeline.of_days(*spans[-1], cascade.zone, cascade.step_s)
    progress.report(0.1, "Looking for habits")
    records = load_records(workspace, whole.part(0, whole.steps + whole.steps_in(CAP_H)))
    rule, found = buffer_rule(workspace), []
    for number, span in enumerate(dict.fromkeys(spans)):
        period = Timeline.of_days(*span, cascade.zone, cascade.step_s)
        own = records.part(whole.steps - period.steps, records.timeline.steps)
        habits = find_habits(
            RecordedDays(river, own, period), rule, progress.part(*((0.4, 0.5), (0.5, 1))[number])
        )
        price = float(finite_mean(own.price[: period.steps]))
        found.append(Habits(cascade, *span, habits, price, currency(workspace)))
    return found


def habit_fields(spans: list[Habits]) -> list[dict[str, Any]]:
    """With the keys of `habits` in `reviews --json`."""
    return [
        {
            "from": span.first,
            "to": span.last,
            "plant": span.cascade.ids[habit.plant],
            "kind": habit.kind.value,
            "when": habit.when.value,
            "days": habit.days,
            "known_days": habit.known_days,
            "amount": habit.amount,
            "amount_unit": "m" if habit.buffer_h else "m3/s",
            "yearly_mwh": habit.yearly_mwh,
            "yearly_worth": habit.yearly_mwh * span.price,
            "buffer_h": habit.buffer_h,
            "message": span.text(habit),
        }
        for span in spans
        for habit in span.found
    ]
