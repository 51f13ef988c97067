"""A review in words and as a table, the same in the window and on the command line."""

import math
from dataclasses import dataclass

import numpy as np

from hqdesk.core.arrays import finite_mean
from hqdesk.core.units import METRIC, Wording
from hqdesk.review.assessment import NOTICED_M, Assessment
from hqdesk.review.ex_post import Review
from hqdesk.review.judging import Judged, Scored
from hqdesk.review.orders import order_text
from hqdesk.simulation.hydropeaking import simulated_peaking
from hqdesk.simulation.replay import LONGEST_GAP_H
from hqdesk.simulation.violations import KINDS

_NOTHING_MWH = 0.05
FAIRNESS = (
    "Hindsight keeps each buffer in its suitable range, or as long as it really was, and the "
    "hydropeaking targets that were kept. Times with a short buffer and flow changes are summed "
    "over the plants."
)


@dataclass(frozen=True)
class ComparisonRow:
    """A row of the comparison. Both columns are NaN in a row that only has a difference."""

    label: str
    unit: str
    """"MWh", "m3", "m3/s", "h", or empty for a count."""
    as_run: float
    optimized: float
    difference: float
    is_total: bool = False


def answer(best: Scored) -> str:
    saved, share = best.saved_mwh, best.saved_percent
    if saved < _NOTHING_MWH <= best.review.saved_mwh:
        return "Hindsight found no saving that holds in other models of the river."
    if saved < _NOTHING_MWH:
        if best.status == "fallback":
            return "The search for a better schedule failed, so the saving is not known."
        return "Hindsight found no way to produce the same from less water."
    if math.isnan(share):
        return f"With hindsight, {energy_text(saved)} more could have been left in the river."
    return (
        f"With hindsight, the same production would have left {energy_text(saved)} more in the "
        f"river, {share:.2f} % of what was produced."
    )


def verdict(found: Assessment) -> str:
    heading = found.verdict.value.capitalize()
    if found.interval_mwh is None:
        return f"{heading}: {found.reason}."
    low, high = map(figure_text, found.interval_mwh)
    return f"{heading}: the 90 % interval is {low} to {high} MWh, and {found.reason}."


def qualifications(judged: Judged) -> list[str]:
    """How the search ended if not well, the bound, and the split against the plan in force."""
    notes = []
    if judged.best.status == "fallback":
        notes.append(
            "The best schedule found failed its check in the simulator, and a poorer one is shown: "
            "more could probably have been saved."
        )
    if (
        judged.repeatable
        and judged.repeatable.saved_mwh > 1.2 * judged.best.saved_mwh + _NOTHING_MWH
    ):
        more = energy_text(judged.repeatable.saved_mwh)  # as when no pool has room for saved water
        notes.append(f"With more production instead, the same water could have given {more} more.")
    if not math.isnan(judged.bound_mwh):
        notes.append(f"Upper bound on the saving: {energy_text(judged.bound_mwh)}.")
    return notes + ([judged.plan.text()] if judged.plan else [])


def orders(judged: Judged, wording: Wording = METRIC) -> list[str]:
    """Each move with what it gains by itself."""
    return [
        f"{order_text(judged.best.review, each, wording)}. Gains {energy_text(each.gain_mwh)}."
        for each in (judged.advice.moves if judged.advice else ())
    ]


def advice_summary(judged: Judged) -> str:
    advice, together = judged.advice, judged.advised
    if not (advice and advice.moves and together):
        if judged.best.saved_mwh < _NOTHING_MWH:
            return "There is nothing to change."
        return "No simple move gains enough: the saving needs many small changes at once."
    subject = "This move gains" if len(advice.moves) == 1 else "Together these moves gain"
    text = f"{subject} {energy_text(advice.gain_mwh)} in the simulator"
    if (cost := together.review.extra_start_cost_mwh(advice.together)) >= _NOTHING_MWH:
        text += f" ({figure_text(advice.gain_mwh - cost)} net of extra starts)"
    if together.assessment.is_scored:
        text += f", and {energy_text(together.saved_mwh)} in other models of the river"
    return f"{text}."


