"""What sell or hold found, in words for the command line and the window."""

from collections.abc import Callable
from datetime import date
from itertools import pairwise

import numpy as np

from hqdesk.core.timeline import day_text
from hqdesk.reporting.tables import Column, Fields, paragraphs, table, table_of, with_ids
from hqdesk.trading.stages import TOLERANCE_MWH
from hqdesk.trading.workflow import SellStudy

Number = Callable[[float], str]
_NAMED_DAYS = 3
_NEAR = 0.01
_SAMPLING = 0.05


def short_day(day: date) -> str:
    return f"{day:%a} {day.day} {day:%b}"


def percent(share: float) -> str:
    """Neither 0 nor 100 unless it is so."""
    shown = 100 * share
    return f"{min(max(shown, 0.1), 99.9) if 0 < share < 1 else shown:.1f}".removesuffix(".0") + " %"


def heading(study: SellStudy) -> str:
    """With the year, since a history may have ended long ago."""
    question = study.question
    return f"{study.title}: {question.system.days} days from {day_text(question.first_day)}."


def advice(study: SellStudy, number: Number) -> str:
    policy, dates = study.decision.with_option, study.question.dates
    sales, bought = policy.sales_mwh, float(policy.purchases_mwh.sum())
    lacking = f"{number(bought)} MWh of the demand cannot be met at this reliability"
    if not sales.any():
        if bought:
            return f"Nothing to sell: {lacking}."
        if not (study.decision.flexibility_mwh > 0).any():
            return "Nothing to sell: the demand takes all the water that can be spared."
        return "Hold it all: no day pays as much as the water is worth in the reservoirs."
    first = short_day(dates[0])
    today = f"Sell {number(sales[0])} MWh on {first}" if sales[0] else f"Hold on {first}"
    if not (later := float(sales[1:].sum())):
        return f"{today}, and nothing later{f'; {lacking}' * bool(bought)}."
    ranked = 1 + np.argsort(-sales[1:], kind="stable")
    needed = int(np.searchsorted(np.cumsum(sales[ranked]), 0.6 * later)) + 1
    selling = int((sales[1:] > 0).sum())
    chosen = ranked[: selling if selling <= _NAMED_DAYS else needed]
    if len(chosen) > _NAMED_DAYS:
        when = f"over {selling} days, the most on {short_day(dates[ranked[0]])}"
    else:
        *others, last = (dates[day] for day in sorted(chosen))
        # A month is named once, after the last of its days.
        named = [
            f"{day.day}" if day.month == following.month else f"{day.day} {day:%b}"
            for day, following in pairwise([*others, last])
        ]
        days = f"{', '.join(named)} and {last.day} {last:%b}" if others else short_day(last)
        when = f"on {days}" if len(chosen) == selling else f"later, mostly on {days}"
    verb = "and" if sales[0] else "and sell"
    return f"{today}, {verb} {number(later)} MWh {when}{f'; {lacking}' * bool(bought)}."


def comparison(study: SellStudy, number: Number) -> str:
    gain, error = study.decision.gain
    unit = f" {study.question.currency}".rstrip()
    if abs(gain) <= max(error, 0.5):
        return "On fresh inflows the option term makes no clear difference to the mean."
    verb = "adds" if gain > 0 else "costs"
    amount = f"{number(abs(gain))} ± {number(error)}{unit}"
    return f"On fresh inflows the option term {verb} {amount} on average."


def cautions(study: SellStudy) -> list[str]:
    """What keeps the plan from being what was asked for."""
    decision, found = study.decision, []
    policy, asked = decision.with_option, decision.risk_preferences.reliability
    if policy.planned_reliability.weakest < asked - _NEAR:
        found.append(
            f"No plan was found with a reliability of {percent(asked)}: "
            f"{policy.planned_reliability.weakest_limit} is within its limits in only "
            f"{percent(policy.planned_reliability.weakest)} of cases."
        )
    passing = (decision.setting.margins.stored_share[:, 0] < 1).any()
    if passing and (unsure := int((policy.sale_chance < asked - _SAMPLING).sum())):
        found.append(
            "The reservoirs cannot make up for every dry period, so "
            f"{'one sale is' if unsure == 1 else f'{unsure} sales are'} expected rather than firm."
        )
    if (miss := policy.allocation.deviation_mwh) > TOLERANCE_MWH:
        found.append(f"The releases miss a day's target by {miss:.1f} MWh.")
    return found


def sell_summary(study: SellStudy, fields: Fields) -> str:
    question, decision = study.question, study.decision
    policy = decision.with_option
    columns = {
        "Demand": decision.demand_mwh,
        "Flexibility": decision.flexibility_mwh,
        "Sell": policy.sales_mwh,
        "Without option": decision.without_option.sales_mwh,
        "Target": policy.allocation.target_mwh,
        "Option value": policy.option_value,
    }
    days = [["Day", "Price", *columns, "Sale's chance"]]
    for at, day in enumerate(question.dates):
        amounts = (_number(values[at]) for values in columns.values())
        chance = percent(policy.sale_chance[at]) if policy.sales_mwh[at] else ""
        days.append([short_day(day), f"{decision.price[at]:.2f}", *amounts, chance])
    days.append(["Total", "", *(_number(values.sum()) for values in columns.values())])
    policies = {"With option": fields["with_option"], "Without": fields["without_option"]}
    scores = table_of(with_ids(policies), _SCORES, transposed=True)
    money = f", money in {question.currency}" if question.currency else ""
    return paragraphs(
        [heading(study), advice(study, _number)],
        [f"Energy is in MWh{money}.", table(days)],
        [scores, comparison(study, _number)],
        question.notes,
    )


def _number(value: float) -> str:
    return f"{round(value):,}" if abs(value) >= 10 or not value else f"{value:.1f}"


_SCORES = (
    Column("id", "On fresh inflows"),
    Column("revenue", "Sales less purchases", _number),
    Column("net_revenue", "With the water left", _number),
    Column("worst_net_revenue", "The same, worst 5 %", _number),
    Column("shortage_chance", "Chance of a shortage", percent),
    Column("shortage_mwh", "Mean shortage, MWh", _number),
    Column("achieved_reliability", "Weakest limit holds, unattended", percent),
    Column("joint_reliability", "All limits hold, unattended", percent),
    Column("operated_reliability", "All limits hold, adjusted daily", percent),
)
