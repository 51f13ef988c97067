"""The season policy and the backup rules in words, for the command line and the window."""

from hqdesk.core.timeline import day_text
from hqdesk.reporting.tables import Column, Fields, paragraphs, table, table_of, with_ids
from hqdesk.season.backup_rule import BackupComparison
from hqdesk.season.objectives import Demand
from hqdesk.season.workflow import CHECK_LIMIT_S, SeasonResult, state_names

_RULE_COLUMNS = (
    Column("id", "Rule"),
    Column("cost", "Cost", "{:,.0f}"),
    Column("backup_mwh", "Backup, MWh", "{:,.0f}"),
    Column("unmet_mwh", "Unmet, MWh", "{:,.0f}"),
    Column("unmet_hours", "Hours short", "{:,.0f}"),
    Column(
        "quantiles",
        "Pseudo-R² (25, 50, 75 %)",
        lambda fits: "  ".join(f"{each['pseudo_r2']:.2f}" for each in fits),
    ),
)


def season_summary(season: SeasonResult) -> str:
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
    return paragraphs(lines, [heading, table(rows)])


def backup_summary(found: BackupComparison, fields: Fields) -> str:
    record, fleet = found.record, found.fleet
    interval = "90 % interval of the saving: {:.1f} to {:.1f} %."
    lines = [
        f"{record.title}: {found.verdict}",
        interval.format(*found.saved_interval_percent) * ("seasonal" in found.rules),
        "The river's measured production stands for the net demand." * record.is_production,
        f"Assumed: {fleet.outputs_mw[-1]:,g} MW of backup that ramps {fleet.ramp_mw:,g} MW an hour "
        f"at {fleet.backup_cost:,g} a MWh, and shortage at {fleet.shortage_cost:,g}.",
        f"Fitted on {found.fitted_hours:,} hours and tried on {found.held_out.sum():,} "
        f"({found.held_out_text}).",
    ]
    rules = with_ids({name: rule for name, rule in fields["rules"].items() if rule})
    return paragraphs(lines, table_of(rules, _RULE_COLUMNS))


def basis_text(season: SeasonResult) -> str:
    """The system that the policy is for, with each assumed figure marked."""
    system, site = season.system, season.record.site
    objective, lake = system.objective, system.lake
    if not isinstance(objective, Demand):
        return (
            "The policy earns the most at the season's usual prices, "
            f"from {_figure(lake.storage_mwh / 1000)} GWh of storage here and at the plants below."
        )
    parts = {
        "demand_mw": f"demand {_figure(objective.demand_mw)} MW",
        "backup_mw": f"backup {_figure(objective.backup_mw)} MW",
        "backup_cost": f"backup cost {_figure(objective.backup_cost)}",
        "shortage_cost": f"shortage cost {_figure(objective.shortage_cost)}",
    }
    if site is None:
        parts["storage_gwh"] = f"storage {_figure(lake.storage_mwh / 1000)} GWh"
        parts["turbines_mw"] = f"turbines {_figure(lake.turbines_mw.max())} MW"
        if season.record.is_flow:
            parts["mw_per_m3s"] = f"{system.mw_per_unit:g} MW for a m³/s"
    sentences = ["The policy meets a demand at the least cost."]
    for heading, is_assumed in (("Given", False), ("Assumed", True)):
        if texts := [text for key, text in parts.items() if (key in system.assumed) == is_assumed]:
            sentences.append(f"{heading}: {', '.join(texts)}.")
    return " ".join(sentences)


def check_text(season: SeasonResult) -> str:
    """What the linear program found, or nothing if it was not asked for."""
    if not season.request.check:
        return ""
    if season.program_cost is None:
        return f"The linear program found no answer in {CHECK_LIMIT_S} s; try fewer storage steps."
    cost = season.policy.solution.cycle_cost
    difference = abs(season.program_cost - cost) / max(abs(cost), 1)
    return f"The linear program's yearly total differs from this by {difference:.0e} of it."


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.4g}"
