"""The schedule that the edited one is compared with, and how the two line up in time."""

from dataclasses import dataclass, replace
from zoneinfo import ZoneInfo

import numpy as np

from hqdesk.core.arrays import Bools, Floats
from hqdesk.core.timeline import Timeline
from hqdesk.network.cascade import Cascade
from hqdesk.scheduling.edits import adopted
from hqdesk.scheduling.optimized import Optimized
from hqdesk.scheduling.outcome import Outcome
from hqdesk.scheduling.plan import Plan
from hqdesk.scheduling.text import dangers, optimized_headline

from ...theme import Role
from ...units import Units, number_text
from .words import period_text


@dataclass(frozen=True)
class ComparisonSchedule:
    name: str
    outcome: Outcome
    optimized: Optimized | None = None
    basis: Plan | None = None
    """The plan that was optimized."""

    @property
    def role(self) -> Role:
        return Role.OPTIMIZED if self.optimized else Role.OTHER

    @property
    def label(self) -> str:
        return "Optimized" if self.optimized else "Compared"

    @property
    def timeline(self) -> Timeline:
        return self.outcome.plan.timeline

    def is_adopted(self, plan: Plan) -> bool:
        return plan.same_as(self.outcome.plan)

    def is_stale(self, plan: Plan) -> bool:
        if self.basis is None or plan is self.basis:
            return False
        return not plan.same_as(self.basis) and not self.is_adopted(plan)

    def adopted_by(self, mine: Outcome, cells: Bools | None, now: float) -> Plan:
        """The steps that have begun stay. The whole of an optimized schedule brings its aim."""
        plan, other = mine.plan, self.outcome.plan
        ahead = np.arange(plan.timeline.steps) >= plan.steps_begun(now)
        plan = adopted(
            plan, other, mine.simulation.river, ahead if cells is None else ahead & cells
        )
        if self.optimized is None or cells is not None:
            return plan
        assumed = plan.terms.load_assumed and other.terms.load_assumed
        plan = replace(plan, load_mw=other.load_mw) if assumed else plan
        return plan.with_terms(request=other.terms.request)

    def edges_beside(self, mine: Timeline) -> Floats:
        """At its own times, or from the same start if the two have no time in common."""
        theirs = self.timeline
        apart = theirs.end <= mine.start or mine.end <= theirs.start
        return (theirs.edges + (mine.start - theirs.start) * apart).astype(float)

    def on_steps(self, values: Floats, mine: Timeline, at_edges: bool = False) -> Floats:
        """One of its series on the other's steps; NaN where it does not reach."""
        if mine == self.timeline:
            return values
        edges = self.edges_beside(mine)
        if at_edges:
            return np.interp(mine.edges[1:], edges[1:], values, left=np.nan, right=np.nan)
        known = np.isfinite(values)
        total, share = (
            np.diff(np.interp(mine.edges, edges, np.append(0, np.cumsum(each))))
            * (self.timeline.step_s / mine.step_s)
            for each in (np.where(known, values, 0), known)
        )
        return np.where(share > 1 - 1e-6, total, np.nan)

    def period_caveat(self, mine: Timeline, zone: ZoneInfo) -> str:
        theirs = self.timeline
        if theirs == mine:
            return ""
        if (theirs.start, theirs.end) == (mine.start, mine.end):
            return f"Its steps differ ({theirs.step_s // 60} min), so it cannot be adopted."
        moved = self.edges_beside(mine)[0] != theirs.start
        return f"The periods differ: it covers {period_text(theirs, zone)}. " + (
            "It is drawn from this schedule's start, and each total is over its own period."
            if moved
            else "Each total is over its own period."
        )

    def unmet(self, cascade: Cascade, units: Units) -> list[str]:
        """What the optimizer could not meet, apart from limits."""
        unmet_targets = self.optimized.unmet_targets if self.optimized else ()
        return [unmet.text(cascade, units.wording) for unmet in unmet_targets]

    def verdict(self, mine: Outcome, low_ends_h: Floats, currency: str, units: Units) -> str:
        ours, theirs = mine.figures, self.outcome.figures
        if (self.timeline.start, self.timeline.end) != (
            mine.plan.timeline.start,
            mine.plan.timeline.end,
        ):
            return "The two schedules cover different periods, so their totals do not compare."
        if self.is_stale(mine.plan):
            return "The optimized schedule is out of date: this one has been edited since."
        if self.optimized is not None:
            return f"Optimized: {optimized_headline(self.optimized, currency, units.wording)}"
        found = dangers(self.outcome, low_ends_h, units.wording)
        gain = f"Gets {_more(theirs.total_mwh - ours.total_mwh, ' MWh')} from the water."
        return f"Compared: {' '.join([*found, gain])}"


def _more(amount: float, unit: str = "") -> str:
    if not np.isfinite(amount) or round(amount) == 0:
        return "as much"
    return f"{number_text(abs(amount))}{unit} {'more' if amount > 0 else 'less'}"
