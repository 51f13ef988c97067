"""Buttons, lists of choices, tabs and keys, each made in one call. Receivers are bound methods."""

from collections.abc import Callable, Iterable, Mapping

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeySequence, QShortcut
from PySide6.QtWidgets import QComboBox, QPushButton, QTabBar, QWidget

from .label import tooltip_text

Receiver = Callable[[], object]


def push_button(
    text: str,
    parent: QWidget | None,
    receiver: Receiver | None = None,
    kind: str = "",
    *,
    tip: str = "",
    keys: str = "",
) -> QPushButton:
    """`kind` is one of the style sheet's. In a dialog, Enter stays with the dialog's own button."""
    button = QPushButton(text, parent, autoDefault=False)
    button.setProperty("kind", kind)
    button.setToolTip(f"{tip} ({keys})" if keys else tip)
    if receiver is not None:
        button.clicked.connect(receiver)
    if keys:
        # A button's own shortcut waits for its animation, and so loses quick presses.
        add_keys(button, {keys: button.click})
    return button


def combo_box(
    name: str,
    parent: QWidget | None,
    items: Mapping[str, object] | Iterable[str] = (),
    kind: str = "",
    *,
    tip: str = "",
) -> QComboBox:
    """`name` is for screen readers. A mapping gives each text its data."""
    combo = QComboBox(parent)
    combo.setAccessibleName(name)
    combo.setProperty("kind", kind)
    combo.setToolTip(tip)
    for text in items:
        combo.addItem(text, items[text] if isinstance(items, Mapping) else None)
    return combo


def tab_bar(
    name: str,
    parent: QWidget,
    titles: Mapping[str, str] | Iterable[str] = (),
    scrolls: bool = False,
) -> QTabBar:
    """`name` is for screen readers. A mapping gives each title its tooltip."""
    tabs = QTabBar(parent, expanding=False, usesScrollButtons=scrolls)
    tabs.setAccessibleName(name)
    for title in titles:
        tabs.setTabToolTip(tabs.addTab(title), titles[title] if isinstance(titles, Mapping) else "")
    return tabs


class NumberedTabs(QTabBar):
    """A page's views, which Alt+1, Alt+2 and so on choose."""

    def __init__(
        self, tips: Mapping[str, str], parent: QWidget, scrolls: bool = True, focus: bool = False
    ) -> None:
        """`tips` is by title. With `focus`, the keys also bring the focus here."""
        super().__init__(parent, expanding=False, usesScrollButtons=scrolls)
        self.setAccessibleName("View")
        self._takes_focus = focus
        self._keys: list[object] = []
        for number, (title, tip) in enumerate(tips.items(), 1):
            self.setTabToolTip(self.addTab(title), tooltip_text(f"{tip} (Alt+{number})"))
            self._keys.append(key := QShortcut(QKeySequence(f"Alt+{number}"), self))
            key.activated.connect(self._take_key)

    def _take_key(self) -> None:
        index = self._keys.index(self.sender())
        if self._takes_focus:
            self.setFocus()
        self.setCurrentIndex(index)


def add_keys(
    widget: QWidget, receivers: Mapping[str, Receiver] | Mapping[QKeySequence.StandardKey, Receiver]
) -> None:
    """They work anywhere in the window while the widget is shown."""
    for keys, receiver in receivers.items():
        QShortcut(QKeySequence(keys), widget).activated.connect(receiver)


def add_command(widget: QWidget, text: str, receiver: Receiver, *keys: str) -> QAction:
    """To the widget's context menu. Its keys work while the widget has the focus."""
    action = QAction(text, widget)
    action.setShortcuts([QKeySequence(each) for each in keys])
    action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
    action.triggered.connect(receiver)
    widget.addAction(action)
    widget.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
    return action
