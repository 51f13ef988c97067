"""Where a saving came from."""

from enum import Enum

import numpy as np

from hqdesk.arrays import Floats, finite_mean
from hqdesk.review.ex_post import Review
from hqdesk.timeline import HOUR


class Cause(Enum):
    HEAD = "head"
    LOADING = "unit_loading"
    SPILL = "spill"
    END_STATE = "end_state"
    """Water that was run at another plant's or hour's yield than that at which it is valued."""

    @property
    def label(self) -> str:
        return self.value.replace("_", " ").capitalize()


def causes_mwh(review: Review) -> dict[Cause, Floats]:
    """(plants, steps) for each cause. Together they are the saving."""
    run, best, timeline = review.simulated, review.optimized, review.timeline
    cascade, own = run.river.cascade, slice(timeline.steps)
    triples = zip(run.river.turbines, cascade.unit_rows, run.head_m, strict=True)
    at_old_head = best.power_factor * np.array(
        [t.power_mw(best.schedule.unit_flow_m3s[rows], head).sum(0) for t, rows, head in triples]
    )
    usual = review.plant_yield_mwh_per_m3[:, None] * HOUR
    flow, was_running = run.turbine_flow_m3s, run.turbine_flow_m3s > 0
    old_rate = np.divide(run.power_mw, flow, out=usual + 0 * flow, where=was_running)
    parts = {
        Cause.HEAD: best.power_mw - at_old_head,
        Cause.LOADING: at_old_head - old_rate * best.turbine_flow_m3s,
        Cause.SPILL: usual * (run.schedule.spill_m3s - best.schedule.spill_m3s),
        Cause.END_STATE: (old_rate - usual) * (best.turbine_flow_m3s - flow),
    }
    return {cause: power[:, own] * timeline.step_h for cause, power in parts.items()}


def worth(review: Review) -> float:
    """The saving at the period's mean price; NaN without prices."""
    return review.saved_mwh * float(finite_mean(review.measured.price))
