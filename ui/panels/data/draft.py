"""A river's description while it is edited: its fields, its plants and units, and undo."""

from collections.abc import Callable, Mapping, Sequence
from itertools import count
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


def with_new_plant(fields: Fields, after: int) -> Fields:
    """It goes into the river below that plant. Its figures are left for the user to give."""
    plants = list(fields["plants"])
    above, name = plants[after], _free_id("P", plants)
    new = {"id": name, "reservoir": {}, "units": ({"id": "U1"},)}
    new |= {"flows_to": above["flows_to"]} if "flows_to" in above else {}
    plants[after : after + 1] = [above | {"flows_to": name}, new]
    return fields | {"plants": tuple(plants)}


def with_new_unit(fields: Fields, plant: int, like: int) -> Fields:
    """A copy of a unit without its dated periods, put last."""
    path: Path = ("plants", plant, "units")
    units = value_at(fields, path)
    copy = {key: value for key, value in units[like].items() if key not in ("outages", "must_run")}
    prefix = str(copy.get("id", "")).rstrip("0123456789") or "U"
    return with_value(fields, path, (*units, copy | {"id": _free_id(prefix, units)}))


def without(fields: Fields, place: Path) -> Fields:
    """The water that reached a removed plant runs on to the next."""
    gone, index, siblings = value_at(fields, place), int(place[-1]), value_at(fields, place[:-1])
    for other, plant in enumerate(siblings if len(place) == 2 and "id" in gone else ()):
        if plant.get("flows_to") == gone["id"]:
            fields = with_value(fields, ("plants", other, "flows_to"), gone.get("flows_to"))
    siblings = value_at(fields, place[:-1])
    return with_value(fields, place[:-1], (*siblings[:index], *siblings[index + 1 :]))


def moved(fields: Fields, place: Path, to: int) -> Fields:
    siblings = list(value_at(fields, place[:-1]))
    siblings.insert(to, siblings.pop(int(place[-1])))
    return with_value(fields, place[:-1], tuple(siblings))


def _free_id(prefix: str, parts: Sequence[Fields]) -> str:
    taken = {str(part.get("id")).casefold() for part in parts}
    names = (f"{prefix}{number}" for number in count(len(parts) + 1))
    return next(name for name in names if name.casefold() not in taken)
