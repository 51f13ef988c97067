"""How values are stored as JSON: under declared keys, so that a rename breaks no file."""

import json
import math
from collections.abc import Callable, Mapping
from dataclasses import fields, is_dataclass
from datetime import date, datetime
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

_T = TypeVar("_T")
_TAGS: dict[str, Callable[[Any], Any]] = {
    "$day": date.fromisoformat,
    "$time": datetime.fromisoformat,
    "$number": float,
    "$pairs": lambda pairs: {tuple(k) if isinstance(k, list) else k: v for k, v in pairs},
}


def stored(keys: str) -> Callable[[type[_T]], type[_T]]:
    """Declare the keys of a dataclass's fields, in their order. They never change.

    A field that has another name than its key is written `key=field`.
    """
    by_field = {word.rpartition("=")[2]: word.partition("=")[0] for word in keys.split()}

    def declare(cls: Any) -> type[_T]:
        if [*by_field] != [each.name for each in fields(cls)]:
            raise TypeError(f"the fields of {cls.__name__} are not the stored ones, {keys!r}")
        cls.__stored_keys__ = by_field
        config = {"alias_generator": by_field.__getitem__, "arbitrary_types_allowed": True}
        cls.__pydantic_config__ = getattr(cls, "__pydantic_config__", {}) | config
        return cls

    return declare


def stored_fields(value: Any) -> dict[str, Any]:
    """A declared dataclass's values by key."""
    if not hasattr(value, "__stored_keys__"):
        raise TypeError(f"{type(value).__name__} has no stored keys")
    return {key: getattr(value, name) for name, key in value.__stored_keys__.items()}


def from_stored(cls: type[_T], by_key: Mapping[str, Any]) -> _T:
    """The reverse of `stored_fields`. It checks no types."""
    names = {key: name for name, key in vars(cls)["__stored_keys__"].items()}
    return cls(**{names[key]: value for key, value in by_key.items()})


def plain(value: Any, *, tag_dates: bool = False) -> Any:
    """As strict JSON can hold it. Tag the dates if the reader will not know their type."""
    if is_dataclass(value):
        value = stored_fields(value)
    if isinstance(value, np.ndarray):
        flat = value.ravel()
        listed = (flat.astype(str) if value.dtype.kind == "M" else flat).tolist()
        if value.dtype.kind == "f":
            for place in np.flatnonzero(~np.isfinite(flat)):
                listed[place] = str(listed[place])
        return {"$array": listed, "type": value.dtype.str, "shape": value.shape}
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return {"$number": str(value)}
    if isinstance(value, date):
        tag = "$time" if isinstance(value, datetime) else "$day"
        return {tag: value.isoformat()} if tag_dates else value.isoformat()
    if isinstance(value, Mapping):
        if all(isinstance(key, str) and not key.startswith("$") for key in value):
            return {key: plain(each, tag_dates=tag_dates) for key, each in value.items()}
        return {"$pairs": plain(list(value.items()), tag_dates=tag_dates)}
    if isinstance(value, list | tuple):
        return [plain(each, tag_dates=tag_dates) for each in value]
    return str(value) if isinstance(value, Path) else value


def parse(text: str) -> Any:
    """JSON with the tags of `plain`. No class name is stored, so reading runs no stored code."""
    return json.loads(text, object_hook=_untagged)


def typed(kind: Any, data: Any) -> Any:
    """Parsed data as a value of that type. Raises `ValueError` if it is not one."""
    return _adapter(kind).validate_python(data)


@cache
def _adapter(kind: Any) -> Any:
    from pydantic import TypeAdapter

    return TypeAdapter(kind)


def _untagged(data: dict[str, Any]) -> Any:
    if "$array" in data:
        return np.array(data["$array"], data["type"]).reshape(data["shape"])
    tag = next(iter(data), None)
    return _TAGS[tag](data[tag]) if tag in _TAGS else data
