"""A move in the words of an order. It names only what an operator can set."""

from datetime import timedelta

import numpy as np

from hqdesk.core.arrays import Bools
from hqdesk.core.timeline import local_time
from hqdesk.core.units import METRIC, Wording
from hqdesk.review.advice import Advised
from hqdesk.review.ex_post import Review
from hqdesk.review.moves import Leg, Move, Spill

_MOST_UNIT_CHANGES = 3
_NOTICED_M = 0.03


def order_text(review: Review, advised: Advised, wording: Wording = METRIC) -> str:
    """For instance "Run Usva on 1 unit at 150 m³/s from 02:00 to 06:00. Kaamos makes up the power
    (+3.1 to +4.0 MW)", without a full stop."""
    move = advised.move
    name = review.simulated.river.cascade.plants[move.plant].label
    first, *later = (_setting(review, advised, leg, wording) for leg in move.legs)
    verb = "Run" if move.legs[0].units else "Stop"
    text = f"{verb} {name} {first}"
    for leg, setting in zip(move.legs[1:], later, strict=True):
        again = "" if leg.units and move.legs[0].units else "run it " if leg.units else "stop it "
        text += f", then {again}{setting}"
    text += _level(review, advised, wording)
    return text if move.partner == move.plant else f"{text}. {_partner(review, advised)}"


def _setting(review: Review, advised: Advised, leg: Leg, wording: Wording) -> str:
    move, parts = advised.move, []
    if leg.units:
        kept = "the same power" if move.partner == move.plant else "the same flow"
        flow = kept if leg.flow_m3s is None else wording.flow(leg.flow_m3s)
        same = leg is not move.legs[0] and leg.units == move.legs[0].units
        parts.append(f"at {flow}" if same and leg.flow_m3s else f"on {_units(leg.units)} at {flow}")
    was, left = (
        each.schedule.spill_m3s[move.plant, leg.span] for each in (review.simulated, advised.alone)
    )
    if not np.allclose(was, left):
        closed = move.spill is Spill.CLOSED
        parts.append("with no spill" if closed else "(take the added flow from the spill)")
    if leg.stop - leg.first == review.timeline.steps:
        return " ".join([*parts, "throughout"])
    return " ".join([*parts, f"from {_clock(review, leg.first)} to {_clock(review, leg.stop)}"])


def _level(review: Review, advised: Advised, wording: Wording) -> str:
    change = (advised.alone.forebay_m - review.simulated.forebay_m)[advised.move.plant]
    most = float(change[np.abs(change).argmax()])
    if abs(most) < _NOTICED_M:
        return ""
    return f"; its pool is up to {wording.height(abs(most))} {'higher' if most > 0 else 'lower'}"


def _partner_steps(review: Review, advised: Advised) -> Bools:
    """The period's steps in which the partner's flow changes."""
    flows = (
        each.turbine_flow_m3s[advised.move.partner] for each in (review.simulated, advised.alone)
    )
    steps = review.timeline.steps
    return (np.subtract(*flows) != 0)[:steps] | advised.move.during(steps)


def _partner(review: Review, advised: Advised) -> str:
    run, alone, move = review.simulated, advised.alone, advised.move
    row, steps = move.partner, np.flatnonzero(_partner_steps(review, advised))
    more_mw = (alone.power_mw - run.power_mw)[row, steps]
    decimals = int(np.abs(more_mw).max() < 20)
    ends = dict.fromkeys(f"{each:+z.{decimals}f}" for each in (more_mw.min(), more_mw.max()))
    text = f"{run.river.cascade.plants[row].label} makes up the power"
    if len(steps) > move.during(review.timeline.steps).sum():
        text += f" until {_clock(review, int(steps[-1]) + 1)}"
    text += f" ({' to '.join(ends).replace('-', '−')} MW)"
    return text + _partner_units(review, move, steps, alone.units_running[row, steps].astype(int))


def _partner_units(review: Review, move: Move, steps: np.ndarray, units: np.ndarray) -> str:
    """Empty if they stay, or if the records do not say which ran."""
    was = review.simulated.units_running[move.partner, steps]
    if review.loading_inferred[move.partner] or (units == was).all():
        return ""
    changes = np.flatnonzero(np.diff(units)) + 1
    if len(changes) > _MOST_UNIT_CHANGES:
        return f" on {units.min()} to {units.max()} units, as the schedule shows"
    later = (f", from {_clock(review, int(steps[n]))} on {units[n] or 'none'}" for n in changes)
    return f" on {_units(int(units[0]))}{''.join(later)}"


def _units(count: int) -> str:
    return f"{count or 'no'} unit{'s' * (count != 1)}"


def _clock(review: Review, edge: int) -> str:
    timeline = review.timeline
    moment = local_time(timeline.edges[edge], review.simulated.river.cascade.zone)
    hours = timeline.steps * timeline.step_h
    text = f"{moment:%H:%M}"
    if edge == timeline.steps and text == "00:00":
        moment, text = moment - timedelta(minutes=1), "24:00"
    elif moment.replace(fold=0).utcoffset() != moment.replace(fold=1).utcoffset():
        text += f" {moment:%Z}"  # the clock shows this time twice
    if hours <= 25:
        return text
    return f"{moment:%a} {text}" if hours <= 7 * 24 else f"{moment:%a} {moment.day} {text}"