def afterwords(judged: Judged, currency: str, wording: Wording = METRIC) -> list[str]:
    """What to bear in mind before acting on the advice."""
    notes = []
    if judged.advice and judged.advice.moves and judged.advised:
        review, moves = judged.advised.review, [each.move for each in judged.advice.moves]
        hours = float(review.buffer_h(review.optimized).min())
        shortest = f"{60 * hours:.0f} min" if hours < 2 else f"{hours:.1f} h"
        notes.append(
            "Each move keeps the limits and buffers by itself, and so do all together: "
            f"their shortest buffer is {shortest}."
        )
        busy = np.zeros(review.simulated.outflow_m3s.shape, int)
        for move in moves:
            busy[move.partner] += move.during(len(busy.T))
        if busy.max() > 1:
            notes.append("Where moves share a partner, take its power and units from the schedule.")
        if (share := judged.advised.assessment.breaking_share) > 0:
            notes.append(
                f"In {100 * share:.0f} % of the other models, a level then passes its limit by "
                f"over {wording.height(NOTICED_M)}."
            )
    if not math.isnan(amount := worth(judged.best)):
        notes.append(
            f"At this period's mean price the whole saving is worth {figure_text(amount)} "
            f"{currency}. "
            "Efficiency is only one part of market value."
        )
    return notes


def worth(best: Scored) -> float:
    """The saving at the period's mean price; NaN without prices."""
    return best.saved_mwh * float(finite_mean(best.review.measured.price))


def energy_text(energy_mwh: float) -> str:
    return f"{figure_text(energy_mwh)} MWh"


def figure_text(value: float) -> str:
    text = f"{value:z,.{1 if abs(value) < 10 else 0}f}"
    return text.replace(",", "\N{NARROW NO-BREAK SPACE}").replace("-", "−")


def energy_lines(judged: Judged) -> list[ComparisonRow]:
    """The first three differences add up to the saving.

    What is left in the river is counted from the end state as run, or the lakes' contents would
    bury the saving.
    """
    best, review, returned = judged.best, judged.best.review, judged.repeatable
    run, new = review.account(review.simulated), best.account

    def only(label: str, difference: float, is_total: bool = False) -> ComparisonRow:
        return ComparisonRow(label, "MWh", math.nan, math.nan, difference, is_total)

    return [
        _both("Energy produced", "MWh", run.produced_mwh, new.produced_mwh),
        only("Left in reservoirs", new.left_in_reservoirs_mwh - run.left_in_reservoirs_mwh),
        only("Left flowing", new.left_flowing_mwh - run.left_flowing_mwh),
        only("Saving", best.saved_mwh, True),
        only("Net of extra starts", best.net_mwh, True),
        *([only("With levels returned", returned.saved_mwh)] if returned else []),
        _both("Strategic release", "m3", run.strategic_release_m3, new.strategic_release_m3),
        _both("Spill", "m3", run.spill_m3, new.spill_m3),
    ]


def risk_lines(review: Review) -> list[ComparisonRow]:
    """What a saving could have been bought with."""
    run, new = review.account(review.simulated), review.account(review.optimized)
    missed = (
        len(simulated_peaking(s, review.timeline.steps).missed())
        for s in (review.simulated, review.optimized)
    )
    has_targets = any(plant.hydropeaking.given for plant in review.simulated.river.cascade.plants)
    return [
        _both("Shortest buffer", "h", run.shortest_buffer_h, new.shortest_buffer_h),
        _both("Time with a short buffer", "h", run.under_range_h, new.under_range_h),
        _both("Flow changes", "m3/s", run.flow_changes_m3s, new.flow_changes_m3s),
        _both("Unit starts", "", run.starts, new.starts),
        _both("Starts in the hours after", "", run.starts_after, new.starts_after),
        *([_both("Hydropeaking misses", "", *missed)] if has_targets else []),
    ]


def _both(label: str, unit: str, as_run: float, optimized: float) -> ComparisonRow:
    return ComparisonRow(label, unit, as_run, optimized, optimized - as_run)


def caveats(review: Review) -> list[str]:
    """What a reader must know to judge the figure."""
    plants = review.simulated.river.cascade.plants

    def names(rows: list[int]) -> str:
        if len(rows) == len(plants) > 1:
            return "every plant"
        return ", ".join(plants[row].label for row in rows)

    notes = []
    if inferred := [row for row in range(len(plants)) if review.loading_inferred[row]]:
        notes.append(
            f"Unit loading is inferred at {names(inferred)}: the records give plant totals only, "
            "so the units are taken to have shared them in the best way."
        )
    if review.bridged:
        notes.append(
            f"Gaps of up to {LONGEST_GAP_H} hours were bridged in {', '.join(review.bridged)}."
        )
    broken: dict[str, list[int]] = {}
    for violation in review.violations:
        rows = broken.setdefault(violation.kind, [])
        if violation.plant is not None and violation.plant not in rows:
            rows.append(violation.plant)
    if broken:
        parts = [
            KINDS[kind].words + (f" at {names(sorted(rows))}" if rows else "")
            for kind, rows in broken.items()
        ]
        notes.append(
            f"As it was run, the river was outside its limits: {'; '.join(parts)}. "
            "The optimized schedule may go as far at those times, and no further."
        )
    return notes
