"""Sell or hold's result as a sentence, large figures and panes."""

from hqdesk.trading.text import advice, cautions, heading, percent
from hqdesk.trading.workflow import SellStudy

from ....units import Units
from ....widgets.answer import Answer, KeyFigure
from .panes import Panes, amount_text


def sell_answer(study: SellStudy, row: int, units: Units) -> Answer:
    decision, panes = study.decision, Panes(study, row, units)
    policy, plain = decision.with_option, decision.without_option
    gain, error = decision.gain
    money = study.question.currency
    effect = "about the same by price alone"
    if abs(gain) > max(error, 0.5):
        way = "more" if gain > 0 else "less"
        effect = f"{amount_text(abs(gain))} {money} {way} than by price alone"
    tiles = (
        KeyFigure(
            "Flexibility",
            amount_text(decision.flexibility_mwh.sum()),
            "MWh",
            f"after {amount_text(decision.demand_mwh.sum())} MWh of demand",
            "The most energy that the limits allow at this reliability, minus the demand.",
        ),
        KeyFigure(
            "Revenue and water left",
            amount_text(policy.net.mean()),
            money,
            effect,
            "Sales minus purchases, and the worth of the water left above the end levels: "
            "the mean on fresh simulated inflows.",
        ),
        KeyFigure(
            "Chance of a shortage",
            percent(policy.shortage_chance).removesuffix(" %"),
            "%",
            f"{percent(plain.shortage_chance)} by price alone",
            "The share of fresh inflows in which some of the demand has to be bought.",
        ),
        KeyFigure(
            "Reliability achieved",
            percent(policy.reliability.weakest).removesuffix(" %"),
            "%",
            f"{percent(decision.risk_preferences.reliability)} asked of each limit",
            "How often the weakest limit holds on fresh inflows, if nobody adjusts the plan. "
            f"It is {policy.reliability.weakest_limit or 'never broken'}.",
        ),
    )
    return Answer(
        advice(study, amount_text),
        study.title,
        tiles,
        [panes.sales(), panes.holding(), panes.plant(), panes.trial(), panes.days(), panes.basis()],
        " ".join([heading(study), *cautions(study)]),
    )
