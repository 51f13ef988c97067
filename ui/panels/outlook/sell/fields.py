"""The controls of sell or hold."""

from hqdesk.trading.decision import RiskPreferences
from hqdesk.trading.question import MOST_DAYS

from ....units import Measure
from ....widgets.controls import Control

_USUAL = RiskPreferences()
FIELDS = (
    Control(
        "demand_mw",
        "Demand",
        0,
        span=(0, 1e5),
        decimals=1,
        unit="MW",
        step=10,
        tip="What must be delivered, as a mean. If you change it, it is the same on every day.",
    ),
    Control(
        "reliability",
        "Reliability",
        round(100 * _USUAL.reliability),
        span=(50, 99),
        unit="%",
        tip="The chance with which each limit on level, flow and power is to hold on each day.",
    ),
    Control(
        "plant",
        "Plant",
        choices={},
        tip="The plant whose levels, releases and end level are shown.",
    ),
)
SETTINGS = (
    Control("days", "Days", MOST_DAYS, span=(2, MOST_DAYS)),
    Control(
        "risk_aversion",
        "Risk aversion",
        round(100 * _USUAL.risk_aversion),
        span=(0, 100),
        unit="%",
        step=10,
        tip="At 0 all inflows count alike. At 100 only the driest fifth of them count.",
    ),
    Control(
        "shortage_factor",
        "Shortage cost",
        _USUAL.shortage_factor,
        span=(1, 100),
        decimals=1,
        unit="× price",
        step=0.5,
        tip="What it costs to buy energy for the demand, as a multiple of that day's price.",
    ),
    Control(
        "water_value",
        "Water value",
        0,
        span=(0, 1e5),
        decimals=2,
        unit="a MWh",
        tip="What energy left in the reservoirs at the end is worth. Season policy gives one.",
    ),
    Control(
        "end_level",
        "Plant ends above",
        0,
        span=(-500, 9000),
        decimals=2,
        measure=Measure.LEVEL,
        step=0.1,
        tip="The lowest level that the chosen plant's reservoir may have after the last day.",
    ),
)
