"""`season`: a reservoir's policy through the year, and this week's release and water value."""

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
from hqdesk.core.errors import InputError
from hqdesk.core.progress import Progress
from hqdesk.core.timeline import day_text
from hqdesk.season.chain import FORMS
from hqdesk.season.objectives import Demand
from hqdesk.season.record import record_of_file, record_of_workspace
from hqdesk.season.request import SeasonRequest, require_within
from hqdesk.season.reservoir import YEAR
from hqdesk.season.text import basis_text, check_text
from hqdesk.season.workflow import SeasonResult, season_policy, state_names

HELP = "Work out a reservoir's policy for the year, and this week's release and water value."


def configure(parser: argparse.ArgumentParser) -> None:
    add_source(parser, "weekly or finer inflow")
    add = parser.add_argument
    add("--plant", metavar="ID", help="default: the strategic reservoir that stores most energy")
    add(
        "--aim",
        dest="objective",
        choices=["revenue", "demand"],
        help="default: revenue, if there are prices",
    )
    add("--stored-percent", type=float, metavar="PERCENT", help="how full the reservoir is now")
    add("--demand-mw", type=float, metavar="MW", help="the constant demand to meet")
    add("--backup-mw", type=float, metavar="MW", help="what other plants can give of it")
    add_costs(parser, "default: from the prices, or else 50 and 1000")
    add("--storage-gwh", type=float, metavar="GWH", help="for a file: the reservoir's size")
    add("--turbines-mw", type=float, metavar="MW", help="for a file: the hydro capacity")
    add("--mw-per-m3s", type=float, metavar="MW", help="for a file of flows: what a m³/s gives")
    add("--quantiles", type=_levels, metavar="LIST", help="between the states (default: 10,50,90)")
    add("--harmonics", type=int, metavar="N", help="of the curves (default: 2 to 6, by trial)")
    add("--chain", choices=FORMS, help="how states follow each other (default: periodic)")
    add("--storage-steps", type=int, metavar="N", help="into which the storage is cut")
    add("--check", action="store_true", help="also solve the linear program, for at most 60 s")
    add("--paths", type=int, default=0, metavar="N", help="add sample inflow years to the JSON")
    add("--tables", action="store_true", help="add the whole policy to the JSON")
    add_file_options(parser, "inflow")


def run(arguments: argparse.Namespace, progress: Progress) -> Output:
    request = SeasonRequest(**given_fields(arguments, SeasonRequest))
    require_within("paths", arguments.paths, 0, 10_000)
    period = arguments.first, arguments.last, progress.part(0.1, 0.3)
    if workspace := workspace_of(arguments.source, progress.part(0, 0.1)):
        record = record_of_workspace(workspace, arguments.plant, *period)
    elif arguments.plant:
        raise InputError(f"--plant needs a workspace, and {arguments.source} is none")
    else:
        record = record_of_file(arguments.source, read_options(arguments), *period)
    for note in record.notes:
        warn(f"{record.title}: {note}")
    season = season_policy(record, request, progress.part(0.3, 1))
    data = _data(season) | (_tables(season) if arguments.tables else {})
    if arguments.paths:
        data["sample_paths_mw"] = season.sample_paths(arguments.paths)
    return Output(_text(season), data)


def _levels(text: str) -> tuple[float, ...]:
    try:
        return tuple(round(float(part) / 100, 6) for part in text.split(","))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not percentages such as 10,50,90") from None


def _text(season: SeasonResult) -> str:
    now, policy, quantiles = season.now, season.policy, season.model.quantiles
    names, money = state_names(quantiles.levels), season.system.currency

    def amount(power_mw: float) -> str:
        flow = season.flow_m3s(power_mw)
        return f"{power_mw:,.1f} MW" if flow is None else f"{flow:,.1f} m³/s"

    cost, is_demand = policy.solution.cycle_cost, isinstance(season.system.objective, Demand)
    yearly = f"costs {cost:,.0f}" if is_demand else f"earns {-cost:,.0f}"
    fits = ", ".join(
        f"{fit:.3f} at {100 * level:g} %"
        for level, fit in zip(quantiles.levels, quantiles.pseudo_r2, strict=True)
    )
    rows = [["Stored", *names]]
    for percent in range(100, -1, -25):
        tables = policy.release_mw, policy.water_value
        cells = (
            [policy.read(each, now.week, state, percent / 100) for each in tables]
            for state in range(len(names))
        )
        rows.append([f"{percent} %", *(f"{amount(mw)} at {value:,.2f}" for mw, value in cells)])
    lines = [
        f"{season.record.title}, week {now.week + 1} ({day_text(season.record.today)}): release "
        f"{amount(now.release_mw)}. Stored water is worth {now.water_value:,.2f} "
        f"{f'{money}/MWh' if money else 'a MWh'}.",
        f"Inflow is {amount(now.inflow_mw)} ({names[now.state]}), and the reservoir is "
        f"{'assumed to be ' * now.fill_is_assumed}{100 * now.fill:.0f} % full."
        + ("" if now.backup_mw is None else f" Order {now.backup_mw:,.1f} MW of backup."),
        basis_text(season),
        f"A mean year {f'{yearly} {money}'.strip()}, with {policy.spill_mwh:,.0f} MWh spilled and "
        f"{policy.shortage_mwh:,.0f} MWh short.",
        check_text(season),
        f"Pseudo-R² with {quantiles.basis.annual} harmonics: {fits}.",
        *season.cautions,
    ]
    heading = "This week's release and water value, by storage and inflow:"
    return "\n".join([*filter(None, lines), "", heading, table(rows)])


def _data(season: SeasonResult) -> dict[str, Any]:
    record, now, policy, system = season.record, season.now, season.policy, season.system
    quantiles, cost = season.model.quantiles, policy.solution.cycle_cost
    demand = system.objective if isinstance(system.objective, Demand) else None
    curves = quantiles.levels, quantiles.pseudo_r2, quantiles.coefficients, quantiles.at(YEAR)
    keys = "level", "pseudo_r2", "coefficients_mw", "inflow_mw"
    return {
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
        "quantiles": [dict(zip(keys, each, strict=True)) for each in zip(*curves, strict=True)],
        "chain": season.request.chain,
        "log_likelihood": season.likelihoods,
        "cautions": season.cautions,
    }


def _tables(season: SeasonResult) -> dict[str, Any]:
    policy = season.policy
    tables = {
        "stored_percent": 100 * policy.fills,
        "release_mw": policy.release_mw,
        "backup_mw": season.backup_mw,
        "water_value_per_mwh": policy.water_value,
        "probability": policy.shares,
        "transitions": policy.process.chain,
    }
    return {"tables": tables}
