"""Dataclasses and arrays to plain JSON values and back, guided by their annotations.

No class name is stored, so reading a document runs nothing that the caller did not ask for.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import fields, is_dataclass
from datetime import date, datetime
from enum import Enum
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

import numpy as np

_TAGS = {"$day": date.fromisoformat, "$time": datetime.fromisoformat, "$number": float}


def to_plain(value: Any) -> Any:
    if is_dataclass(value):
        return {
            each.name: to_plain(getattr(value, each.name)) for each in fields(value) if each.init
        }
    if isinstance(value, np.ndarray):
        flat = value.ravel()
        cells = flat.astype(str) if value.dtype.kind == "M" else flat
        listed = cells.tolist()
        if value.dtype.kind == "f":
            for place in np.flatnonzero(~np.isfinite(flat)):
                listed[place] = str(listed[place])
        return {"$array": listed, "type": value.dtype.str, "shape": value.shape}
    if isinstance(value, np.generic):
        return to_plain(value.item())
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, float) and not math.isfinite(value):
        return {"$number": str(value)}
    if isinstance(value, date):
        return {"$time" if isinstance(value, datetime) else "$day": value.isoformat()}
    if isinstance(value, Mapping):
        if all(isinstance(key, str) and not key.startswith("$") for key in value):
            return {key: to_plain(each) for key, each in value.items()}
        return {"$pairs": to_plain(list(value.items()))}
    if isinstance(value, list | tuple | set | frozenset):
        return [to_plain(each) for each in value]
    return str(value) if isinstance(value, Path) else value


def from_plain(kind: Any, data: Any) -> Any:
    """Raises `TypeError`, `ValueError` or `KeyError` if `data` is not of that kind."""
    origin, parts = get_origin(kind) or kind, get_args(kind)
    if isinstance(data, dict):
        if "$array" in data:
            return np.array(data["$array"], data["type"]).reshape(data["shape"])
        if tag := next((key for key in data if key in _TAGS), None):
            return _TAGS[tag](data[tag])
    if origin in (Union, UnionType):
        return _one_of(parts, data)
    if is_dataclass(origin) and isinstance(origin, type):
        hints = get_type_hints(origin)
        return origin(**{name: from_plain(hints[name], each) for name, each in dict(data).items()})
    if isinstance(origin, type) and issubclass(origin, Enum | Path):
        return origin(data)
    if isinstance(data, dict):
        keys, values = parts if len(parts) == 2 else (Any, Any)
        pairs = data["$pairs"] if "$pairs" in data else data.items()
        return {_hashable(from_plain(keys, key)): from_plain(values, each) for key, each in pairs}
    if not isinstance(data, list):
        return data
    if hasattr(origin, "_fields"):
        return origin(*map(from_plain, get_type_hints(origin).values(), data))
    kinds: Sequence[Any] = [parts[0] if parts else Any] * len(data)
    if origin is tuple and parts and parts[-1] is not Ellipsis:
        kinds = parts
    items = [from_plain(part, each) for part, each in zip(kinds, data, strict=True)]
    return origin(items) if origin in (tuple, set, frozenset) else items


def _hashable(key: Any) -> Any:
    return tuple(key) if isinstance(key, list) else key


def _one_of(kinds: Sequence[Any], data: Any) -> Any:
    """The first that fits. Dataclasses are told apart by the names of their fields."""
    if data is None:
        return None
    for kind in sorted(kinds, key=lambda each: not is_dataclass(each)):
        try:
            if kind is not NoneType:
                return from_plain(kind, data)
        except (TypeError, ValueError, KeyError):
            continue
    raise TypeError("the value is of none of the expected kinds")
