"""The map from an OPC UA server's tags to a river's series."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

from hqdesk.core.errors import InputError
from hqdesk.formats.matching import SeriesNames
from hqdesk.formats.units import UnitOfMeasure, find_unit, units_of
from hqdesk.monitoring.feeds.settings import Tag
from hqdesk.network.series import Quantity
from hqdesk.storage.workspace import Workspace

NODE_ID = re.compile(
    r"(?:ns=(?P<index>\d{1,5});|nsu=(?P<uri>[^;]+);)?"
    r"(?P<identifier>i=\d{1,10}|s=.+|g=[-\da-fA-F]{36}|b=[\w+/=]+)"
)


class BadTag(InputError):
    """`row` counts from 0, and `column` is the place of the field in `Tag`."""

    def __init__(self, row: int, column: int, problem: str) -> None:
        super().__init__(f"Row {row + 1} of the tag map: {problem}.")
        self.row, self.column = row, column


@dataclass(frozen=True)
class Channel:
    """A tag that has been checked against the river."""

    node: str
    series: str
    quantity: Quantity
    unit: UnitOfMeasure

    def in_si(self, value: object) -> float:
        """NaN for anything that cannot be a value of the series."""
        if not isinstance(value, int | float) or not math.isfinite(value):
            return math.nan
        if not self.quantity.unit:
            return float(value) if 0 <= value <= 1 else math.nan
        if isinstance(value, bool):
            return math.nan
        return (value - self.unit.zero) * self.unit.factor


def channels_of(workspace: Workspace, tags: Sequence[Tag]) -> list[Channel]:
    if not tags:
        raise InputError("The tag map is empty. Propose it from the server, or paste it.")
    names, stored_units = SeriesNames(workspace.cascade), workspace.history.units()
    channels: dict[str, Channel] = {}
    for row, tag in enumerate(tags):
        if not NODE_ID.fullmatch(tag.node):
            raise BadTag(row, 0, f"{tag.node!r} is not a node id such as ns=2;s=Forebay")
        series = names.find(tag.series)
        if series is None:
            nearest = names.nearest(tag.series)[0]
            raise BadTag(
                row, 1, f"the river has no series {tag.series!r}; the nearest is {nearest}"
            )
        if series in channels:
            raise BadTag(row, 1, f"{series} already has a tag")
        quantity = names.quantities[series]
        unit = unit_for(quantity, tag.unit)
        if unit is None:
            wanted = f"one of {', '.join(units_of(quantity.unit))}" if quantity.unit else "empty"
            raise BadTag(row, 2, f"the unit of {series} must be {wanted}")
        if stored_units.get(series, unit.base) != unit.base:
            raise BadTag(row, 2, f"{series} is kept in {stored_units[series]}")
        channels[series] = Channel(tag.node, series, Quantity(unit.base, quantity.is_mean), unit)
    return list(channels.values())


def unit_for(quantity: Quantity, text: str) -> UnitOfMeasure | None:
    """The unit that the text names, if the quantity can be in it."""
    if not quantity.unit:
        return None if text.strip() else UnitOfMeasure("", "")
    unit = find_unit(text)
    if unit is None:
        return None
    is_price = quantity.unit == "/MWh" and unit.base.endswith("/MWh")
    return unit if is_price or unit.base == quantity.unit else None
