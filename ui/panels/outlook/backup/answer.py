"""The comparison of backup rules in words and large figures."""

import math

from hqdesk.season.backup_rule import BackupComparison

from ....units import number_text
from ....widgets.answer import Answer, KeyFigure
from ..season.sourced import sentence
from .panes import comparison_pane, demand_pane, rule_pane, week_pane


def backup_answer(found: BackupComparison, month: int) -> Answer:
    record, fleet = found.record, found.fleet
    decimals = int(fleet.ramp_mw < 10) + int(fleet.ramp_mw < 1)
    what = "its production stands for the net demand, and " * record.is_production
    caveat = [
        f"{record.title}: {what}the backup is assumed: "
        f"{number_text(fleet.outputs_mw[-1], decimals)} MW that ramps "
        f"{number_text(fleet.ramp_mw, decimals)} MW an hour, at {fleet.backup_cost:g} a MWh "
        f"against {number_text(fleet.shortage_cost)} for shortage.",
        f"Held out of the fit: {found.held_out_text}.",
        *map(sentence, record.notes),
    ]
    tiles = []
    if math.isfinite(found.saved_percent):
        low, high = (number_text(end, 1) for end in found.saved_interval_percent)
        tip = "Of the fixed rule's cost. The range holds 90 % of redraws of the held-out weeks."
        saved = number_text(found.saved_percent, 1)
        tiles.append(
            KeyFigure("Saved by the seasonal rule", saved, "%", f"likely {low} to {high} %", tip)
        )
    for name in found.rules:
        trial = found.trials[name]
        note = f"in {number_text(trial.unmet_hours)} of {number_text(found.held_out.sum())} hours"
        tip = "Net demand above the backup's output."
        tiles.append(
            KeyFigure(f"Unmet, {name} rule", number_text(trial.unmet_mwh), "MWh", note, tip)
        )
    if (fixed := found.trials["fixed"].cost) > 0:
        most = number_text(100 * (1 - found.trials["foresight"].cost / fixed), 1)
        tip = "What one who knew all the demand to come would save. No rule can save more."
        tiles.append(KeyFigure("Saved with foresight", most, "%", "the most that is possible", tip))
    panes = [
        comparison_pane(found),
        *(rule_pane(found, name, month) for name in found.rules),
        week_pane(found, month),
        demand_pane(found, month),
    ]
    return Answer(found.verdict, record.title, tiles, panes, " ".join(caveat))
