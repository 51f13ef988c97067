"""The river editor: an outline, the form of what is chosen in it, and the schematic."""

from functools import partial
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QKeySequence, QShowEvent
from PySide6.QtWidgets import QStackedWidget, QWidget

from ...context import Context
from ...units import counted
from ...widgets.card import GAP, Card
from ...widgets.form_dialog import FormDialog
from ...widgets.inputs import add_keys, push_button, tab_bar
from ...widgets.label import Label
from ...widgets.layouts import add_to, column_of, row_of
from ...widgets.schematic import Schematic
from .draft import CascadeDraft, Path, moved, value_at, with_new_plant, with_new_unit, without
from .forms import PLANT_FORMS, UNIT_FORMS, Form, place_of
from .outline import Outline, part_name
from .problems import problem_text
from .saver import SAVE_JOB, Saver


class RiverEditor(QWidget):
    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self._context = context
        self.draft = draft = CascadeDraft(context.workspace.cascade, self)
        self.saver = Saver(context, draft, self)
        self.base: Path = ("plants", context.plant_index)
        self.form_name = PLANT_FORMS[0]
        self._forms: dict[str, Form] = {}
        self._drawn = draft.saved
        self.headline = Label("", "headline", self, wrap=True)
        self.show_problem = push_button("Show &problem", self, self._go_to_problem)
        self.undo = push_button("Undo", self, self._undo)
        self.redo = push_button("Redo", self, self._redo)
        self.save = push_button("&Save", self, self.saver.save, "primary")
        top = row_of(
            (self.headline, 1), self.show_problem, self.undo, self.redo, self.save, spacing=8
        )
        cards = row_of(
            self._outline_card(), (self._form_card(), 5), (self._schematic_card(), 2), spacing=GAP
        )
        column_of(top, (cards, 1), owner=self, spacing=8)
        key = QKeySequence.StandardKey
        add_keys(self, {key.Undo: self.undo.click, key.Redo: self.redo.click})
        add_keys(self, {key.Save: self._save_from_keys})
        add_keys(self, {"Alt+Up": self._move_up, "Alt+Down": self._move_down})
        draft.changed.connect(self._refresh)
        context.units_changed.connect(self._refresh)
        context.plant_changed.connect(self._follow_plant)
        self._refresh()

    @property
    def form(self) -> Form:
        """The one in view. Each is built when it is first needed."""
        if self.form_name not in self._forms:
            made = self._forms[self.form_name] = Form(
                self.form_name, self._context, self.draft, self
            )
            self._stack.addWidget(made)
            previous: QWidget = self.tabs
            for field in made.fields:
                self.setTabOrder(previous, field.control)
                previous = field.control
        return self._forms[self.form_name]

    def go_to(self, base: Path, form_name: str = "") -> None:
        """Without a name, the same form stays if the new place has one."""
        self.draft.end_typing()
        self.base, self.form_name = base, form_name or self.form_name
        self._refresh()
        self._context.select_plant(self._plant_id)

    def may_close(self) -> bool:
        if not self.draft.is_edited:
            return True
        self._context.show_page("data")
        text = "The river's description has edits that are not saved."
        return bool(FormDialog("Drop the edits?", text, "Drop them", self, 440).exec())

    def showEvent(self, event: QShowEvent) -> None:
        if not self._context.jobs.is_running(SAVE_JOB):
            self.saver.read()

    @property
    def _plant_id(self) -> Any:
        return value_at(self.draft.fields, (*self.base[:2], "id"))

    def _outline_card(self) -> Card:
        card = Card(parent=self)
        card.setFixedWidth(212)
        self.outline = Outline(self.draft, card)
        self.outline.chosen.connect(self.go_to)
        self.add_plant = push_button("Add pl&ant", card, self._add_plant, "small")
        self.add_unit = push_button("Add &unit", card, self._add_unit, "small")
        self.remove = push_button("Re&move", card, self._remove, "small")
        self.up = push_button("↑", card, self._move_up, "small")
        self.down = push_button("↓", card, self._move_down, "small")
        for each, way in ((self.up, "up"), (self.down, "down")):
            each.setAccessibleName(f"Move {way} in the list")
            each.setToolTip(f"Move {way} in the list (Alt+{way.title()})")
        parts = (
            (self.outline, 1),
            row_of(self.add_plant, self.add_unit, spacing=8),
            row_of((self.remove, 1), self.up, self.down, spacing=8),
        )
        add_to(card.body, *parts, margins=(8, 8, 8, 8))
        return card

    def _form_card(self) -> Card:
        self._card = card = Card("River", self)
        card.setMinimumWidth(610)
        self.tabs = tab_bar("Forms", card, scrolls=True)
        self.tabs.currentChanged.connect(self._show_tab)
        self._stack = QStackedWidget(card)
        add_to(card.body, self.tabs, (self._stack, 1))
        return card

    def _schematic_card(self) -> Card:
        self._preview = card = Card("Preview", self)
        self.schematic = Schematic(self._context, self.draft.saved, card)
        self.schematic.plant_chosen.connect(self._go_to_drawn)
        add_to(card.body, (self.schematic, 1), margins=(10, 10, 8, 8))
        return card

    def _refresh(self) -> None:
        draft = self.draft
        while value_at(draft.fields, self.base) is None:
            self.base = self.base[:-2]
        base = self.base
        names = {0: ("River",), 2: PLANT_FORMS, 4: UNIT_FORMS}[len(base)]
        self.form_name = self.form_name if self.form_name in names else names[0]
        wrong = {place_of(error.path) for error in draft.problems}
        with QSignalBlocker(self.tabs):
            while self.tabs.count() > len(names):
                self.tabs.removeTab(0)
            while self.tabs.count() < len(names):
                self.tabs.addTab("")
            for index, name in enumerate(names):
                self.tabs.setTabText(index, f"✕ {name}" if (base, name) in wrong else name)
            self.tabs.setCurrentIndex(names.index(self.form_name))
        self._card.set_title(self._title(base))
        self.outline.refresh(base)
        self.form.refresh(base)
        self._stack.setCurrentWidget(self.form)
        self._draw()
        self.headline.setText(self._sentence())
        siblings = len(value_at(draft.fields, base[:-1])) if base else 0
        self.show_problem.setVisible(bool(draft.problems))
        self.undo.setEnabled(draft.can_undo)
        self.redo.setEnabled(draft.can_redo)
        self.save.setEnabled(draft.is_edited and not draft.problems and bool(self.saver.original))
        self.add_unit.setEnabled(bool(base))
        self.remove.setEnabled(siblings > 1)
        self.up.setEnabled(bool(base) and base[-1] != 0)
        self.down.setEnabled(bool(base) and base[-1] != siblings - 1)

    def _draw(self) -> None:
        cascade = self.draft.cascade
        self._preview.set_title("Preview" if cascade else "Preview, before the problem")
        if cascade is not None and cascade != self._drawn:
            self._drawn = cascade
            self.schematic.set_cascade(cascade)
        if self._plant_id in self._drawn.ids:
            self.schematic.select(self._drawn.ids.index(self._plant_id))

    def _title(self, base: Path) -> str:
        parts = [part_name(value_at(self.draft.fields, base[:n])) for n in (2, 4) if n <= len(base)]
        return ", unit ".join(parts) or "Whole river"

    def _sentence(self) -> str:
        draft, cascade = self.draft, self.draft.cascade
        if cascade is None:
            first, count = draft.problems[0], len(draft.problems)
            more = f" ({counted(count, 'problem')} in all)" if count > 1 else ""
            base, form = place_of(first.path)
            where = self._title(base) + f" › {form}" * (form not in ("River", "Plant", "Unit"))
            return f"{where}: {problem_text(first, draft.fields)}{more}"
        size = f"{counted(len(cascade.plants), 'plant')} with {counted(len(cascade.units), 'unit')}"
        return f"{size}. " + (
            "The edits are not saved yet." if draft.is_edited else "All is saved."
        )

    def _show_tab(self, index: int) -> None:
        self.go_to(self.base, self.tabs.tabText(index).removeprefix("✕ "))

    def _follow_plant(self) -> None:
        self._go_to_id(self._context.plant.id)

    def _go_to_drawn(self, index: int) -> None:
        self._go_to_id(self._drawn.ids[index])

    def _go_to_id(self, wanted: str) -> None:
        ids = [plant.get("id") for plant in self.draft.fields["plants"]]
        if wanted in ids and self._plant_id != wanted:
            self.go_to(("plants", ids.index(wanted)))

    def _go_to_field(self, path: Path) -> None:
        self.go_to(*place_of(path))
        control = self.form.field(path[len(self.base) :]).control
        control.setFocus(Qt.FocusReason.TabFocusReason)
        self.form.ensureWidgetVisible(control)

    def _go_to_problem(self) -> None:
        self._go_to_field(self.draft.problems[0].path)

    def _undo(self) -> None:
        self._go_to_field(self.draft.undo())

    def _redo(self) -> None:
        self._go_to_field(self.draft.redo())

    def _save_from_keys(self) -> None:
        self.outline.setFocus()  # which takes in a cell that is being typed
        self.save.click()

    def _add_plant(self) -> None:
        after = int(self.base[1]) if self.base else len(self.draft.fields["plants"]) - 1
        place: Path = ("plants", after + 1)
        self.draft.edit(partial(with_new_plant, after=after), place)
        self._go_to_field(place)

    def _add_unit(self) -> None:
        plant, like = int(self.base[1]), int(self.base[3]) if len(self.base) > 2 else -1
        place: Path = ("plants", plant, "units", len(self.draft.fields["plants"][plant]["units"]))
        self.draft.edit(partial(with_new_unit, plant=plant, like=like), place)
        self._go_to_field(place)

    def _remove(self) -> None:
        self.draft.edit(partial(without, place=self.base), self.base)

    def _move_up(self) -> None:
        if self.up.isEnabled():
            self._move(-1)

    def _move_down(self) -> None:
        if self.down.isEnabled():
            self._move(1)

    def _move(self, by: int) -> None:
        place, to = self.base, int(self.base[-1]) + by
        self.draft.edit(partial(moved, place=place, to=to), place)
        self.go_to((*place[:-1], to))
