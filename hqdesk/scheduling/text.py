"""What a plan does, in sentences: a danger before a gain."""

from dataclasses import dataclass

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.core.timeline import local_time
from hqdesk.core.units import METRIC, Wording
from hqdesk.scheduling.optimized import Optimized
from hqdesk.scheduling.outcome import Outcome
from hqdesk.scheduling.request import Objective, TerminalCondition
from hqdesk.scheduling.stress import Stress
from hqdesk.scheduling.violations import violation_text
from hqdesk.simulation.buffer import buffer_text
from hqdesk.simulation.hydropeaking_text import plant_names

_SOME_SPILL_M3 = 100.0
_LOWER_M = 0.01
_UNSEEN = 0.8
_STATUS = {
    "stopped": "The search was stopped early: this is the best safe schedule found by then.",
    "fallback": "The best schedule found failed in the simulator, so this is a poorer one.",
}


@dataclass(frozen=True)
class Shortest:
    """A buffer, with its plant and its edge of the timeline."""

    hours: float
    plant: int
    edge: int

    @classmethod
    def of(cls, buffer_h: Floats, beside_h: Floats | None = None) -> "Shortest":
        """The shortest, or the one that is the smallest share of its plant's `beside_h`."""
        share = buffer_h if beside_h is None else (buffer_h + 1e-6) / (beside_h[:, None] + 1e-12)
        plant, edge = divmod(int(share.argmin()), share.shape[1])
        return cls(float(buffer_h[plant, edge]), plant, edge)

    def text(self, outcome: Outcome) -> str:
        cascade = outcome.simulation.river.cascade
        moment = local_time(outcome.plan.timeline.edges[self.edge], cascade.zone)
        where = f"{cascade.plants[self.plant].label}, {moment:%a} {moment.day} {moment:%H:%M}"
        return f"{buffer_text(self.hours)} at {where}"


def hours_under_range(outcome: Outcome, usual_buffer_h: Floats) -> float:
    """Summed over the plants."""
    under = outcome.buffer_h[:, 1:] < usual_buffer_h[:, None]
    return float(under.sum()) * outcome.plan.timeline.step_h


def dangers(outcome: Outcome, usual_buffer_h: Floats, wording: Wording = METRIC) -> list[str]:
    """The worst violation, or else a buffer under its range; and any spill."""
    cascade, plan, found = outcome.simulation.river.cascade, outcome.plan, []
    if outcome.violations:
        more = len(outcome.violations) - 1
        others = f", and {more:,} more violation{'s' * (more > 1)}" * (more > 0)
        found.append(
            f"{violation_text(outcome.violations[0], cascade, plan.timeline, wording)}{others}."
        )
    elif hours_under_range(outcome, usual_buffer_h):
        worst = Shortest.of(outcome.buffer_h, usual_buffer_h)
        found.append(f"A buffer is under its range: {worst.text(outcome)}.")
    spilled = plan.spill_m3s.sum(1) * plan.timeline.step_s
    if rows := [row for row in np.argsort(-spilled).tolist() if spilled[row] > _SOME_SPILL_M3]:
        where = plant_names(cascade, rows) if len(rows) < 3 else f"{len(rows)} plants"
        found.append(f"Spills {wording.volume(spilled.sum())} at {where}.")
    return found


def headline(outcome: Outcome, usual_buffer_h: Floats, wording: Wording = METRIC) -> str:
    targets = " and hydropeaking target" * outcome.plan.terms.keeps_peaking
    kept = [f"Keeps every limit{targets}."] * _is_sound(outcome, usual_buffer_h)
    return " ".join(dangers(outcome, usual_buffer_h, wording) + kept)


def optimized_headline(result: Optimized, currency: str = "", wording: Wording = METRIC) -> str:
    outcome, cascade = result.outcome, result.given.simulation.river.cascade
    usual = np.array([result.request.usual_buffer_h.get(name, 0.0) for name in cascade.ids])
    found = dangers(outcome, usual, wording)
    for unmet in result.unmet_targets[:1]:
        found.insert(bool(outcome.violations), f"{unmet.text(cascade, wording)}.")
    if _is_sound(outcome, usual) and not result.unmet_targets:
        load = " and meets the load" * (result.request.objective is Objective.LOAD)
        found.append(f"Keeps every limit{load}.")
    return " ".join([*found, _gain_text(result, f" {currency}".rstrip(), wording)])


