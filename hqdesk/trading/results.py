"""What sell or hold found, as the fields of `--json`."""

from hqdesk.reporting.tables import Fields
from hqdesk.trading.decision import SalesPolicy
from hqdesk.trading.text import cautions
from hqdesk.trading.workflow import SellStudy


def sell_fields(study: SellStudy) -> Fields:
    question, decision = study.question, study.decision
    risk, (gain, error) = decision.risk_preferences, decision.gain
    return {
        "title": study.title,
        "simulated_data": question.simulated,
        "assumed": question.assumed,
        "notes": [*cautions(study), *question.notes],
        "days": question.dates,
        "currency": question.currency or None,
        "price": decision.price,
        "demand_mwh": decision.demand_mwh,
        "reliability": risk.reliability,
        "risk_aversion": risk.risk_aversion,
        "shortage_factor": risk.shortage_factor,
        "water_value": risk.water_value,
        "most_energy_mwh": decision.most.total_mwh,
        "flexibility_mwh": decision.flexibility_mwh,
        "fresh_cases": len(decision.with_option.net),
        "with_option": _policy(study, decision.with_option),
        "without_option": _policy(study, decision.without_option),
        "gain": gain,
        "gain_interval": [gain - error, gain + error],
    }


def _policy(study: SellStudy, policy: SalesPolicy) -> Fields:
    plan = policy.operation
    return {
        "sales_mwh": policy.sales_mwh,
        "sale_chance": policy.sale_chance,
        "purchases_mwh": policy.purchases_mwh,
        "target_mwh": policy.allocation.target_mwh,
        "deviation_mwh": policy.allocation.deviation_mwh,
        "option_value": policy.option_value,
        "revenue": policy.revenue.mean(),
        "net_revenue": policy.net.mean(),
        "worst_net_revenue": policy.worst_net,
        "shortage_chance": policy.shortage_chance,
        "shortage_mwh": policy.shortage_mwh,
        "achieved_reliability": policy.reliability.weakest,
        "joint_reliability": policy.reliability.together,
        "operated_reliability": policy.kept_share,
        "plants": {
            station.id: {
                "turbine_flow_m3s": plan.turbine_m3s[row],
                "outflow_m3s": plan.outflow_m3s[row],
                "energy_mwh": plan.energy_mwh[row],
                "forebay_m": plan.level_m[row, 1:],
            }
            for row, station in enumerate(study.question.system.stations)
        },
    }
