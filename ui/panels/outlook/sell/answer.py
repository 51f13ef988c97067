"""Sell or hold's result as a sentence, large figures, charts and tables."""

from collections.abc import Callable
from dataclasses import dataclass
from textwrap import wrap

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.trading.decision import SalesPolicy
from hqdesk.trading.text import advice, cautions, comparison, heading, percent, short_day
from hqdesk.trading.workflow import SellStudy

from ....units import Measure, Units, number_text
from ....widgets.answer import Answer, KeyFigure, Pane
from ....widgets.charts.axis import Axis
from ....widgets.charts.figure import Band, Bars, Cells, Figure, Lines
from ....widgets.table import Cell

_PLAN, _PLAIN = "This plan", "By price alone"
_DASHES = (3, 2)
_TENTHS = np.linspace(0, 1, 11)
_NOTE_WIDTH = 150


def amount_text(value: float) -> str:
    return number_text(float(value), int(0 < abs(value) < 10))


@dataclass(frozen=True)
class Panes:
    study: SellStudy
    row: int
    """Of the plant on show."""
    units: Units

    def sales(self) -> Pane:
        decision, x = self.study.decision, self._x
        policy, water = decision.with_option, np.full(len(x), decision.risk_preferences.water_value)
        met = decision.demand_mwh - policy.purchases_mwh
        marks: list[Bars | Lines] = [
            Bars("Demand", x, met, "neutral", opacity=0.35),
            Bars("Sale", x, met + policy.sales_mwh, "optimized", base=met),
        ]
        if policy.purchases_mwh.any():
            marks.append(Bars("Demand to buy", x, decision.demand_mwh, "other", base=met))
        plain = decision.without_option.allocation.target_mwh
        marks.append(self._steps(_PLAIN, plain, "measured", dashed=True))
        prices = [
            self._steps("Water value", water, "neutral", dashed=True),
            self._steps("Price", decision.price, "accent"),
        ]
        return Pane(
            "When to sell",
            "The plan sells where the price pays for giving up a reserve against dry days. "
            "The dashed line is the plan that goes by price alone, without that option term.",
            [
                Figure("Energy, MWh a day", self._days, Axis("Energy, MWh", self._decimals), marks),
                Figure(
                    f"Price, {self._per_mwh}",
                    self._days,
                    Axis(f"Price, {self._per_mwh}", 2),
                    prices,
                ),
            ],
            columns=2,
        )

    def holding(self) -> Pane:
        decision, x = self.study.decision, self._x
        band, worth = decision.flexibility_band_mwh, decision.worth
        sold, plain = (np.cumsum(each.sales_mwh) for each in self._policies)
        marks: list[Band | Lines] = [
            Band("Available, 8 cases of 10", x, band[[0, 2]], "simulated", 0.2, step=1),
            self._steps(_PLAIN, plain, "measured", dashed=True),
            self._steps(_PLAN, sold, "optimized"),
        ]
        figures = [
            Figure("Sold so far, MWh", self._days, Axis("Energy, MWh", self._decimals), marks)
        ]
        if (total := np.maximum(decision.flexibility_mwh, 0).sum()) > 0:
            given_up = np.array(
                [np.interp(total * _TENTHS, worth.edges_mwh, v) for v in worth.option]
            )
            values = np.diff(given_up).T / (total / 10)
            cells = Cells(self._per_mwh, x, 100 * _TENTHS[1:] - 5, values, decimals=1)
            title = "Option value, by % already sold"
            figures.append(Figure(title, self._days, Axis("Already sold, %"), [cells]))
        return Pane(
            "Worth of holding",
            "A MWh that is held can save a purchase if the river runs dry later: that is its "
            "option value. It is highest for the last MWh that can be sold.",
            figures,
            columns=2,
        )

    def plant(self) -> Pane:
        decision, row, units, x = self.study.decision, self.row, self.units, self._x
        station, policy = decision.setting.system.stations[row], decision.with_option
        edges = np.append(x[0] - 0.5, x + 0.5)

        def levels(values_m: Floats) -> Floats:
            start = np.full((*values_m.shape[:-1], 1), station.start_level_m)
            return units.from_si(Measure.LEVEL, np.concatenate([start, values_m], -1))

        band = levels(policy.level_band_m[[0, 2], row])
        limits = units.from_si(Measure.LEVEL, station.level_m(station.bounds))
        ours, plain = (levels(each.operation.level_m[row, 1:])[None] for each in self._policies)
        marks: list[Band | Lines] = [
            Band("8 cases of 10", edges, band, "simulated", 0.2),
            Lines(_PLAIN, edges, plain, "measured", 1.5, _DASHES),
            Lines(_PLAN, edges, ours, "optimized"),
        ]
        # A limit that is far away would flatten the curves.
        reach = 2 * np.ptp(np.vstack([band, ours]))
        near = np.where(np.abs(limits - ours.mean()) <= reach, limits, np.nan)
        if np.isfinite(near).any():
            marks.insert(0, Lines("Limits", x + 0.5, near, "neutral", 3, step=1))

        plan = policy.operation
        turbine, outflow, most = (
            units.from_si(Measure.FLOW, each[row])
            for each in (plan.turbine_m3s, plan.outflow_m3s, decision.most.outflow_m3s)
        )
        flows: list[Bars | Lines] = [Bars("Turbines", x, turbine, "optimized")]
        if (outflow > 1.005 * turbine + 0.01).any():
            flows.append(Bars("Spill and other", x, outflow, "neutral", opacity=0.5, base=turbine))
        flows.append(self._steps("For the most energy", most, "other", dashed=True))
        level, flow = units.symbol(Measure.LEVEL), units.symbol(Measure.FLOW)
        miss = number_text(np.ceil(100 * policy.allocation.deviation_mwh) / 100, 2)
        return Pane(
            "Releases",
            f"{station.name}, on the expected inflow. The river's releases deliver each day's "
            f"target to within {miss} MWh.",
            [
                Figure(f"Level, {level}", self._days, Axis(f"Level, {level}", 2), marks),
                Figure(f"Outflow, {flow}", self._days, Axis(f"Flow, {flow}", 1), flows),
            ],
            columns=2,
        )

    def trial(self) -> Pane:
        money = f", {self.study.question.currency}".rstrip(", ")
        scores: dict[str, Callable[[SalesPolicy], Cell]] = {
            f"Sales minus purchases{money}": lambda each: Cell.number(each.revenue.mean()),
            "With the water left": lambda each: Cell.number(each.net.mean()),
            "The same, worst 5 %": lambda each: Cell.number(each.worst_net),
            "Chance of a shortage": lambda each: _share(each.shortage_chance),
            "Mean shortage, MWh": lambda each: Cell.number(each.shortage_mwh, self._decimals),
            "Weakest limit holds, unattended": lambda each: _share(each.reliability.weakest),
            "All limits hold, unattended": lambda each: _share(each.reliability.together),
            "All limits hold, adjusted daily": lambda each: _share(each.kept_share),
        }
        shares = np.arange(1.0, 100)
        ours, plain = (np.percentile(each.net, shares)[None] for each in self._policies)
        marks = [
            Lines(_PLAIN, shares, plain, "measured", 1.5, _DASHES),
            Lines(_PLAN, shares, ours, "optimized"),
        ]
        apart = np.sort(self._policies[0].net) - np.sort(self._policies[1].net)
        twentieths = np.array([part.mean() for part in np.array_split(apart, min(20, len(apart)))])
        width = 100 / len(twentieths)
        middles = width * (np.arange(len(twentieths)) + 0.5)
        gains = Bars(_PLAN, middles, twentieths, "optimized", 0.8 * width)
        cases = Axis("Cases that earn less, %", span=(0, 100))
        return Pane(
            "On fresh inflows",
            f"Both plans were run through {number_text(len(self._policies[0].net))} simulated "
            f"inflows that they were not made for. {comparison(self.study, amount_text)}",
            [
                Figure(f"Revenue{money}", cases, Axis(f"Revenue{money}"), marks),
                Figure(f"Gain over price alone{money}", cases, Axis(f"Gain{money}"), [gains]),
            ],
            ["", _PLAN, _PLAIN],
            [[name, *map(score, self._policies)] for name, score in scores.items()],
            columns=2,
        )

    def days(self) -> Pane:
        decision, row, units = self.study.decision, self.row, self.units
        policy, plan = decision.with_option, decision.with_option.operation
        name = decision.setting.system.stations[row].name
        energies = {
            "Demand": decision.demand_mwh,
            "Flexibility": decision.flexibility_mwh,
            "Sale": policy.sales_mwh,
            "Target": policy.allocation.target_mwh,
        }
        rows: list[list[Cell | str]] = [
            [
                Cell(short_day(date), whole_text=date.isoformat()),
                Cell.number(decision.price[day], 2),
                *(Cell.number(values[day], self._decimals) for values in energies.values()),
                _share(policy.sale_chance[day]),
                Cell.number(policy.option_value[day]),
                Cell.amount(units, Measure.FLOW, plan.turbine_m3s[row, day]),
                Cell.amount(units, Measure.LEVEL, plan.level_m[row, day + 1]),
            ]
            for day, date in enumerate(self.study.question.dates)
        ]
        return Pane(
            "Daily targets",
            "Flexibility is what the plan for the most energy leaves after demand; sales "
            f"move it to better days, each with its chance of being made. Flow and level: {name}.",
            headers=[
                "Day",
                f"Price, {self._per_mwh}",
                *(f"{each}, MWh" for each in energies),
                "Chance",
                "Option value",
                f"Flow, {units.symbol(Measure.FLOW)}",
                f"Level, {units.symbol(Measure.LEVEL)}",
            ],
            rows=rows,
        )

    def basis(self) -> Pane:
        lines = [line for note in self.study.question.notes for line in wrap(note, _NOTE_WIDTH)]
        return Pane(
            "Assumptions",
            f"{self.study.title}.",
            (),
            ["What the plan is based on"],
            [[n] for n in lines],
        )

    @property
    def _policies(self) -> tuple[SalesPolicy, SalesPolicy]:
        return self.study.decision.with_option, self.study.decision.without_option

    @property
    def _x(self) -> Floats:
        return np.array([day.toordinal() for day in self.study.question.dates], float)

    @property
    def _days(self) -> Axis:
        names = {day.toordinal(): f"{day.day} {day:%b}" for day in self.study.question.dates}
        return Axis("Day", kind="date", named=False, ticks_at=names)

    @property
    def _per_mwh(self) -> str:
        money = self.study.question.currency
        return f"{money}/MWh" if money else "a MWh"

    @property
    def _decimals(self) -> int:
        return int(self.study.decision.most.total_mwh.max() < 100)

    def _steps(self, label: str, values: Floats, colour: str, dashed: bool = False) -> Lines:
        width, dashes = (1.5, _DASHES) if dashed else (2, ())
        return Lines(label, self._x, values[None], colour, width, dashes, step=1)


def _share(share: float) -> Cell:
    return Cell(percent(share) if np.isfinite(share) else "", 100 * float(share))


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
