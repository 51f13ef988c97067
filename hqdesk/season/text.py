"""Sentences about a season policy, for the command line and the window."""

from hqdesk.season.objectives import Demand
from hqdesk.season.workflow import CHECK_LIMIT_S, SeasonResult


def basis_text(season: SeasonResult) -> str:
    """The system that the policy is for, with each made-up figure marked."""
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
