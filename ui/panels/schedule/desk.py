"""An open schedule on the page: puts the grid, the plots and the rest together."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QResizeEvent, QShortcut
from PySide6.QtWidgets import QDialog, QPushButton, QSplitter, QWidget

from hqdesk.core.arrays import Bools
from hqdesk.scheduling.text import risk_text
from hqdesk.simulation.violations import Violation

from ...context import Context
from ...units import counted
from ...widgets.label import ElidedLabel, Label
from ...widgets.layouts import column_of
from .autosaver import Autosaver
from .compare_card import CompareCard
from .comparison import ComparisonSchedule
from .details import DetailsCard
from .editor import Opened, ScheduleEditor
from .figures import FigureStrip
from .files import Files
from .force_bar import ForceBar
from .force_dialog import ForceDialog
from .grid_card import GridCard
from .opener import Opener
from .optimizer import Optimizer
from .plots import SchedulePlots
from .sheets import Sheet
from .shift_follower import ShiftFollower
from .toolbar import Toolbar
from .words import moment_text, verdict

_LEAST_WIDE_PX = 1040


class ScheduleDesk(QWidget):
    def __init__(self, context: Context, first: Opened, opener: Opener, parent: QWidget) -> None:
        super().__init__(parent)
        self._context, self._opener = context, opener
        self.compared: ComparisonSchedule | None = None
        self._heights: list[int] = []
        self.editor = editor = ScheduleEditor(context, first, self)
        self.autosaver = Autosaver(context, editor, self)
        self.optimizer = Optimizer(context, editor, self)
        self.shift = ShiftFollower(context, editor, first.activations, self)
        self.files = Files(context, editor, self.shift, self)
        self.bar = Toolbar(context, editor, self)
        self.force = ForceBar(context, editor, self.shift, self)
        self.answer = Label("", "headline", self, wrap=True)
        self.risk = ElidedLabel("", "body", self)
        self._across = QSplitter(self, childrenCollapsible=False)
        self._left = QWidget(self._across)
        self.figures = FigureStrip(context, editor, self._left)
        self.comparison = CompareCard(context, editor, self._left)
        self.sheets = GridCard(context, editor, self._left)
        self.grid = self.sheets.grid
        self._right = QSplitter(Qt.Orientation.Vertical, self._across, childrenCollapsible=False)
        self.plots = SchedulePlots(context, editor, self.sheets, self._right)
        self.details = DetailsCard(context, editor, self._right)
        self._lay_out()
        self._connect()
        self._add_commands()
        self.compare_with(None)

    @property
    def work_at_stake(self) -> str:
        """What would be lost if another schedule were opened unasked. Empty for nothing."""
        editor, compared = self.editor, self.compared
        if editor.unsaved or editor.queue.busy or self.grid.field.is_open:
            return "your unsaved changes"
        waits = compared and compared.optimized and not compared.is_adopted(editor.plan)
        if self.optimizer.is_running or waits:
            return "your optimization"
        asking = any(each.isVisible() for each in self.findChildren(QDialog))
        return "the schedule that you are working on" * asking

    def compare_with(self, compared: ComparisonSchedule | None) -> None:
        self.compared = compared
        if compared is None and self.comparison.dismiss.hasFocus():
            self.grid.setFocus()
        for part in (self.comparison, self.plots, self.details):
            part.show_compared(compared)
        self.figures.setVisible(compared is None)
        self.comparison.setVisible(compared is not None)
        self._show_in_grid()
        self._give_answer()

    def resizeEvent(self, event: QResizeEvent) -> None:
        """In a narrow window the plots go below the grid, and the page scrolls."""
        super().resizeEvent(event)
        wide, way = self.width() >= _LEAST_WIDE_PX, Qt.Orientation
        self._across.setOrientation(way.Horizontal if wide else way.Vertical)
        self.bar.set_wide(wide)
        self.grid.setMinimumHeight(120 if wide else 280)
        self.details.setMinimumHeight(0 if wide else 200)

    def _lay_out(self) -> None:
        column_of(self.figures, self.comparison, (self.sheets, 1), owner=self._left, spacing=8)
        answer = column_of(self.answer, self.risk, spacing=0)
        column_of(self.bar, self.force, answer, (self._across, 1), owner=self, spacing=6)
        for splitter, shares in ((self._across, (590, 410)), (self._right, (690, 310))):
            splitter.setSizes([10 * share for share in shares])
            splitter.setStretchFactor(0, 1)
            splitter.setStretchFactor(1, 1)

    def _connect(self) -> None:
        self.editor.opened.connect(self._end_comparison)
        self.editor.changed.connect(self._give_answer)
        self.autosaver.leaving.connect(self.grid.field.enter)
        self.optimizer.found.connect(self.compare_with)
        self.optimizer.running_changed.connect(self.bar.show_optimizing)
        self._opener.compared.connect(self.compare_with)
        self.comparison.shown_changed.connect(self._show_in_grid)
        self.comparison.adopt_all.clicked.connect(self._adopt_all)
        self.comparison.adopt_part.clicked.connect(self._adopt_selection)
        self.comparison.dismiss.clicked.connect(self._end_comparison)
        self.details.violations.chosen.connect(self._go_to_violation)
        self.details.unmet.chosen.connect(self._go_to_unmet)
        self._context.units_changed.connect(self._give_answer)
        self.details.stress.changed.connect(self._give_answer)
        self.details.stress.changed.connect(self._draw_stress)
        self.details.tabs.currentChanged.connect(self._draw_stress)
        self.details.tabs.currentChanged.connect(self._share_height)
        self.shift.measured.connect(self.plots.show_measured)
        self.shift.changed.connect(self.plots.mark_now)
        self.files.reader.read.connect(self._show_market)

    def _add_commands(self) -> None:
        bar, files = self.bar, self.files
        commands: list[tuple[QPushButton | None, str, Callable[[], object]]] = [
            (bar.new, "Ctrl+Shift+N", self._opener.ask_new),
            (bar.open, "Ctrl+Shift+O", self._opener.ask_saved),
            (bar.save, "Ctrl+S", self.autosaver.ask_to_save),
            (bar.compare, "F7", self._ask_compared),
            (bar.optimize, "F9", self.optimizer.ask_or_stop),
            (self.force.put, "Ctrl+Shift+F", self._ask_in_force),
            (None, "F5", self.details.test_stress),
            (None, "F3", self.details.show_peaking),
            (None, "Ctrl+P", files.print_sheet),
            (None, "F6", self.comparison.next_view),
            (None, "F4", self.details.next_violation),
            (None, "Shift+F4", self.details.previous_violation),
            (None, "Ctrl+Z", self.editor.undo),
            (None, "Ctrl+Y", self.editor.redo),
            (None, "Ctrl+Shift+Z", self.editor.redo),
            (None, "Ctrl+PgDown", self.sheets.next_sheet),
            (None, "Ctrl+PgUp", self.sheets.previous_sheet),
            (None, "Alt+G", self.grid.setFocus),
        ]
        for button, keys, receiver in commands:
            shortcut = QShortcut(QKeySequence(keys), self)
            shortcut.activated.connect(self.grid.field.enter)  # what is half typed counts too
            shortcut.activated.connect(receiver)
            if button is not None:
                button.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # a click leaves it in the grid
                button.pressed.connect(self.grid.field.enter)
                button.clicked.connect(receiver)
        self.force.back.clicked.connect(self._opener.open_in_force)
        bar.menu.aboutToShow.connect(self.grid.field.enter)
        bar.menu.addAction("Export as &CSV…", files.export_csv)
        bar.menu.addAction("Export for &Excel…", files.export_excel)
        bar.menu.addSeparator()
        bar.menu.addAction("&Print the shift sheet…\tCtrl+P", files.print_sheet)
        bar.menu.addAction("Save the shift sheet as P&DF…", files.save_pdf)
        bar.menu.addAction("Save the shift sheet as &HTML…", files.save_html)
        bar.menu.addSeparator()
        bar.menu.addAction("&Import prices, load or reserve…", files.import_series)
        bar.menu.addAction("&Open a schedule file…", self._opener.ask_file)

    def _ask_in_force(self) -> None:
        if self.force.put.isEnabled():
            self.editor.then(self._show_force_dialog)

    def _show_force_dialog(self) -> None:
        context, end = self._context, self.editor.plan.timeline.end
        if end <= context.workspace.now():
            when = moment_text(end, context.workspace.cascade.zone, year=True)
            context.complain(
                f"This schedule ended on {when}, so it cannot be put in force. "
                "Choose New to start one for the hours ahead."
            )
            return
        dialog = ForceDialog(context, self.editor, self.shift, self)
        if self.compared is not None and not self.compared.is_adopted(self.editor.plan):
            dialog.object_to(
                "This puts your own schedule in force, not the one that it is compared with. "
                "If you want that one, cancel and adopt it first."
            )
        dialog.chosen.connect(self.autosaver.put_in_force)
        dialog.open()

    def _give_answer(self) -> None:
        editor, compared, units = self.editor, self.compared, self._context.units
        outcome, text = editor.outcome, verdict(editor.outcome, editor.low_ends_h, units)
        if compared is not None and not compared.is_adopted(outcome.plan):
            text = compared.verdict(outcome, editor.low_ends_h, editor.currency, units)
            outcome = outcome if compared.is_stale(outcome.plan) else compared.outcome
        risk = risk_text(outcome, self.details.stress.of(outcome))
        for label, words in ((self.answer, text), (self.risk, risk)):
            if words != label.text():
                label.setText(words)

    def _draw_stress(self) -> None:
        view = self.details.stress
        self.plots.show_stress(view.of(self.editor.outcome) if view.isVisibleTo(self) else None)

    def _show_in_grid(self) -> None:
        self.sheets.show_compared(self.compared, self.comparison.shown)

    def _share_height(self) -> None:
        """The stress test has a row for each plant, and the hydropeaking for each indicator."""
        details = self.details
        tall = any(view.isVisibleTo(details) for view in (details.stress, details.peaking))
        if tall != bool(self._heights):
            heights, self._heights = self._heights, self._right.sizes() if tall else []
            self.plots.make_room(tall)
            self._right.setSizes(heights or [4600, 5400])

    def _show_market(self) -> None:
        self.sheets.show_sheet(Sheet.MARKET)

    def _ask_compared(self) -> None:
        self._opener.ask_compared(self.editor.plan)

    def _end_comparison(self) -> None:
        self.compare_with(None)

    def _go_to_violation(self, violation: Violation) -> None:
        self.comparison.view.setCurrentIndex(0)
        self.sheets.go_to_violation(violation)
        self.grid.setFocus()

    def _go_to_unmet(self, violation: Violation) -> None:
        if self.compared is not None and self.compared.timeline == self.editor.plan.timeline:
            self.comparison.view.setCurrentIndex(1)
            self.sheets.go_to_violation(violation)
            self.grid.setFocus()

    def _adopt_all(self) -> None:
        self._adopt(None, "the whole schedule")

    def _adopt_selection(self) -> None:
        cells = self.sheets.commands.plant_cells()
        if cells.any():
            self._adopt(cells, counted(int(cells.sum()), "cell"))
        else:
            self._context.tell("Select some of a plant's cells first")

    def _adopt(self, cells: Bools | None, what: str) -> None:
        if self.compared is not None:
            plan, now = self.editor.plan, self._context.workspace.now()
            self.editor.edit(
                f"adopting {what}", partial(self.compared.adopted_by, cells=cells, now=now)
            )
            self.comparison.view.setCurrentIndex(0)
            self.grid.setFocus()
            stays = ["is locked"] * bool(plan.locked.any()) + ["has begun"] * bool(
                plan.steps_begun(now)
            )
            kept = f", except what {' or '.join(stays)}" * bool(stays)
            self._context.tell(f"Adopted {what}{kept}. Ctrl+Z takes it back.")
