"""The Outlook page's tab for the inflow forecast."""

from datetime import date, timedelta
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSignalBlocker
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from hqdesk.api import River, inner
from hqdesk.core.errors import InputError
from hqdesk.core.progress import Progress
from hqdesk.data.daily_record import DailyRecord, record_of_file
from hqdesk.forecast.ahead import MOST_DAYS
from hqdesk.forecast.models import DEFAULT, models_for
from hqdesk.forecast.ranking import ModelRanking
from hqdesk.forecast.record import InflowForecast, forecast_record
from hqdesk.forecast.results import RiverForecast
from hqdesk.formats.options import ReadOptions
from hqdesk.storage.workspace import Workspace

from ....context import Context
from ....new_day import NewDay
from ....widgets.analysis import Analysis
from ....widgets.answer import Answer
from ....widgets.controls import Control
from ....widgets.date_edit import DateEdit
from ....widgets.inputs import push_button
from ....widgets.label import Label
from ....widgets.selectors import plant_choices
from ....widgets.source_picker import SourcePicker
from .answer import forecast_answer
from .score_panes import ERRORS, MEMORY, RANKING, score_panes

_SCORING, _SENDING = "forecast.scores", "forecast.send"
_FIELDS = (
    Control(
        "natural",
        "With all above",
        False,
        tip="Adds what enters above the plants further up: the flow of a river without dams. "
        "Otherwise only the local inflow, which enters below them.",
    ),
    Control("days", "Days", MOST_DAYS, span=(1, MOST_DAYS)),
)


