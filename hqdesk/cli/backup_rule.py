"""`backup-rule`: when to ramp backup up or down, by a seasonal rule and by a fixed one."""

import argparse
from typing import Any

from hqdesk.cli.output import Output, table, warn
from hqdesk.cli.reading import read_options
from hqdesk.cli.season_source import (
    add_costs,
    add_file_options,
    add_source,
    given_fields,
    workspace_of,
)
from hqdesk.core.progress import Progress
from hqdesk.season.backup_record import demand_of_file, demand_of_workspace
from hqdesk.season.backup_rule import STATE_NAMES, BackupComparison, BackupRequest, compare_rules

HELP = "Compare a seasonal and a fixed rule for ramping backup against an hourly net demand."


def configure(parser: argparse.ArgumentParser) -> None:
    add_source(parser, "hourly net demand")
    parser.add_argument(
        "--capacity-mw", type=float, metavar="MW", help="of the backup (default: the peak demand)"
    )
    parser.add_argument(
        "--steps", type=int, metavar="N", help="hourly ramps from nothing to full (default: 14)"
    )
    add_costs(parser, "defaults: 50 and 1000")
    parser.add_argument(
        "--harmonics", type=int, metavar="N", help="of the year and of the day (default: 2)"
    )
    parser.add_argument("--tables", action="store_true", help="add the whole rules to the JSON")
    add_file_options(parser, "demand")


def run(arguments: argparse.Namespace, progress: Progress) -> Output:
    request = BackupRequest(**given_fields(arguments, BackupRequest))
    period = arguments.first, arguments.last, progress.part(0.1, 0.3)
    if workspace := workspace_of(arguments.source, progress.part(0, 0.1)):
        record = demand_of_workspace(workspace, *period)
    else:
        record = demand_of_file(arguments.source, read_options(arguments), *period)
    for note in record.notes:
        warn(f"{record.title}: {note}")
    found = compare_rules(record, request, progress.part(0.3, 1))
    return Output(_text(found), _data(found, arguments.tables))


def _text(found: BackupComparison) -> str:
    record, fleet = found.record, found.fleet
    rows = [
        ["Rule", "Cost", "Backup, MWh", "Unmet, MWh", "Hours short", "Pseudo-R² (25, 50, 75 %)"]
    ]
    for name, trial in found.trials.items():
        figures = trial.cost, trial.backup_mwh, trial.unmet_mwh, trial.unmet_hours
        fit = found.rules[name].model.quantiles.pseudo_r2 if name in found.rules else ()
        rows.append([name, *(f"{x:,.0f}" for x in figures), "  ".join(f"{x:.2f}" for x in fit)])
    lines = [f"{record.title}: {found.verdict}"]
    if "seasonal" in found.rules:
        lines.append(
            "90 % interval of the saving: {:.1f} to {:.1f} %.".format(*found.saved_interval_percent)
        )
    if record.is_production:
        lines.append("The river's measured production stands for the net demand.")
    lines += [
        f"Assumed: {fleet.outputs_mw[-1]:,g} MW of backup that ramps {fleet.ramp_mw:,g} MW an hour "
        f"at {fleet.backup_cost:,g} a MWh, and shortage at {fleet.shortage_cost:,g}.",
        f"Fitted on {found.fitted_hours:,} hours and tried on {found.held_out.sum():,} "
        f"({found.held_out_text}).",
    ]
    return "\n".join([*lines, "", table(rows)])


def _data(found: BackupComparison, with_tables: bool) -> dict[str, Any]:
    rules: dict[str, Any] = {"seasonal": None}
    for name, trial in found.trials.items():
        keys = "cost", "backup_mwh", "unmet_mwh", "unmet_hours"
        rules[name] = {key: getattr(trial, key) for key in keys}
    for name, rule in found.rules.items():
        quantiles = rule.model.quantiles
        rules[name]["quantiles"] = [
            {"level": level, "pseudo_r2": fit, "coefficients_mw": coefficients}
            for level, fit, coefficients in zip(
                quantiles.levels, quantiles.pseudo_r2, quantiles.coefficients, strict=True
            )
        ]
        if with_tables:
            rules[name]["ramps"] = rule.ramps
    return {
        "source": found.record.title,
        "simulated_data": found.record.simulated,
        "demand_is_production": found.record.is_production,
        "capacity_mw": found.fleet.outputs_mw[-1],
        "ramp_mw": found.fleet.ramp_mw,
        "backup_cost_per_mwh": found.fleet.backup_cost,
        "shortage_cost_per_mwh": found.fleet.shortage_cost,
        "states": STATE_NAMES,
        "fitted_hours": found.fitted_hours,
        "held_out_hours": found.held_out.sum(),
        "held_out": "weeks" if found.by_weeks else "years",
        "saved_percent": found.saved_percent,
        "saved_interval_percent": found.saved_interval_percent,
        "rules": rules,
    }
