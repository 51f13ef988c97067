"""A review in words and as a table, the same in the window and on the command line."""

import math
from dataclasses import dataclass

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
    amount = f"{saved:,.{1 if saved < 10 else 0}f}".replace(",", "\N{NARROW NO-BREAK SPACE}")
    if math.isnan(share):
        return f"With hindsight, {amount} MWh more could have been left in the river."
    return (
        f"With hindsight, the same production would have left {amount} MWh more in the river, "
        f"{share:.2f} % of what was produced."
    )


def comparison(review: Review) -> list[Line]:
    """The energies come first, then their total."""
    simulated, optimized = review.account(review.simulated), review.account(review.optimized)
    rows = [
        ("Energy produced", "MWh", "produced_mwh"),
        ("Left in reservoirs", "MWh", "left_in_reservoirs_mwh"),
        ("Left flowing", "MWh", "left_flowing_mwh"),
        ("Total energy", "MWh", "total_mwh"),
        ("Strategic release", "m3", "strategic_release_m3"),
        ("Spill", "m3", "spill_m3"),
        ("Unit starts", "", "starts"),
    ]
    return [
        Line(label, unit, getattr(simulated, name), getattr(optimized, name))
        for label, unit, name in rows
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
