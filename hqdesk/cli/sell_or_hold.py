"""`sell-or-hold`: the energy that is left after demand, and the days to sell it on."""

import argparse
from pathlib import Path
from typing import Any

from hqdesk.cli.output import Output, table, warn
from hqdesk.cli.reading import add_table_options, add_time_options, read_options
from hqdesk.core.errors import InputError
from hqdesk.core.progress import Progress
from hqdesk.storage.workspace import Workspace
from hqdesk.trading.decision import RiskPreferences, SalesPolicy
from hqdesk.trading.question import MOST_DAYS, SellRequest
from hqdesk.trading.text import advice, cautions, comparison, heading, percent, short_day
from hqdesk.trading.workflow import EXAMPLE, SellStudy, sell_or_hold

HELP = "Find the energy that is left after demand in the next 14 days, and when to sell it."
_RISK_PREFERENCES = {
    "reliability": ("CHANCE", "with which each limit holds, 0.5 to 0.995 (default: %(default)s)"),
    "risk_aversion": ("WEIGHT", "of the driest fifth of inflows, 0 to 1 (default: %(default)s)"),
    "shortage_factor": ("TIMES", "the day's price that a shortage costs (default: %(default)s)"),
    "water_value": ("PRICE", "of a MWh left at the end (default: 0.9 of the lowest price)"),
}


def configure(parser: argparse.ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group(required=True)
    text = "a workspace, a case file (.toml) or a table of daily inflows"
    source.add_argument("source", nargs="?", type=Path, metavar="SOURCE", help=text)
    source.add_argument("--example", action="store_true", help="Grand Coulee, on assumed inputs")
    parser.add_argument("--days", type=int, default=MOST_DAYS, help="2 to 14 (default: 14)")
    for name, (metavar, text) in _RISK_PREFERENCES.items():
        flag, default = f"--{name.replace('_', '-')}", getattr(RiskPreferences(), name)
        parser.add_argument(flag, type=float, default=default, metavar=metavar, help=text)
    parser.add_argument("--demand", type=float, metavar="MW", help="the same on every day")
    parser.add_argument("--market", type=Path, metavar="FILE", help="a table of prices or demand")
    parser.add_argument(
        "--end-level",
        type=_end_level,
        action="append",
        default=[],
        metavar="PLANT=M",
        help="the lowest level that a reservoir may end at",
    )
    parser.add_argument("--seed", type=int, default=0, help="of the simulated inflows")
    add_time_options(parser)
    add_table_options(parser, "ROLE")


def run(arguments: argparse.Namespace, progress: Progress) -> Output:
    path, options = arguments.source or EXAMPLE, read_options(arguments)
    if not path.exists():
        raise InputError(f"{path}: there is no such workspace or file")
    request = SellRequest(
        RiskPreferences(**{name: getattr(arguments, name) for name in _RISK_PREFERENCES}),
        arguments.days,
        arguments.demand,
        dict(arguments.end_level),
        arguments.market,
        options,
        arguments.seed,
    )
    study = sell_or_hold(
        Workspace.open(path) if path.is_dir() else path, request, options, progress
    )
    for caution in cautions(study):
        warn(caution)
    return Output(_text(study), _data(study))


def _end_level(text: str) -> tuple[str, float]:
    plant, _, level = text.rpartition("=")
    try:
        return plant.strip(), float(level if plant else "")
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not like ROU=228.5") from None


def _number(value: float) -> str:
    return f"{round(value):,}" if abs(value) >= 10 or not value else f"{value:.1f}"


def _text(study: SellStudy) -> str:
    question, decision = study.question, study.decision
    policies = decision.with_option, decision.without_option
    columns = {
        "Demand": decision.demand_mwh,
        "Flexibility": decision.flexibility_mwh,
        "Sell": policies[0].sales_mwh,
        "Without option": policies[1].sales_mwh,
        "Target": policies[0].allocation.target_mwh,
        "Option value": policies[0].option_value,
    }
    days = [["Day", "Price", *columns, "Sale's chance"]]
    for day, date in enumerate(question.dates):
        amounts = (_number(values[day]) for values in columns.values())
        chance = percent(policies[0].sale_chance[day]) if policies[0].sales_mwh[day] else ""
        days.append([short_day(date), f"{decision.price[day]:.2f}", *amounts, chance])
    days.append(["Total", "", *(_number(values.sum()) for values in columns.values())])
    scores = [
        ["On fresh inflows", "With option", "Without"],
        ["Sales less purchases", *(_number(each.revenue.mean()) for each in policies)],
        ["With the water left", *(_number(each.net.mean()) for each in policies)],
        ["The same, worst 5 %", *(_number(each.worst_net) for each in policies)],
        ["Chance of a shortage", *(percent(each.shortage_chance) for each in policies)],
        ["Mean shortage, MWh", *(_number(each.shortage_mwh) for each in policies)],
        [
            "Weakest limit holds, unattended",
            *(percent(each.reliability.weakest) for each in policies),
        ],
        ["All limits hold, unattended", *(percent(each.reliability.together) for each in policies)],
        ["All limits hold, adjusted daily", *(percent(each.kept_share) for each in policies)],
    ]
    money = f", money in {question.currency}" if question.currency else ""
    parts = (
        f"{heading(study)}\n{advice(study, _number)}",
        f"Energy is in MWh{money}.\n{table(days)}",
        f"{table(scores)}\n{comparison(study, _number)}",
        "\n".join(question.notes),
    )
    return "\n\n".join(parts)


def _data(study: SellStudy) -> dict[str, Any]:
    question, decision = study.question, study.decision
    gain, error = decision.gain
    return {
        "title": study.title,
        "simulated_data": question.simulated,
        "assumed": question.assumed,
        "notes": [*cautions(study), *question.notes],
        "days": question.dates,
        "currency": question.currency or None,
        "price": decision.price,
        "demand_mwh": decision.demand_mwh,
        **{name: getattr(decision.risk_preferences, name) for name in _RISK_PREFERENCES},
        "most_energy_mwh": decision.most.total_mwh,
        "flexibility_mwh": decision.flexibility_mwh,
        "fresh_cases": len(decision.with_option.net),
        "with_option": _policy(study, decision.with_option),
        "without_option": _policy(study, decision.without_option),
        "gain": gain,
        "gain_interval": [gain - error, gain + error],
    }


def _policy(study: SellStudy, policy: SalesPolicy) -> dict[str, Any]:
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
