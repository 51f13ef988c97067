"""Checks that the parts of a description apply to their own fields."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Annotated, Any, ClassVar

import pydantic.types  # noqa: F401  # now, as PySide's import hook breaks a later, lazy load
from annotated_types import Ge, Gt, Le
from pydantic import AfterValidator

LEAST, MOST = 1e-6, 1e9
"""Far outside any plant's figures, and such that no product of them overflows or becomes 0."""
HIGHEST_M = 10_000


def _not_tiny(value: float) -> float:
    if 0 < value < LEAST:
        raise FieldError((), f"{value:g} is too small to calculate with")
    return value


Positive = Annotated[float, Gt(0), Le(MOST), AfterValidator(_not_tiny)]
NotNegative = Annotated[float, Ge(0), Le(MOST)]
Efficiency = Annotated[float, Gt(0), Le(1), AfterValidator(_not_tiny)]
Level = Annotated[float, Ge(-HIGHEST_M), Le(HIGHEST_M)]
Volume = Annotated[float, Ge(-1e15), Le(1e15)]


class Part:
    """A part of the description. When it is read from a file, unknown keys and NaN are errors."""

    __pydantic_config__: ClassVar[dict[str, Any]] = {"extra": "forbid", "allow_inf_nan": False}


class FieldError(ValueError):
    """A wrong value. `path` leads to it from the part that found it."""

    def __init__(self, path: str | tuple[str | int, ...], problem: str) -> None:
        self.path = (path,) if isinstance(path, str) else path
        self.problem = problem
        super().__init__(f"{'.'.join(map(str, self.path))}: {problem}")


def require_rising(name: str, values: Sequence[float], least: int = 1) -> None:
    if len(values) < least:
        raise FieldError(name, f"needs at least {least} value{'s' if least > 1 else ''}")
    for before, after in pairwise(values):
        if after <= before:
            raise FieldError(name, f"must rise, but {after:g} follows {before:g}")


def require_paired(name: str, values: Sequence[object], other: str, count: int) -> None:
    if len(values) != count:
        raise FieldError(name, f"has {len(values)} entries, but {other} has {count}")


def require_below(name: str, low: float | None, other: str, high: float | None) -> None:
    if low is not None and high is not None and low >= high:
        raise FieldError(name, f"must be below {other}, but {low:g} is not below {high:g}")


def require_id(text: str) -> None:
    """Ids become parts of series names such as `BON.U1.power [MW]`."""
    if not text or text != text.strip() or not text.isprintable() or set(text) & set(".[]"):
        raise FieldError("id", f"{text!r} must be a short name without a dot or square brackets")


def require_unique(name: str, ids: Iterable[str]) -> None:
    seen: set[str] = set()
    for index, text in enumerate(ids):
        if text.casefold() in seen:
            raise FieldError((name, index, "id"), f"{text!r} is used twice")
        seen.add(text.casefold())
