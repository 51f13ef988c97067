"""A review in words and as a table, the same in the window and on the command line."""

import math
from dataclasses import dataclass

from hqdesk.amounts import METRIC, Wording
from hqdesk.review.advice import advice
from hqdesk.review.assessment import NOTICED_M, Assessment
from hqdesk.review.causes import worth
from hqdesk.review.ex_post import Review
from hqdesk.river.replay import LONGEST_GAP_H
from hqdesk.river.violations import KINDS


@dataclass(frozen=True)
class Line:
    """A row of the comparison."""

    label: str
    unit: str
    """"MWh", "m3", or empty for a count."""
    simulated: float
    optimized: float

    @property
    def difference(self) -> float:
        return self.optimized - self.simulated


def answer(review: Review) -> str:
    saved, share = review.saved_mwh, review.saved_percent
    if saved < 0.05:
        return "Hindsight found no way to produce the same from less water."
    amount = _figure(saved)
    if math.isnan(share):
        return f"With hindsight, {amount} MWh more could have been left in the river."
    return (
        f"With hindsight, the same production would have left {amount} MWh more in the river, "
        f"{share:.2f} % of what was produced."
    )


def verdict(found: Assessment) -> str:
    heading = found.verdict.value.capitalize()
    if found.interval_mwh is None:
        return f"{heading}: {found.reason}."
    low, high = map(_figure, found.interval_mwh)
    return f"{heading}: the 90 % interval is {low} to {high} MWh, and {found.reason}."


def bound(review: Review, bound_mwh: float) -> str:
    """Empty if there is none."""
    if math.isnan(bound_mwh):
        return ""
    share = 100 * review.saved_mwh / max(bound_mwh, 1)
    reached = f"; this schedule reaches {share:.0f} %" if bound_mwh >= 1 else ""
    return (
        f"At most {_figure(bound_mwh)} MWh could be saved if starts were free, units divisible, "
        f"no margins kept and heads linear{reached}."
    )


def afterwords(
    review: Review, found: Assessment, currency: str, wording: Wording = METRIC
) -> list[str]:
    """What to bear in mind before acting on the advice."""
    notes = []
    if sum(each.gain_mwh for each in advice(review)) > review.saved_mwh:
        notes.append("These gains add up to more than the saving: other plants give some back.")
    if found.breaking_share > 0:
        notes.append(
            f"The optimized levels keep a margin, yet in {100 * found.breaking_share:.0f} % of the "
            f"other models one passes its limit by over {wording.height(NOTICED_M)}."
        )
    if not math.isnan(amount := worth(review)):
        notes.append(
            f"At this period's mean price the saving is worth {_figure(amount)} {currency}. "
            "Efficiency is not the whole of market value."
        )
    return notes


def _figure(value: float) -> str:
    text = f"{value:z,.{1 if abs(value) < 10 else 0}f}"
    return text.replace(",", "\N{NARROW NO-BREAK SPACE}").replace("-", "−")


def comparison(review: Review) -> list[Line]:
    """The energies come first, then their total.

    What is left in the river is counted from the simulated end state, or the lakes' contents
    would bury the saving.
    """
    run, best = review.account(review.simulated), review.account(review.optimized)
    stored = best.left_in_reservoirs_mwh - run.left_in_reservoirs_mwh
    return [
        Line("Energy produced", "MWh", run.produced_mwh, best.produced_mwh),
        Line("Left in reservoirs", "MWh", 0.0, stored),
        Line("Left flowing", "MWh", 0.0, best.left_flowing_mwh - run.left_flowing_mwh),
        Line("Total energy", "MWh", run.produced_mwh, run.produced_mwh + review.saved_mwh),
        Line("Strategic release", "m3", run.strategic_release_m3, best.strategic_release_m3),
        Line("Spill", "m3", run.spill_m3, best.spill_m3),
        Line("Unit starts", "", run.starts, best.starts),
    ]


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
