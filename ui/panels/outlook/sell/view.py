"""The Outlook page's tab for sell or hold."""

from datetime import date
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from hqdesk.core.progress import Progress
from hqdesk.formats.options import Ambiguous, ReadOptions
from hqdesk.storage.workspace import Workspace
from hqdesk.trading.decision import RiskPreferences
from hqdesk.trading.question import MOST_DAYS, Question, SellRequest
from hqdesk.trading.workflow import EXAMPLE, SellStudy, answer, pose

from ....context import Context
from ....units import Measure
from ....widgets.answer import Answer
from ....widgets.controls import Control
from ....widgets.inputs import push_button
from ....widgets.label import Label
from ....widgets.source_picker import SourcePicker
from ..season.sourced import SourcedAnalysis
from .answer import sell_answer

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


class SellView(SourcedAnalysis):
    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(context, "selling plan", FIELDS, SETTINGS, parent)
        self._questions: dict[tuple[date, int], Question] = {}
        """By the date and the number of days, so that a new setting needs no new forecast."""
        self._demand_mw: float | None = None
        self._end_levels_m: dict[str, float] = {}
        self.source.set_path(EXAMPLE)
        self.source.setItemText(1, "Grand Coulee example")
        self.source.setMinimumContentsLength(17)
        self.source.set_path(None)
        self.market = SourcePicker(context, self, "As the source")
        self.market.setAccessibleName("Source of the prices and the demand")
        label = Label("Prices, demand", "muted")
        label.setToolTip("A table with dates, and a column of prices, of demand in MW, or both.")
        self.settings.add(label, self.market)
        for key in ("demand_mw", "plant"):  # until there is a figure to show in them
            self.controls.set_shown(key, False)
        tip = "A TOML file that describes reservoirs and their coming days."
        self.case_button = push_button("Open a case…", self, self._open_case, tip=tip)
        self.settings.add(self.case_button)
        self.send_button = push_button("Send to Schedule", self, self._send)
        self.buttons.addWidget(self.send_button)
        self.market.changed.connect(self._take_market)
        self.controls.widgets["demand_mw"].valueChanged.connect(self._take_demand)
        self.controls.widgets["reliability"].valueChanged.connect(self.refresh)
        self.controls.widgets["plant"].currentIndexChanged.connect(self._take_plant)
        context.plant_changed.connect(self._follow_plant)
        self.refresh()

    def start_afresh(self) -> None:
        self._demand_mw, self._end_levels_m, self._questions = None, {}, {}
        super().start_afresh()

    def refresh(self) -> None:
        values = self.values()
        if (level := self.edits.pop("end_level", None)) is not None and self.result is not None:
            station = self.result.question.system.stations[self._row()]
            lowest, highest = station.min_level_m[-1], station.max_level_m[-1]
            self._end_levels_m[station.id] = min(max(level, lowest), highest)
        risk_preferences = RiskPreferences(
            values["reliability"] / 100,
            values["risk_aversion"] / 100,
            values["shortage_factor"],
            self.edits.get("water_value"),
        )
        request = SellRequest(
            risk_preferences,
            values["days"],
            self._demand_mw,
            dict(self._end_levels_m),
            self.market.path,
            self.market.options,
        )
        source = self.source.path or self.context.workspace
        questions, key = self._questions, (self.context.workspace.yesterday(), request.days)
        work = partial(_work, source, self.source.options, request, questions, key)
        self.start("Calculating when to sell", work)

    def show_result(self, result: object) -> None:
        assert isinstance(result, SellStudy)
        system, decision = result.question.system, result.decision
        names = [station.name for station in system.stations]
        self.controls.set_choices(
            "plant",
            {
                name if names.count(name) == 1 else station.id: station.id
                for name, station in zip(names, system.stations, strict=True)
            },
        )
        self.controls.set_shown("plant", len(names) > 1)
        self.controls.set_shown("demand_mw", True)
        self.controls.set_value("demand_mw", decision.demand_mwh.sum() / system.hours.sum())
        self.show_settings({"water_value": decision.risk_preferences.water_value})
        is_own = self.source.path is None
        if is_own:
            self.controls.set_values({"plant": self.context.plant.id})
        self.send_button.setEnabled(is_own)
        self.send_button.setToolTip(
            "Gives the Schedule page each plant's daily flow, and the inflows that it assumes."
            if is_own
            else "The Schedule page is for this river, and this plan is for another."
        )
        super().show_result(result)
        self._show_end_level()

    def show_failure(self, error: Exception) -> None:
        if self.market.path is not None and str(error).startswith(str(self.market.path)):
            text = error.cause if isinstance(error, Ambiguous) else str(error)
            choose = ("Choose other prices…", self.market.choose_file)
            self.say(
                "The prices could not be read", text, choose, ("Use no price file", self._no_market)
            )
            self.market.ask(error)
        else:
            super().show_failure(error)

    def describe(self, result: SellStudy) -> Answer:
        return sell_answer(result, self._row(), self.context.units)

    def _follow_data(self) -> None:
        self._questions = {}
        super()._follow_data()

    def _row(self) -> int:
        return max(self.controls.widgets["plant"].currentIndex(), 0)

    def _show_end_level(self) -> None:
        station = self.result.question.system.stations[self._row()]
        level = station.end_min_level_m
        self.show_settings({"end_level": station.min_level_m[-1] if level is None else level})

    def _take_demand(self, demand_mw: float) -> None:
        self._demand_mw = demand_mw
        self.reset_button.setEnabled(True)
        self.refresh()

    def _take_market(self) -> None:
        self._demand_mw = None
        self.refresh()

    def _no_market(self) -> None:
        self.market.set_path(None)
        self.refresh()

    def _take_plant(self) -> None:
        if self.source.path is None and self.result is not None:
            self.context.set_plant_index(self._row())
        self._show_plant()

    def _follow_plant(self) -> None:
        if self.source.path is None:
            self.controls.set_values({"plant": self.context.plant.id})
            self._show_plant()

    def _show_plant(self) -> None:
        if self.result is not None:
            self._show_end_level()
            self.present()

    def _open_case(self) -> None:
        if name := QFileDialog.getOpenFileName(self, "Open a case", "", "Cases (*.toml)")[0]:
            self.source.set_path(Path(name))
            self.start_afresh()

    def _send(self) -> None:
        if self.result is not None:
            self.context.send_to_schedule(self.result.forecast_inputs())


def _work(
    source: Workspace | Path,
    options: ReadOptions,
    request: SellRequest,
    questions: dict[tuple[date, int], Question],
    key: tuple[date, int],
    progress: Progress,
) -> SellStudy:
    if (question := questions.get(key)) is None:
        question = questions[key] = pose(source, request, options, progress.part(0, 0.5))
        progress = progress.part(0.5, 1)
    return answer(question, request, progress)
