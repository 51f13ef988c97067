"""The compensation basin tab: one ideal day, which factors matter, or a plant's record."""

from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QPushButton, QWidget

from hqdesk.core.errors import InputError
from hqdesk.studies.basin.day import BasinDay, DayInputs, basin_day
from hqdesk.studies.basin.factors import FACTORS
from hqdesk.studies.basin.screening import Screening, screen
from hqdesk.studies.basin.sizing import BasinSizing
from hqdesk.studies.basin.source import YEAR
from hqdesk.studies.basin.workflow import (
    STUDY,
    BasinResult,
    RecordRequest,
    run_inputs,
    size_on_record,
)

from ....context import Context
from ....widgets.analysis import Analysis
from ....widgets.answer import Answer
from ....widgets.label import Label, tooltip_text
from ....widgets.selectors import plant_choices
from ....widgets.source_picker import SourcePicker
from ..runs import RunButtons
from .day_answer import any_flow, day_answer
from .design_answer import INTERACTIONS, design_answer
from .form import FIELDS, MORE_TARGETS, TARGET_KEYS, KindPicker
from .record_answer import record_answer

_PERIOD = ("from", "to")


class BasinView(Analysis):
    """Until the user changes the period or the targets, the record sets them."""

    def __init__(self, context: Context, parent: QWidget) -> None:
        fields = [field for each in FIELDS.values() for field in each]
        super().__init__(context, "Compensation basin", fields, MORE_TARGETS, parent, side=True)
        self.kinds, self.source = KindPicker(), SourcePicker(context)
        self.reset = QPushButton(autoDefault=True)
        self.controls.add(self.reset)
        self.controls.add(Label("Flows from", "muted"), self.source, first=True)
        self.controls.add(self.kinds, first=True)
        self.disclosure.button.setText("More targets")
        self.runs = RunButtons(self, STUDY, BasinResult, self._inputs, self._restore)
        self.controls.set_choices("plant", plant_choices(context.workspace.cascade.plants))
        last = context.workspace.yesterday()
        self.set_values({"plant": context.plant.id, "from": last - YEAR, "to": last})
        self._request, self._interaction = RecordRequest(), ""
        self._own_period = self._own_targets = False
        self._seen = self.values()
        self.controls.changed.connect(self._take_edit)
        self.settings.changed.connect(self._take_edit)
        self.kinds.changed.connect(self.refresh)
        self.source.changed.connect(self._take_source)
        self.reset.clicked.connect(self._reset)
        self.picked.connect(self._take_pick)
        context.plant_changed.connect(self._follow_plant)
        context.day_changed.connect(self._follow_day)
        context.data_changed.connect(self._follow_data)
        context.units_changed.connect(self._reword)
        self.refresh()

    def refresh(self) -> None:
        self._show_fields()
        self.is_stale, self._seen = False, self.values()
        if self.kinds.kind == "record":
            self._size()
            return
        # These two take some milliseconds, and so follow the form without a pause.
        self.context.jobs.void(self.job_key)
        try:
            self.show_result(self._ideal(self._seen))
        except InputError as why:
            self.say("This combination is impossible", str(why), (self.reset.text(), self._reset))

    def describe(self, result: BasinResult) -> Answer:
        units = self.context.units
        if isinstance(result, BasinDay):
            return day_answer(result, units)
        if isinstance(result, Screening):
            return design_answer(result, units, self._interaction)
        return record_answer(
            result, units, self.context.day if self.context.day_is_chosen else None
        )

    def show_result(self, result: object) -> None:
        if isinstance(result, BasinSizing):
            inputs = run_inputs(result, self._request)
            unset = [
                *_PERIOD * (not self._own_period),
                *list(TARGET_KEYS) * (not self._own_targets),
            ]
            self.set_values({key: inputs[key] for key in unset})
            self._seen = self.values()
        super().show_result(result)

    def show_failure(self, error: Exception) -> None:
        self.source.ask(error)
        buttons = [
            ("Read a file…", self.source.choose_file),
            ("Import…", self.context.request_import),
        ]
        if self._own_period or self._own_targets:
            buttons = [(self.reset.text(), self._reset)]
        self.say("No basin can be sized", str(error), *buttons)

    def described_inputs(self) -> list[list[str]]:
        if self.kinds.kind != "record":
            return self.controls.described()
        return super().described_inputs()

    def _ideal(self, values: dict[str, Any]) -> BasinResult:
        keys, flow = [f.key_with_unit for f in FACTORS], partial(any_flow, self.context.units)
        if self.kinds.kind == "day":
            return basin_day(DayInputs(*(values[key] for key in keys)), flow)
        ranges = [(values[f"low_{key}"], values[f"high_{key}"]) for key in keys]
        return screen(values["design"], ranges, values["keep_percent"], flow)

    def _size(self) -> None:
        values = self._seen
        first, last = (values[key] if self._own_period else None for key in _PERIOD)
        targets = {name: values[key] for key, name in TARGET_KEYS.items() if self._own_targets}
        source, share = self.source, values["share_percent"]
        self._request = RecordRequest(
            values["plant"], source.path, source.options, first, last, targets, share
        )
        self.start(
            "Sizing the basin", partial(size_on_record, self.context.workspace, self._request)
        )

    def _show_fields(self) -> None:
        is_record = self.kinds.kind == "record"
        for kind, fields in FIELDS.items():
            for field in fields:
                self.controls.set_shown(field.key, kind == self.kinds.kind)
        self.controls.set_shown("plant", is_record and self.source.path is None)
        self.controls.show_part(self.source, is_record)
        self.disclosure.setVisible(is_record)
        self.reset.setText("Reset the period and targets" if is_record else "Reset to the example")
        own = "To the last year, and the plant's own targets or else assumed ones"
        example = "An Alpine plant, as Oberrauch and Terrier give it"
        self.reset.setToolTip(tooltip_text(own if is_record else example))

    def _take_edit(self) -> None:
        values = self.values()
        edited = {key for key, value in values.items() if value != self._seen[key]}
        self._own_period |= bool(edited & set(_PERIOD))
        self._own_targets |= bool(edited & set(TARGET_KEYS))
        if "plant" in edited:
            self._own_targets = False
            self.context.select_plant(values["plant"])
        self.refresh()

    def _take_source(self) -> None:
        self._own_period = self._own_targets = False
        self.refresh()

    def _reset(self) -> None:
        if self.kinds.kind == "record":
            self._take_source()
        else:
            self.set_values({each.key: each.default for each in FIELDS[self.kinds.kind]})
            self.refresh()

    def _take_pick(self, name: str) -> None:
        found = self.result
        if isinstance(found, Screening) and any(e.title == name for e in found.fit.interactions):
            self._interaction = name
            self.present()
            self.show_pane(INTERACTIONS)

    def _follow_plant(self) -> None:
        if self.values()["plant"] != self.context.plant.id:
            self.controls.set_value("plant", self.context.plant.id)
            self._seen = self.values()
            if self.source.path is None:
                self._own_targets = False
                self._follow_data()

    def _follow_day(self) -> None:
        if isinstance(self.result, BasinSizing):
            self.present()

    def _follow_data(self) -> None:
        if self.kinds.kind == "record" and self.source.path is None:
            self.renew()

    def _reword(self) -> None:
        """Why a combination is impossible is told in the units on display."""
        if self.result is None and self.kinds.kind != "record":
            self.refresh()

    def _inputs(self) -> dict[str, Any]:
        return run_inputs(self.result, self._request)

    def _restore(self, inputs: dict[str, Any]) -> None:
        self.kinds.buttons[inputs["kind"]].setChecked(True)
        self.set_values(inputs)
        if inputs["kind"] == "record":
            file = inputs["file"] and Path(inputs["file"])
            self.source.set_path(file)
            self._request = RecordRequest(inputs["plant"], file)
            self._own_period = self._own_targets = True
        self.is_stale, self._seen = False, self.values()
        self._show_fields()
