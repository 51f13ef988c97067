"""A reviewed period's saving, split into what the plan left and what departing from it cost."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from hqdesk.monitoring.plan_in_force import in_force, planned_between
from hqdesk.review.judging import Scored
from hqdesk.simulation.simulator import Schedule
from hqdesk.simulation.violations import NOTICED, excesses
from hqdesk.storage.workspace import Workspace

_LEVEL_NOTICED_M = 100 * NOTICED["level_high"]
_SAME_PRODUCTION = 0.005


@dataclass(frozen=True)
class AgainstPlan:
    plans: tuple[str, ...]
    """Each as "Night, version 2"."""
    hours: float
    """For which one was in force."""
    plan_left_mwh: float
    """Hindsight less the plan. With the next, it adds up to the saving."""
    departure_mwh: float
    """The plan less what was run. Below zero if the operators did better than the plan."""
    production_off_percent: float
    """What the plan would have produced more than was run."""
    level_excess_m: float
    """How much further than as run the plan would have passed a limit, on the real inflows."""
    throughout: bool
    """Otherwise `plan_left_mwh` includes what was left in the hours without a plan."""

    def fields(self) -> dict[str, Any]:
        return {
            "plans": self.plans,
            "hours": self.hours,
            "plan_left_mwh": self.plan_left_mwh,
            "departure_mwh": self.departure_mwh,
            "production_off_percent": self.production_off_percent,
            "level_excess_m": self.level_excess_m,
        }

    def text(self) -> str:
        verb = "cost" if self.departure_mwh >= 0 else "gained"
        named = self.plans[0] if len(self.plans) == 1 else f"{len(self.plans)} in turn"
        who = "the plan" if self.throughout else "the plan and the other hours"
        left = f"left {self.plan_left_mwh:z,.0f} MWh to save"
        if round(self.plan_left_mwh) < 0:
            left = f"kept {-self.plan_left_mwh:,.0f} MWh more than hindsight"
        text = (
            f"Against the plan ({named}; in force for {self.hours:g} h): {who} {left}, "
            f"and departing from it {verb} {abs(self.departure_mwh):,.0f} MWh."
        )
        if abs(self.production_off_percent) > 100 * _SAME_PRODUCTION:
            side = "more" if self.production_off_percent > 0 else "less"
            off = abs(self.production_off_percent)
            text += f" The plan would have produced {off:.1f} % {side} than was run."
        if self.level_excess_m > _LEVEL_NOTICED_M:
            text += " Followed exactly, the plan would have passed a level limit."
        return text


def against_plan(workspace: Workspace, best: Scored) -> AgainstPlan | None:
    """The plans in force are replayed on the real inflows. Without one, a step stays as run."""
    review, cascade = best.review, workspace.cascade
    run, period = review.simulated, review.timeline
    planned = planned_between(cascade, workspace.documents, period.start, period.end)
    if planned is None:
        return None
    quarters, replayed = planned.timeline, []
    count = period.step_s // quarters.step_s
    for plan, real in (
        (planned.expected.unit_flow_m3s, run.schedule.unit_flow_m3s),
        (planned.expected.spill_m3s, run.schedule.spill_m3s),
    ):
        fine = np.where(np.isnan(plan), real[:, : period.steps].repeat(count, 1), plan)
        replayed.append(np.hstack([planned.means(fine, period), real[:, period.steps :]]))
    now = review.with_schedule(Schedule(*replayed)).optimized
    departure = review.gain_mwh(now)
    passed = (excesses(now)[kind] - excesses(run)[kind] for kind in ("level_high", "level_low"))
    found = filter(None, (in_force(planned.recorded, t) for t in planned.starts.tolist()))
    produced = now.power_mw[:, : period.steps].sum() * period.step_h
    return AgainstPlan(
        tuple(dict.fromkeys(each.label for each in found)),
        float(np.isfinite(planned.expected.load_mw).sum() * quarters.step_h),
        best.saved_mwh - departure,
        departure,
        float(np.nan_to_num(review.percent(produced - review.produced_mwh))),
        max(float(each[:, : period.steps].max(initial=0)) for each in passed),
        bool(np.isfinite(planned.expected.load_mw).all()),
    )
