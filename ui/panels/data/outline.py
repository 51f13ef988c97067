"""The tree of a description: the river, its plants and their units."""

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QTreeWidget, QTreeWidgetItem, QWidget

from .draft import CascadeDraft, Fields, Path
from .forms import place_of


def part_name(part: Fields) -> str:
    return part.get("name") or part.get("id") or "Unnamed"


class Outline(QTreeWidget):
    chosen = Signal(object)

    def __init__(self, draft: CascadeDraft, parent: QWidget) -> None:
        super().__init__(parent)
        self._draft = draft
        self._items: dict[Path, QTreeWidgetItem] = {}
        self.setObjectName("outline")
        self.setAccessibleName("Plants and units")
        self.setHeaderHidden(True)
        self.setIndentation(16)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.currentItemChanged.connect(self._announce)

    def refresh(self, selected: Path) -> None:
        names: dict[Path, str] = {(): "Whole river"}
        for row, plant in enumerate(self._draft.fields["plants"]):
            names["plants", row] = part_name(plant)
            for number, unit in enumerate(plant["units"]):
                names["plants", row, "units", number] = f"Unit {part_name(unit)}"
        with QSignalBlocker(self):
            if names.keys() != self._items.keys():
                self.clear()
                self._items = {}
                for path in names:
                    above = self._items[path[:2]] if len(path) > 2 else self.invisibleRootItem()
                    self._items[path] = QTreeWidgetItem(above)
            wrong = {place_of(error.path)[0] for error in self._draft.problems}
            wrong |= {path[:2] for path in wrong}
            for path, name in names.items():
                self._items[path].setText(0, f"✕ {name}" if path in wrong else name)
            self.setCurrentItem(self._items[selected])
            self.scrollToItem(self._items[selected])

    def _announce(self, item: QTreeWidgetItem | None) -> None:
        for path, each in self._items.items():
            if each is item:
                self.chosen.emit(path)
                return