class ForecastView(Analysis):
    def __init__(self, context: Context, parent: QWidget) -> None:
        names = plant_choices(context.workspace.cascade.plants)
        choices = {name: row for row, name in enumerate(names)}
        plant = Control("plant", "Plant", context.plant_index, choices)
        super().__init__(context, "inflow forecast", [plant, *_FIELDS], (), parent)
        self.ranking: ModelRanking | None = None
        self._day: date | None = None
        """None follows the record's end."""
        self._new_day = NewDay(context.workspace)
        self._subject: object = None
        self._pending, self._is_scoring = "", False
        self.source = SourcePicker(context, self)
        self.controls.add(self.source, first=True)
        self.day_edit = DateEdit(context.day)
        self.day_edit.setAccessibleName("First day")
        self.day_edit.setToolTip("An earlier day shows what would have been forecast then.")
        tip = "Reads the record again, and forecasts from its end."
        self.latest_button = push_button("Latest", None, self._take_latest, tip=tip)
        self.controls.add(Label("From", "muted"), self.day_edit, self.latest_button)
        self.controls.add_field(Control("model", "Model", choices={DEFAULT.title: DEFAULT.name}))
        self.controls.set_shown("model", False)
        tip = (
            "Gives the Schedule page every plant's local inflow, and scenarios for its stress test."
        )
        self.send_button = push_button("Send to Schedule", self, self._send, tip=tip)
        self.buttons.addWidget(self.send_button)
        self.source.changed.connect(self._take_source)
        self.controls.changed.connect(self._take_controls)
        self.day_edit.day_changed.connect(self._take_day)
        self.tabs.currentChanged.connect(self._take_pane)
        context.plant_changed.connect(self._follow_plant)
        context.data_changed.connect(self._follow_data)
        self.refresh()

    def refresh(self) -> None:
        path, values, workspace = self.source.path, self.values(), self.context.workspace
        if self._asked() != self._subject:
            self._subject, self.ranking = self._asked(), None
        self._stop_scoring()
        self.is_stale = False
        self.controls.set_shown("plant", path is None)
        has_above = bool(workspace.cascade.topology.entering[values["plant"]])
        self.controls.set_shown("natural", path is None and has_above)
        self.send_button.setVisible(path is None)
        if path is None:
            plant = workspace.cascade.ids[values["plant"]]
            natural = values["natural"] and has_above
            work = partial(_of_plant, workspace, plant, natural, self._day)
        else:
            work = partial(_of_file, path, self.source.options, self._day)
        self.start("Forecasting the inflow", work)

    def show_result(self, result: object) -> None:
        assert isinstance(result, InflowForecast)
        record, first = result.record, result.forecast.first_day
        with QSignalBlocker(self.day_edit):
            self.day_edit.set_day_range(
                record.first_day, max(record.last_day + timedelta(1), first)
            )
            self.day_edit.set_day(first)
        self.controls.set_choices("model", {m.title: m.name for m in models_for(result.known)})
        self._pending = "Scoring on held-out years…"
        super().show_result(result)
        self._score()

    def describe(self, result: InflowForecast) -> Answer:
        values, units, ranking = self.values(), self.context.units, self.ranking
        panes = score_panes(ranking, values["model"], units, self._pending)
        return forecast_answer(
            result, values["days"], units, ranking.leads if ranking else None, panes
        )

    def show_failure(self, error: Exception) -> None:
        buttons = [("Choose a file…", self.source.choose_file)]
        if self._day is not None:
            buttons.insert(0, ("Forecast from the latest day", self._take_latest))
        elif self.source.path is None and isinstance(error, InputError):
            buttons.insert(0, self.context.import_button)
        self.say("No forecast yet", str(error), *buttons)
        self.source.ask(error)

    def showEvent(self, event: QShowEvent) -> None:
        if self._new_day.has_begun():  # a feed has added a day
            self._follow_data()
        super().showEvent(event)

    def _asked(self) -> object:
        """What the record depends on."""
        values = self.values()
        return self.source.path or (values["plant"], values["natural"])

    def _take_controls(self) -> None:
        self.context.set_plant_index(self.values()["plant"])
        if self._asked() == self._subject:
            self.present()
        else:
            self.refresh()

    def _take_source(self) -> None:
        self._day = self._subject = None
        self.refresh()

    def _take_day(self, day: date) -> None:
        self._day = day
        self.refresh()

    def _take_latest(self) -> None:
        self._day = None
        self.refresh()

    def _take_pane(self) -> None:
        self.controls.set_shown("model", self.tabs.tabText(self.tabs.currentIndex()) == ERRORS)
        self._score()

    def _follow_plant(self) -> None:
        if self.context.plant_index != self.values()["plant"]:
            self.set_values({"plant": self.context.plant_index})
            self._follow_data()

    def _follow_data(self) -> None:
        if self.source.path is not None:
            return
        self._subject = None
        self.renew()
        if self.is_stale:  # work on the old data must not fill the caches
            self._stop_scoring()
            self.say("Forecasting the inflow…")

    def _score(self) -> None:
        """The bands always, but the ranking only while somebody looks at it."""
        ranking, title = self.ranking, self.tabs.tabText(self.tabs.currentIndex())
        is_wanted = ranking is None or (ranking.waiting and title in (RANKING, ERRORS, MEMORY))
        if self.result is None or self._is_scoring or not is_wanted:
            return
        self._is_scoring = True
        self._explain("Scoring on held-out years…")
        work = partial(_scored_further, self.result.record, ranking)
        self.context.jobs.start(
            _SCORING, "Scoring the forecast", work, self._take_scores, self._no_scores, self._halt
        )

    def _take_scores(self, ranking: ModelRanking) -> None:
        self.ranking, self._is_scoring = ranking, False
        self.present()
        self._score()

    def _no_scores(self, error: Exception) -> None:
        self._is_scoring = False
        self._explain(str(error))

    def _halt(self) -> None:
        self._is_scoring = False
        self._explain("Scoring was cancelled. It continues when you next open one of these tabs.")

    def _explain(self, pending: str) -> None:
        if pending != self._pending:
            self._pending = pending
            self.present()

    def _stop_scoring(self) -> None:
        self.context.jobs.void(_SCORING)
        self._is_scoring = False

    def _send(self) -> None:
        workspace, found = self.context.workspace, self.result
        first, days = found.forecast.first_day, self.values()["days"]
        work = partial(_of_river, workspace, days, first)
        self.context.jobs.start(_SENDING, "Forecasting every plant", work, self._hand_over)

    def _hand_over(self, river: RiverForecast) -> None:
        self.context.send_to_schedule(river.forecast_inputs())
        if river.failures:
            count = len(river.failures)
            self.context.complain(f"Plants left without a forecast: {count}. {river.failures[0]}")


def _of_file(
    path: Path, options: ReadOptions, day: date | None, progress: Progress
) -> InflowForecast:
    record = record_of_file(path, options, progress.part(0, 0.2))
    return forecast_record(record, MOST_DAYS, day, progress.part(0.2, 1))


def _of_plant(
    workspace: Workspace, plant_id: str, natural: bool, day: date | None, progress: Progress
) -> InflowForecast:
    found = River(workspace, progress).forecast(first_day=day, plants=[plant_id], natural=natural)
    return inner(found).plants[plant_id]


def _of_river(workspace: Workspace, days: int, day: date, progress: Progress) -> RiverForecast:
    return inner(River(workspace, progress).forecast(days, first_day=day))


def _scored_further(
    record: DailyRecord, ranking: ModelRanking | None, progress: Progress
) -> ModelRanking:
    """One more step, so that the page fills as the slow models come in."""
    if ranking is None:
        return ModelRanking.of(record).with_leads(MOST_DAYS, progress)
    if ranking.orders is None:
        quick = [model for model in ranking.waiting if not (model.is_slow or model is DEFAULT)]
        return ranking.with_models(quick, progress.part(0, 0.8)).with_orders(progress.part(0.8, 1))
    return ranking.with_models(ranking.waiting[:1], progress)
