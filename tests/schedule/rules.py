"""What every optimized schedule must hold to, checked on the two outcomes alone."""

import numpy as np

from hqdesk.schedule.request import Aim, Ending

OF_WATER = ("level_high", "level_low", "outflow_low", "outflow_high", "flow_change", "level_change")


def plant_hours_under(outcome, low_h):
    return (outcome.buffer_h[:, 1:] < low_h[:, None]).sum() * outcome.plan.timeline.step_h


def broken_rules(result):
    """The names of the rules that a result breaks."""
    request, given, found = result.request, result.given, result.outcome
    was, now, plan = given.simulation, found.simulation, given.plan
    low_h = np.array([request.usual_buffer_h.get(name, 0) for name in was.river.cascade.ids])
    had = {(each.kind, each.plant) for each in given.breaches}
    bottom = np.minimum(plan.min_level_m, was.forebay_m[:, :1])
    overdrawn = np.flatnonzero((was.forebay_m[:, 1:] < bottom).any(1))
    had |= {("outflow_low", row) for row in overdrawn}  # it kept that with water it did not have
    sound = not any(kind in (*OF_WATER, "reserve", "unit_unavailable") for kind, _ in had)
    new = {(each.kind, each.plant) for each in found.breaches if each.kind[:5] != "load_"} - had
    broken = {f"new {kind}" for kind, _ in new}

    begun = plan.steps_begun(request.now)
    fixed = plan.locked | (np.arange(plan.timeline.steps) < begun)
    if (now.outflow_m3s != was.outflow_m3s)[fixed].any():
        broken.add("rewrites a locked step")
    if not sound:
        return broken
    shorter = plant_hours_under(found, low_h) > plant_hours_under(given, low_h)
    if shorter and request.ending is not Ending.START:  # a level asked for goes first
        broken.add("buffer")
    if request.aim is Aim.LOAD:
        return broken
    full = (now.forebay_m[:, 1:] > plan.max_level_m - 0.01) | (
        found.buffer_h[:, 1:] < 1.03 * low_h[:, None]
    )
    excused = full & (plan.price < 0) & (request.aim is Aim.REVENUE)
    more = (found.plan.spill_m3s * ~excused).sum() - 1.001 * plan.spill_m3s.sum()
    if more > 0.5 and request.ending is not Ending.START:  # which may take spill to get back
        broken.add("spill")
    lower = (now.forebay_m[:, -1] < was.forebay_m[:, -1] - 0.005).any()
    if lower and request.ending is Ending.NO_LOWER and request.water_value is None:
        broken.add("drawdown")
    if request.aim is Aim.LEAST_WATER and request.ending is not Ending.START and result.misses:
        broken.add("production")
    return broken
