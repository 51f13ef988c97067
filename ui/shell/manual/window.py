"""The manual's own window: the pages or the search's hits on the left, one page on the right."""

from pathlib import Path

from PySide6.QtCore import QSignalBlocker, QSize, Qt
from PySide6.QtGui import QColor, QFont, QGuiApplication, QKeySequence
from PySide6.QtWidgets import (
    QGridLayout,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QMainWindow,
    QPushButton,
    QWidget,
)

from hqdesk.manual.pages import CONTENTS, groups, read_manual
from hqdesk.manual.search import search

from ...theme import Theme
from ...units import counted
from ...widgets.card import GAP
from ...widgets.inputs import add_keys, push_button
from ...widgets.label import ElidedLabel
from ...widgets.layouts import row_of
from .browser import Browser

_FIRST_SIZE = QSize(1240, 860)
_LIST_WIDTH = 270
_ADDRESS = Qt.ItemDataRole.UserRole


class ManualWindow(QMainWindow):
    """It has no parent, so that it can be read while a dialog blocks the main window."""

    def __init__(self, folder: Path, theme: Theme) -> None:
        self._manual, self._theme = read_manual(folder), theme
        self._groups = groups(self._manual)
        super().__init__()
        self.setAttribute(Qt.WidgetAttribute.WA_QuitOnClose, False)
        self.setMinimumSize(640, 400)
        self.resize(_FIRST_SIZE.boundedTo(self.screen().availableSize() - QSize(80, 80)))
        self.setCentralWidget(body := QWidget(self))
        self.query = QLineEdit(body, placeholderText="Search (Ctrl+F)")
        self.query.setAccessibleName("Search the manual")
        self.entries = QListWidget(body)
        self.entries.setAccessibleName("Pages")
        self.entries.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.browser = browser = Browser(self._manual, folder, theme, body)
        self.back = self._button("Back", "Alt+Left")
        self.forward = self._button("Forward", "Alt+Right")
        self.note = ElidedLabel("", "muted", body)
        self._lay_out(body)

        self.back.clicked.connect(browser.backward)
        self.forward.clicked.connect(browser.forward)
        browser.backwardAvailable.connect(self.back.setEnabled)
        browser.forwardAvailable.connect(self.forward.setEnabled)
        browser.sourceChanged.connect(self._follow_page)
        browser.left_manual.connect(self._copy_address)
        self.query.textChanged.connect(self._list)
        theme.changed.connect(self._list)
        self.query.returnPressed.connect(self._open_first)
        self.entries.currentItemChanged.connect(self._open)
        self.entries.itemClicked.connect(self._open)
        add_keys(self, {"Ctrl+F": self._start_search, "Esc": self._escape, "Ctrl+W": self.close})
        self._list()

    def show_address(self, address: str) -> None:
        self.query.clear()
        self.setWindowState(self.windowState() & ~Qt.WindowState.WindowMinimized)
        self.show()  # first, for an anchor's place depends on the width
        self.raise_()
        self.activateWindow()
        self.browser.go(address)
        self.browser.setFocus()

    def _button(self, text: str, keys: str) -> QPushButton:
        button = push_button(text, self.centralWidget(), tip=keys)
        button.setShortcut(QKeySequence(keys))
        button.setEnabled(False)
        return button

    def _lay_out(self, body: QWidget) -> None:
        top = row_of(self.back, self.forward, (self.note, 1))
        grid = QGridLayout(body)
        grid.setContentsMargins(GAP, GAP, GAP, GAP)
        grid.setSpacing(GAP)
        for row, widget in enumerate((self.query, self.entries)):
            widget.setFixedWidth(_LIST_WIDTH)
            grid.addWidget(widget, row, 0)
        grid.addLayout(top, 0, 1)
        grid.addWidget(self.browser, 1, 1)

    def _list(self) -> None:
        """The hits while something is searched for, and else the pages."""
        query = self.query.text().strip()
        with QSignalBlocker(self.entries):
            self.entries.clear()
            if query:
                hits = search(self._manual, query)
                self._add(f"Found in {counted(len(hits), 'section')}")
                for hit in hits:
                    place = f"\n    in {hit.page_title}" * (hit.title != hit.page_title)
                    self._add(hit.title + place, hit.address)
            else:
                self._add("Contents", CONTENTS)
                for title, names in self._groups.items():
                    self._add(title)
                    for name in names:
                        self._add(f"   {self._manual[name].title}", name)
        self.browser.mark([word for word in query.split() if len(word) > 1])
        self._select_page()

    def _add(self, text: str, address: str = "") -> None:
        """Without an address it is a heading."""
        item = QListWidgetItem(text, self.entries)
        item.setData(_ADDRESS, address)
        if not address:
            item.setFlags(Qt.ItemFlag.NoItemFlags)
            item.setForeground(QColor(self._theme.tokens.muted))
            font = item.font()
            font.setWeight(QFont.Weight.DemiBold)
            item.setFont(font)

    def _open(self, item: QListWidgetItem | None) -> None:
        if item is not None and item.data(_ADDRESS):
            self.browser.go(item.data(_ADDRESS))

    def _open_first(self) -> None:
        if self.query.text().strip() and self.entries.count() > 1:
            self.entries.setCurrentRow(1)
            self.entries.setFocus()

    def _follow_page(self) -> None:
        self.setWindowTitle(f"{self._manual[self.browser.page_name].title} – HQ Desk manual")
        self.note.setText("")
        self._select_page()

    def _select_page(self) -> None:
        with QSignalBlocker(self.entries):
            for row in range(self.entries.count()):
                if self.entries.item(row).data(_ADDRESS) == (self.browser.page_name or None):
                    self.entries.setCurrentRow(row)

    def _copy_address(self, address: str) -> None:
        QGuiApplication.clipboard().setText(address)
        self.note.setText(f"That is outside the manual. Its address has been copied: {address}")

    def _start_search(self) -> None:
        self.query.setFocus()
        self.query.selectAll()

    def _escape(self) -> None:
        if self.query.text():
            self.query.clear()
        else:
            self.close()
