"""A river's description while it is edited: its fields, what is wrong in them, and undo."""

from collections.abc import Callable, Mapping
from typing import Any

from PySide6.QtCore import QObject, Signal

from hqdesk.network.cascade import Cascade
from hqdesk.network.file import cascade_fields, checked_fields
from hqdesk.network.validation import FieldError

Path = tuple[str | int, ...]
Fields = dict[str, Any]
"""Nested as in the file, in SI units. An edit makes new fields and shares what it leaves."""


def value_at(node: Any, path: Path) -> Any:
    for key in path:
        try:
            node = node[key]
        except (KeyError, IndexError, TypeError):
            return None
    return node


def with_value(node: Any, path: Path, value: Any) -> Any:
    """None takes a field out, and with it a table that is then empty."""
    if not path:
        return value
    key, inner = path[0], with_value(value_at(node, path[:1]), path[1:], value)
    if isinstance(key, int):
        return (*node[:key], inner or {}, *node[key + 1 :])
    table = {**(node or {}), key: inner}
    return {name: each for name, each in table.items() if each is not None} or None


def with_values(fields: Fields, values: Mapping[Path, Any]) -> Fields:
    for path, value in values.items():
        if len(path) == 3 and path[2] == "id" and (old := value_at(fields, path)):
            for index, plant in enumerate(fields["plants"]):  # the water follows a new id
                if plant.get("flows_to") == old and value:
                    fields = with_value(fields, ("plants", index, "flows_to"), value)
        fields = with_value(fields, path, value)
    return fields


class CascadeDraft(QObject):
    changed = Signal()

    def __init__(self, saved: Cascade, parent: QObject) -> None:
        super().__init__(parent)
        self.start_from(saved)

    def start_from(self, saved: Cascade) -> None:
        self.saved = saved
        self._states: list[tuple[Fields, Path]] = [(cascade_fields(saved), ())]
        self._at = 0
        self._check()

    @property
    def fields(self) -> Fields:
        return self._states[self._at][0]

    @property
    def is_edited(self) -> bool:
        return self.cascade != self.saved

    @property
    def can_undo(self) -> bool:
        return self._at > 0

    @property
    def can_redo(self) -> bool:
        return self._at < len(self._states) - 1

    def edit(self, change: Callable[[Fields], Fields], place: Path, typing: bool = False) -> None:
        """Typing in one field is one step, made anew from the fields as they were before it."""
        at = self._at - (typing and self._typing == place)
        fields = change(self._states[at][0])
        if fields != self.fields:
            self._states[at + 1 :] = [(fields, place)]
            self._at = at + 1
            self._check(place if typing else None)

    def set_values(self, values: Mapping[Path, Any], typing: bool = False) -> None:
        self.edit(lambda fields: with_values(fields, values), next(iter(values)), typing)

    def end_typing(self) -> None:
        self._typing: Path | None = None

    def undo(self) -> Path:
        """Returns where the edit was made, as does `redo`."""
        place = self._states[self._at][1]
        self._at -= 1
        self._check()
        return place

    def redo(self) -> Path:
        self._at += 1
        self._check()
        return self._states[self._at][1]

    def _check(self, typing: Path | None = None) -> None:
        self._typing = typing
        checked = checked_fields(self.fields)
        self.cascade: Cascade | None = checked if isinstance(checked, Cascade) else None
        self.problems: list[FieldError] = [] if isinstance(checked, Cascade) else checked
        self.changed.emit()
