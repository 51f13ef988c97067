"""Where a saving came from, and what an operator could do about it."""

from dataclasses import dataclass
from enum import Enum

import numpy as np

from hqdesk.amounts import METRIC, Wording
from hqdesk.arrays import Floats, finite_mean, runs
from hqdesk.review.ex_post import Review
from hqdesk.timeline import HOUR, local_time

MOST_ADVICE = 5
_LEAST_SHARE = 0.03


class Cause(Enum):
    HEAD = "head"
    LOADING = "unit_loading"
    SPILL = "spill"
    END_STATE = "end_state"
    """Water that was run at another plant's or hour's yield than that at which it is valued."""

    @property
    def label(self) -> str:
        return self.value.replace("_", " ").capitalize()


@dataclass(frozen=True)
class Advice:
    plant: int
    cause: Cause
    gain_mwh: float
    text: str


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


def advice(review: Review, wording: Wording = METRIC) -> list[Advice]:
    """For the largest parts that an operator can act on, the largest first."""
    parts = causes_mwh(review)
    # Holding water back lowers the tailwater, and the end state takes that gain back.
    parts[Cause.HEAD] += parts.pop(Cause.END_STATE)
    ranked = sorted(
        (
            (float(gains.sum()), cause, row)
            for cause, table in parts.items()
            for row, gains in enumerate(table)
        ),
        key=lambda part: -part[0],
    )
    least = max(_LEAST_SHARE * review.saved_mwh, 0.05)
    return [
        Advice(row, cause, gain, _sentence(review, cause, row, parts[cause][row], wording))
        for gain, cause, row in ranked[:MOST_ADVICE]
        if gain >= least
    ]


def _sentence(review: Review, cause: Cause, row: int, gains: Floats, wording: Wording) -> str:
    """About the unbroken hours that gain most."""
    run, best = review.simulated, review.optimized
    name = run.river.cascade.plants[row].label
    span = slice(*max(runs(gains > 0.1 * gains.max()), key=lambda each: gains[slice(*each)].sum()))
    when = _when(review, span)
    if cause is Cause.SPILL:
        spilt = (run.schedule.spill_m3s - best.schedule.spill_m3s)[row, span].mean()
        return f"Make room at {name} beforehand, so as to spill {wording.flow(spilt)} less {when}"
    if cause is Cause.HEAD:
        higher = (best.forebay_m - run.forebay_m)[row, 1:][span].mean()
        lower = (run.tailwater_m - best.tailwater_m)[row, span].mean()
        if higher >= lower:
            return f"Keep {name} about {wording.height(higher)} higher {when}"
        return f"Keep the tailwater of {name} about {wording.height(lower)} lower {when}"
    was, now = (
        np.sort(each.units_running[row, span])[(span.stop - span.start) // 2]
        for each in (run, best)
    )
    flow, old = (each.turbine_flow_m3s[row, span].mean() for each in (best, run))
    if was != now and not review.loading_inferred[row]:
        units = f"{now:.0f} unit{'s' * int(now != 1)}"
        return f"Run {name} on {units} instead of {was:.0f}, at about {wording.flow(flow)}, {when}"
    if abs(flow - old) < 0.02 * old:
        return f"Keep the units of {name} nearer their best flow {when}"
    return f"Run {name} at about {wording.flow(flow)} instead of {wording.flow(old)} {when}"


def _when(review: Review, span: slice) -> str:
    timeline, zone = review.timeline, review.simulated.river.cascade.zone
    if span.stop - span.start >= 0.9 * timeline.steps:
        return "throughout"
    first, last = (local_time(timeline.edges[edge], zone) for edge in (span.start, span.stop))
    pattern = "%H:%M" if timeline.steps * timeline.step_h <= 25 else "%a %H:%M"
    return f"from {first:{pattern}} to {last:{pattern}}".replace("to 00:00", "to midnight")
