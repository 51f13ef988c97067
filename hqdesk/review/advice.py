"""What an operator could do about the largest parts of a saving."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hqdesk.amounts import METRIC, Wording
from hqdesk.arrays import Floats, runs
from hqdesk.review.causes import Cause, causes_mwh
from hqdesk.review.ex_post import Review
from hqdesk.timeline import local_time

MOST_ADVICE = 5
_LEAST_SHARE = 0.03
_LEAST_HEIGHT_M = 0.01


@dataclass(frozen=True)
class Advice:
    plant: int
    cause: Cause
    gain_mwh: float
    text: str


def advice(review: Review, wording: Wording = METRIC) -> list[Advice]:
    """For the largest parts that an operator can act on, the largest first."""
    parts, least = causes_mwh(review), max(_LEAST_SHARE * review.saved_mwh, 0.05)
    found = [
        each
        for row in range(len(review.simulated.river.cascade.plants))
        for each in _at_plant(review, row, {c: part[row] for c, part in parts.items()}, wording)
        if each.gain_mwh >= least
    ]
    return sorted(found, key=lambda each: -each.gain_mwh)[:MOST_ADVICE]


def _at_plant(
    review: Review, row: int, parts: dict[Cause, Floats], wording: Wording
) -> Iterator[Advice]:
    """At most one sentence each on the spill, a level and the flow."""
    run, best = review.simulated, review.optimized
    name = run.river.cascade.plants[row].label
    # Holding water back lowers the tailwater, and the end state takes that gain back.
    held, loading = parts[Cause.HEAD] + parts[Cause.END_STATE], parts[Cause.LOADING]
    gain, spill = float(held.sum()), parts[Cause.SPILL]
    if spill.sum() > 0:
        span = _best_hours(spill)
        less = wording.flow((run.schedule.spill_m3s - best.schedule.spill_m3s)[row, span].mean())
        text = f"Make room at {name} beforehand, so as to spill {less} less {_when(review, span)}"
        yield Advice(row, Cause.SPILL, float(spill.sum()), text)
    if gain > 0 and (text := _keeping(review, row, gain, wording)):
        yield Advice(row, Cause.HEAD, gain, text)
        gain = 0
    if loading.sum() > max(gain, 0):
        text = _running(review, Cause.LOADING, row, _best_hours(loading), wording)
        yield Advice(row, Cause.LOADING, float(loading.sum()) + max(gain, 0), text)
    elif gain > 0:  # a mean over hours of more flow and of less would hide both
        more = (best.turbine_flow_m3s > run.turbine_flow_m3s)[row, : len(held)]
        span = _best_hours(held * more, held * ~more)
        text = _running(review, Cause.END_STATE, row, span, wording)
        yield Advice(row, Cause.END_STATE, gain + max(float(loading.sum()), 0), text)


def _best_hours(*choices: Floats) -> slice:
    """The unbroken steps that gain most in any one of these. Some step must gain."""
    least = 0.1 * max(gains.max() for gains in choices)
    spans = [(gains, slice(*ends)) for gains in choices for ends in runs(gains > least)]
    return max(spans, key=lambda each: each[0][each[1]].sum())[1]


def _keeping(review: Review, row: int, gain_mwh: float, wording: Wording) -> str:
    """Empty if no level explains the gain, as when water was moved to hours of better yield."""
    run, best, own = review.simulated, review.optimized, slice(review.timeline.steps)
    name = run.river.cascade.plants[row].label
    mwh_per_m = (best.power_mw / np.maximum(best.head_m, 0.1))[row, own] * review.timeline.step_h
    higher = (best.forebay_m - run.forebay_m)[row, 1:][own]
    lower = (run.tailwater_m - best.tailwater_m)[row, own]
    for by, start, end in ((higher, name, "higher"), (lower, f"the tailwater of {name}", "lower")):
        if (mwh_per_m * by).sum() >= gain_mwh / 2:
            span = _best_hours(mwh_per_m * by)
            if (height := by[span].mean()) >= _LEAST_HEIGHT_M:
                return f"Keep {start} about {wording.height(height)} {end} {_when(review, span)}"
    return ""


def _running(review: Review, cause: Cause, row: int, span: slice, wording: Wording) -> str:
    run, best = review.simulated, review.optimized
    name, middle = run.river.cascade.plants[row].label, (span.stop - span.start) // 2
    was, now = (np.sort(each.units_running[row, span])[middle] for each in (run, best))
    old, flow = (each.turbine_flow_m3s[row, span].mean() for each in (run, best))
    when = _when(review, span)
    if not best.units_running[row, span].any():
        return f"Stop {name} {when}"
    if was != now > 0 and not review.loading_inferred[row]:
        units = f"{now:.0f} unit{'s' * int(now != 1)}"
        instead = f"{was:.0f}" if was else "none"
        return f"Run {name} on {units} instead of {instead}, at about {wording.flow(flow)}, {when}"
    if cause is Cause.LOADING and abs(flow - old) < 0.02 * old:
        return f"Keep the units of {name} nearer their best flow {when}"
    return f"Run {name} at about {wording.flow(flow)} instead of {wording.flow(old)} {when}"


def _when(review: Review, span: slice) -> str:
    timeline, zone = review.timeline, review.simulated.river.cascade.zone
    if span.stop - span.start >= 0.9 * timeline.steps:
        return "throughout"
    first, last = (local_time(timeline.edges[edge], zone) for edge in (span.start, span.stop))
    pattern = "%H:%M" if timeline.steps * timeline.step_h <= 25 else "%a %H:%M"
    return f"from {first:{pattern}} to {last:{pattern}}".replace("to 00:00", "to midnight")
