"""What the page asks for and what it gets back: plain values, ready to be shown."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import TYPE_CHECKING

from hqdesk.core.arrays import Floats, Ints
from hqdesk.core.timeline import day_text

from ...units import Units

if TYPE_CHECKING:
    from hqdesk.review.ex_post import Account
    from hqdesk.review.model_check import ModelCheck
    from hqdesk.review.results import DayReview
    from hqdesk.review.text import ComparisonRow

AS_RUN = "As run"


@dataclass(frozen=True)
class FindingsRequest:
    day: date
    days: int

    @property
    def hours(self) -> int | None:
        """None for one local day, which may have 23 or 25 of them."""
        return None if self.days == 1 else 24 * self.days

    @property
    def last_day(self) -> date:
        return self.day + timedelta(days=self.days - 1)

    @property
    def text(self) -> str:
        first = day_text(self.day)
        return first if self.days == 1 else f"{first} to {day_text(self.last_day)}"


@dataclass(frozen=True)
class Coverage:
    """The local days that the history covers. The last one is measured to its end."""

    first: date
    last: date

    def latest_start(self, days: int) -> date:
        return max(self.last - timedelta(days=days - 1), self.first)


@dataclass(frozen=True, eq=False)
class OperationFindings:
    """One way to run the river: (plants, steps), and levels at the steps' edges."""

    turbine_flow_m3s: Floats
    spill_m3s: Floats
    forebay_m: Floats
    units_running: Floats
    buffer_h: Floats
    """At the ends of the period's steps."""
    account: "Account"


@dataclass(frozen=True, eq=False)
class Schedules:
    """The period, and then as many of the following hours as have been measured."""

    edges: Ints
    steps: int
    """Those of the period."""
    simulated: OperationFindings
    optimized: OperationFindings
    min_level_m: Floats
    max_level_m: Floats
    least_buffer_h: Floats
    """(plants,)"""
    head_gain_m: Floats
    """Optimized minus as run, as a mean over the period, (plants,)."""
    end_level_gain_m: Floats


@dataclass(frozen=True)
class AdviceWords:
    orders: list[str]
    summary: str
    afterwords: list[str]


@dataclass(frozen=True, eq=False)
class Findings:
    request: FindingsRequest
    coverage: Coverage | None
    subject: str
    """The river and the period, for the names of exported files."""
    answer: str
    verdict: str
    against_plan: str
    """Empty where no plan was in force."""
    caveats: list[str]
    basis: str
    """The data and the calibration that the figures are based on."""
    saved_mwh: float
    saved_percent: float
    net_mwh: float
    buffers: list[str]
    """The shortest as run, and optimized."""
    energy: "list[ComparisonRow]"
    risk: "list[ComparisonRow]"
    advice: dict[Units, AdviceWords]
    schedules: Schedules
    model_check: "ModelCheck"
    result: "DayReview"


@dataclass(frozen=True)
class Refusal:
    """Why there is no review. Without `coverage`, nothing has been measured."""

    request: FindingsRequest
    coverage: Coverage | None
    reason: str
