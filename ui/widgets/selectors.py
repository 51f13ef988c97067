"""Controls that choose the plant or the day, which all pages share."""

from collections.abc import Iterable
from datetime import timedelta

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QToolButton, QWidget

from hqdesk.network.plant import Plant

from ..context import Context
from ..icons import line_icon
from .date_edit import DateEdit
from .inputs import Receiver, add_keys, combo_box
from .layouts import row_of


def plant_choices(plants: Iterable[Plant]) -> dict[str, str]:
    """Their ids by their names. A name that two plants have is followed by the id."""
    labels = {plant.id: plant.label for plant in plants}
    names = list(labels.values())
    return {name + f" ({id_})" * (names.count(name) > 1): id_ for id_, name in labels.items()}


def plant_box(
    context: Context, parent: QWidget, tip: str, most_px: int, kind: str = ""
) -> QComboBox:
    """The river's plants, with long names shortened."""
    combo = combo_box("Plant", parent, (), kind, tip=f"{tip} (Ctrl+Up, Ctrl+Down)")
    combo.setMaxVisibleItems(20)
    combo.ensurePolished()
    metrics, middle = combo.fontMetrics(), Qt.TextElideMode.ElideMiddle
    for plant in context.workspace.cascade.plants:
        combo.addItem(metrics.elidedText(plant.label, middle, most_px))
    return combo


def add_plant_keys(widget: QWidget, context: Context) -> None:
    add_keys(
        widget, {"Ctrl+Up": context.select_previous_plant, "Ctrl+Down": context.select_next_plant}
    )


class DayStepper(QWidget):
    """A field for the context's day, between two arrows."""

    def __init__(self, context: Context, tip: str, parent: QWidget) -> None:
        super().__init__(parent)
        self._context = context
        self.previous = self._arrow("Previous day", "Alt+Left", self._go_back)
        self.picker = DateEdit(context.day, self)
        self.picker.setAccessibleName("Day")
        self.picker.setToolTip(f"{tip} (Alt+D)")
        self.following = self._arrow("Next day", "Alt+Right", self._go_on)
        row_of(self.previous, self.picker, self.following, owner=self, spacing=6)
        add_keys(self, {"Alt+D": self._focus_picker})
        self.picker.day_changed.connect(context.set_day)
        context.theme.changed.connect(self._colour_arrows)
        self._colour_arrows()

    def show_day(self) -> None:
        if self._context.day != self.picker.day:  # setting it again would disturb the typing
            self.picker.set_day(self._context.day)

    def _arrow(self, name: str, keys: str, receiver: Receiver) -> QToolButton:
        button = QToolButton(self)
        button.setProperty("kind", "arrow")
        button.setAccessibleName(name)
        button.setToolTip(f"{name} ({keys})")
        button.clicked.connect(receiver)
        add_keys(self, {keys: button.click})
        return button

    def _go_back(self) -> None:
        self.picker.set_day(self._context.day - timedelta(days=1))

    def _go_on(self) -> None:
        self.picker.set_day(self._context.day + timedelta(days=1))

    def _focus_picker(self) -> None:
        self.picker.setFocus(Qt.FocusReason.TabFocusReason)

    def _colour_arrows(self) -> None:
        for button, name in ((self.previous, "left"), (self.following, "right")):
            button.setIcon(line_icon(name, self._context.theme.tokens.text))