def _is_sound(outcome: Outcome, usual_buffer_h: Floats) -> bool:
    return not (outcome.violations or hours_under_range(outcome, usual_buffer_h))


def _gain_text(result: Optimized, money: str, wording: Wording) -> str:
    """With how much of it is water left."""
    gain, left = result.gain, result.water_left_mwh
    if result.outcome.plan.same_flows_as(result.given.plan):
        return "Nothing is changed."
    for_revenue = result.request.objective is Objective.REVENUE
    decimals = int(abs(gain) < 100 and not for_revenue)

    def signed(value: float) -> str:
        return wording.number(value, decimals, True)

    total = f"{'Gains' if gain >= 0 else 'Costs'} {wording.number(abs(gain), decimals, False)}"
    if for_revenue:
        worth = result.water_value * left
        water = f"water left {signed(worth)} ({signed(left)} MWh)"
        return f"{total}{money}: revenue {signed(gain - worth)}, {water}."
    if abs(gain - left) < max(0.05, 0.02 * abs(gain)):
        return f"{total} MWh{', all as water left in the river' if gain >= 0 else ' of water'}."
    return f"{total} MWh: production {signed(gain - left)}, water left {signed(left)}."


def _drawn_down_m(result: Optimized) -> Floats:
    """(plants,): how much lower each reservoir ends, unless the given plan ends it overflowing."""
    was = result.given.simulation.forebay_m[:, -1]
    lower = np.maximum(was - result.outcome.simulation.forebay_m[:, -1], 0)
    return lower * (was <= result.given.plan.max_level_m[:, -1])


def _below_calibrated_range(result: Optimized) -> list[int]:
    was, now = result.given.simulation, result.outcome.simulation
    return [
        row
        for row, model in enumerate(now.river.models)
        if model.calibrated_range is not None
        and not result.given.plan.min_outflow_m3s[row].any()
        and now.outflow_m3s[row].min()
        < _UNSEEN * min(model.calibrated_range.min_turbine_flow_m3s, was.outflow_m3s[row].min())
    ]


def caveats(result: Optimized, currency: str = "", wording: Wording = METRIC) -> list[str]:
    notes = [_STATUS[result.status]] if result.status in _STATUS else []
    request, cascade = result.request, result.given.simulation.river.cascade
    lower = _drawn_down_m(result)
    if (
        request.terminal_condition in (TerminalCondition.NO_LOWER, TerminalCondition.VALUE)
        and lower.max() > _LOWER_M
    ):
        count, name = int((lower > _LOWER_M).sum()) - 1, cascade.plants[lower.argmax()].label
        others = f", and {count} other{'s' * (count > 1)} lower too" * (count > 0)
        notes.append(f"{name} ends {wording.height(lower.max())} lower than it did{others}.")
    if rows := _below_calibrated_range(result):
        notes.append(
            f"It runs {plant_names(cascade, rows)} on less water than the records have ever shown. "
            "If the river needs a least outflow there, enter it under Limits."
        )
    if begun := result.given.plan.steps_begun(request.now):
        until = local_time(result.given.plan.timeline.edges[begun], cascade.zone)
        notes.append(f"The schedule is under way, so nothing changes before {until:%H:%M}.")
    cost, unit, decimals = result.buffer_cost_mwh, " MWh", 1
    if request.objective is Objective.REVENUE:
        unit, decimals = f" {currency}".rstrip(), 0
        value = wording.number(result.water_value, 2, False)
        notes.append(f"Water left counts at {value}{unit} per MWh.")
    if cost is not None:
        amount = wording.number(cost * result.prices.usual, decimals, False)
        notes.append(f"The buffers cost {amount}{unit}.")
    return notes


def risk_text(outcome: Outcome, stress: Stress | None) -> str:
    """The shortest buffer, and the stress test's chance for the inflows as expected."""
    text = f"Shortest buffer: {Shortest.of(outcome.buffer_h).text(outcome)}."
    if stress is None:
        return text
    plant, chance = stress.likeliest
    if plant is None:
        return f"{text} The history is too short to give a chance of passing a limit."
    where = f" at {outcome.simulation.river.cascade.plants[plant].label}" * (chance > 0)
    share = "under 1" if chance < 0.01 else f"{100 * chance:.0f}"
    return f"{text} Chance of passing a level limit if nobody acts: {share} %{where}."
