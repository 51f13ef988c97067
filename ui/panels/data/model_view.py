"""The calibration: its period and scores, each plant's fit and residuals, and drift."""

from collections.abc import Callable
from functools import partial

import numpy as np
from PySide6.QtWidgets import QWidget

from hqdesk.calibration.model_fit import RECENT_DAYS, ModelFit, assess_model
from hqdesk.calibration.workflow import Calibration, calibrate
from hqdesk.core.arrays import Floats, finite_mean
from hqdesk.core.progress import Progress
from hqdesk.core.timeline import day_text

from ...context import Context, ShellAction
from ...theme import Role
from ...units import Measure, number_text
from ...widgets.card import Card
from ...widgets.charts.time_plot import TimePlot
from ...widgets.date_edit import DateEdit
from ...widgets.inputs import combo_box, push_button
from ...widgets.label import Label
from ...widgets.layouts import STRETCH, add_to, column_of, row_of
from ...widgets.table import Cell, Table
from .answer_view import AnswerView

_DRIFTING = {"power_error_percent": "power", "tailwater_error_cm": "tailwater"}
_LEVEL = Measure.LEVEL_DIFFERENCE


class CalibrationView(AnswerView):
    DOING, FAILED = "Fitting and scoring the model", "There is no model yet"

    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(context, parent)
        self.fit: ModelFit | None = None
        owner = self.content
        self.headline = Label("", "headline", owner, wrap=True)
        self.drift = Label("", "muted", owner, wrap=True)
        left, self._card = Card("Mean errors", owner), Card("Fit", owner)
        self.first, self.last = (DateEdit(context.day, left) for _ in range(2))
        self.first.setAccessibleName("First day")
        self.last.setAccessibleName("Last day")
        self.fit_again = push_button("Cali&brate", left, self._calibrate)
        self.table = Table(context, "Scores", left, compact=True, select="row")
        self.table.row_chosen.connect(context.set_plant_index)
        self.details = Label("", "caption", left, wrap=True)
        add_to(left.body, (self.table, 1), self.details)
        to = Label("to", parent=left)
        left.body.addLayout(
            row_of(
                Label("Fit on"), self.first, to, self.last, self.fit_again, (STRETCH, 1), spacing=8
            )
        )
        self.span = combo_box(
            "Period shown", self._card, ["Means of 24 hours", "Last 14 days, by hour"], kind="small"
        )
        self.span.currentIndexChanged.connect(self._show_plant)
        self._card.heading.addWidget(self.span)
        self.plot = TimePlot(context, "Model fit", self._card)
        self.plot.add_panel("power", "Power", Measure.POWER, 2)
        self.plot.add_panel("error", "Power error", Measure.POWER)
        self.plot.add_panel("level", "Level errors", _LEVEL)
        self._card.body.addWidget(self.plot, 1)
        left.setMinimumWidth(500)
        cards = row_of(left, (self._card, 1), spacing=8)
        column_of(self.headline, self.drift, (cards, 1), owner=owner, spacing=8)
        context.plant_changed.connect(self._show_plant)
        context.units_changed.connect(self._show_scores)
        context.jobs.started.connect(self._enable)
        context.jobs.ended.connect(self._enable)

    def work(self) -> Callable[[Progress], ModelFit]:
        return partial(assess_model, self.context.workspace)

    def show_waiting(self) -> None:
        self.headline.setText(f"{self.DOING}…")

    def show_answer(self, answer: ModelFit) -> None:
        self.fit, fitted, cascade = answer, answer.calibration, self.context.workspace.cascade
        for field, day in ((self.first, fitted.first), (self.last, fitted.last)):
            field.set_day_range(*answer.measured)
            field.set_day(day)
        period = f"{day_text(fitted.first)} to {day_text(fitted.last)}"
        error = answer.own.power_error_percent
        self.headline.setText(
            f"Fitted on {period}, the model's error is {number_text(error, 1)} % of the river's "
            f"metered power{', in simulated data' * cascade.simulated}."
            if np.isfinite(error)
            else f"The model was fitted on {period}. There is no metered power to score it on."
        )
        names = {plant.id: plant.label for plant in cascade.plants}
        where = ", ".join(f"{names[d.plant]} ({_DRIFTING[d.score]})" for d in answer.drifts)
        self.drift.set_kind("warning" if where else "muted")
        self.drift.setText(
            f"▲ The model has drifted at {where}: in the last {RECENT_DAYS} measured days its "
            "error is over twice the usual. Look at the checks, or calibrate on a recent period."
            if where
            else f"No drift was found in the last {RECENT_DAYS} measured days."
        )
        self._show_scores()

    def _show_scores(self) -> None:
        if (fit := self.fit) is None:
            return
        units, drifted = self.context.units, {drift.plant for drift in fit.drifts}
        rows: list[list[Cell | str]] = []
        for plant in self.context.workspace.cascade.plants:
            own, recent = fit.own.plants[plant.id], fit.recent.plants[plant.id]
            levels = own.tailwater_error_cm, recent.tailwater_error_cm, own.level_error_cm
            rows.append(
                [
                    "▲ " * (plant.id in drifted) + plant.label,
                    *(Cell.number(each.power_error_percent, 1) for each in (own, recent)),
                    *(Cell.amount(units, _LEVEL, cm / 100) for cm in levels),
                ]
            )
        unit = units.symbol(_LEVEL)
        levels_named = [f"{name}\n({unit})" for name in ("Tailwater", "Recent", "Forebay")]
        self.table.set_rows(["Plant", "Power\n(%)", "Recent\n(%)", *levels_named], rows)
        self._show_plant()

    def _show_plant(self) -> None:
        if (fit := self.fit) is None:
            return
        row, plant, found = self.context.plant_index, self.context.plant, fit.residuals
        self.table.selectRow(row)
        self._card.set_title(f"{plant.label}: errors are model minus measured")
        self.plot.setAccessibleName(f"Model fit at {plant.label}")
        summary, units = fit.summaries[plant.id], self.context.units
        travel = "" if summary.travel_h is None else f" Travel time {summary.travel_h:.1f} h."
        self.details.setText(
            f"“Recent” is the last {RECENT_DAYS} measured days. {plant.label}: usual head "
            f"{units.text(Measure.LEVEL, summary.head_m, 1)}.{travel} Tailwater: "
            f"{summary.tailwater}. Unit curves: {summary.unit_curves}. " + " ".join(summary.notes)
        )
        steps = found.timeline.steps
        size = 1 if self.span.currentIndex() or steps < 48 else 24
        first = max(steps - 14 * 24, 0) if size == 1 else steps % 24
        edges = found.timeline.edges[first::size]

        def shown(values: Floats) -> Floats:
            return finite_mean(values[row, first:].reshape(-1, size), 1)

        plot = self.plot
        plot.set_steps("power", Role.MEASURED, edges, shown(found.measured_mw))
        plot.set_steps("power", Role.SIMULATED, edges, shown(found.modelled_mw))
        plot.set_steps(
            "error", Role.NEUTRAL, edges, shown(found.modelled_mw - found.measured_mw), "Error"
        )
        plot.set_line("level", Role.NEUTRAL, edges[1:], shown(found.forebay_error_m), "Forebay")
        plot.set_line("level", Role.OTHER, edges[1:], shown(found.tailwater_error_m), "Tailwater")

    def _enable(self) -> None:
        self.fit_again.setEnabled(not self.context.jobs.is_running(ShellAction.CALIBRATE.job_key))

    def _calibrate(self) -> None:
        if self.first.day > self.last.day:
            self.context.complain("The first day of the calibration is after its last.")
            return
        work = partial(calibrate, self.context.workspace, self.first.day, self.last.day)
        key = ShellAction.CALIBRATE.job_key
        self.context.jobs.start(key, "Calibrating", work, self._calibrated, keep_partial=True)

    def _calibrated(self, fitted: Calibration) -> None:
        self.context.announce_data(
            f"Calibrated on {day_text(fitted.first)} to {day_text(fitted.last)}"
        )
