"""The season policy and the backup rules as the fields of `--json`."""

from hqdesk.core.arrays import Floats
from hqdesk.reporting.tables import Fields, objects
from hqdesk.season.backup_rule import STATE_NAMES, BackupComparison
from hqdesk.season.objectives import Demand
from hqdesk.season.quantiles import Quantiles
from hqdesk.season.reservoir import YEAR
from hqdesk.season.workflow import SeasonResult, state_names


def season_fields(season: SeasonResult, with_tables: bool = False, paths: int = 0) -> Fields:
    """`paths` is the number of sample inflow years to add."""
    record, now, policy, system = season.record, season.now, season.policy, season.system
    quantiles, cost = season.model.quantiles, policy.solution.cycle_cost
    demand = system.objective if isinstance(system.objective, Demand) else None
    fields: Fields = {
        "source": record.title,
        "plant": record.site and record.site.plant.id,
        "simulated_data": record.simulated,
        "day": record.today,
        "week": now.week + 1,
        "state": now.state,
        "states": state_names(quantiles.levels),
        "inflow_mw": now.inflow_mw,
        "stored_percent": 100 * now.fill,
        "release_mw": now.release_mw,
        "release_m3s": season.flow_m3s(now.release_mw),
        "backup_mw": now.backup_mw,
        "water_value_per_mwh": now.water_value,
        "currency": system.currency or None,
        "system": {
            "aim": "demand" if demand else "revenue",
            "storage_gwh": system.lake.storage_mwh / 1000,
            "storage_steps": policy.grid.steps,
            "turbines_mw": system.lake.turbines_mw.max(),
            "mw_per_m3s": system.mw_per_unit if record.is_flow else None,
            "demand_mw": demand and demand.demand_mw,
            "backup_mw": demand and demand.backup_mw,
            "backup_cost_per_mwh": demand and demand.backup_cost,
            "shortage_cost_per_mwh": system.objective.shortage_cost,
        },
        "assumed": [*system.assumed, *["stored_percent"] * now.fill_is_assumed],
        "year": {
            "cost": cost,
            "program_cost": season.program_cost,
            "inflow_mwh": policy.inflow_mwh,
            "spill_mwh": policy.spill_mwh,
            "shortage_mwh": policy.shortage_mwh,
        },
        "harmonics": quantiles.basis.annual,
        "quantiles": _quantiles(quantiles, inflow_mw=quantiles.at(YEAR)),
        "chain": season.request.chain,
        "log_likelihood": season.likelihoods,
        "cautions": season.cautions,
    }
    if with_tables:
        fields["tables"] = {
            "stored_percent": 100 * policy.fills,
            "release_mw": policy.release_mw,
            "backup_mw": season.backup_mw,
            "water_value_per_mwh": policy.water_value,
            "probability": policy.shares,
            "transitions": policy.process.chain,
        }
    if paths:
        fields["sample_paths_mw"] = season.sample_paths(paths)
    return fields


def backup_fields(found: BackupComparison, with_tables: bool = False) -> Fields:
    rules: Fields = {"seasonal": None}
    for name, trial in found.trials.items():
        rules[name] = {
            "cost": trial.cost,
            "backup_mwh": trial.backup_mwh,
            "unmet_mwh": trial.unmet_mwh,
            "unmet_hours": trial.unmet_hours,
        }
    for name, rule in found.rules.items():
        rules[name]["quantiles"] = _quantiles(rule.model.quantiles)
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


def _quantiles(fit: Quantiles, **more: Floats) -> list[Fields]:
    return objects(
        level=fit.levels, pseudo_r2=fit.pseudo_r2, coefficients_mw=fit.coefficients, **more
    )
