"""The columns that a schedule file can have, and what each stands for."""

from dataclasses import replace
from typing import NamedTuple

from hqdesk.formats.headers import given_for
from hqdesk.formats.layout import Source
from hqdesk.formats.matching import SeriesNames
from hqdesk.formats.measurements import Measurements
from hqdesk.formats.options import Ambiguous
from hqdesk.formats.units import find_unit
from hqdesk.network.cascade import Cascade
from hqdesk.network.series import Quantity
from hqdesk.scheduling.lines import Field

NO_LIMIT = "none"
ANY_CURRENCY = "per MWh"
PART = "part"
"""The column that tells a reader the schedule's rows from those of its past."""


class ColumnKind(NamedTuple):
    owner: str
    """ "river", "plant" or "unit"."""
    word: str
    unit: str
    field: Field | None = None

    @property
    def is_past(self) -> bool:
        return self.word.startswith("past_")


TOTAL_POWER = ColumnKind("river", "total_power", "MW")
FOREBAY = ColumnKind("plant", "forebay", "m")
# An export repeats these two, so that it shows which of flow, power and units somebody changed.
EXPORTED_FLOW = ColumnKind("plant", "exported_flow", "m3/s")
EXPORTED_POWER = ColumnKind("plant", "exported_power", "MW")
ENERGY_EQUIVALENT = ColumnKind("plant", "energy_equivalent", "kWh/m3")
PAST_OUTFLOW = ColumnKind("plant", "past_outflow", "m3/s")
PAST_FOREBAY = ColumnKind("plant", "past_forebay", "m")
PAST_TAILWATER = ColumnKind("plant", "past_tailwater", "m")
PAST_RUNNING = ColumnKind("unit", "past_running", "")

KIND_OF = {
    field: ColumnKind(
        "river" if field.of_river else "unit" if field.of_unit else "plant", *named, field
    )
    for field, named in {
        Field.FLOW: ("turbine_flow", "m3/s"),
        Field.POWER: ("power", "MW"),
        Field.SPILL: ("spill", "m3/s"),
        Field.UNIT_FLOW: ("turbine_flow", "m3/s"),
        Field.UNIT_POWER: ("power", "MW"),
        Field.LOCAL_INFLOW: ("local_inflow", "m3/s"),
        Field.OTHER_OUTFLOW: ("other_outflow", "m3/s"),
        Field.MIN_LEVEL: ("min_level", "m"),
        Field.MAX_LEVEL: ("max_level", "m"),
        Field.MIN_OUTFLOW: ("min_outflow", "m3/s"),
        Field.MAX_OUTFLOW: ("max_outflow", "m3/s"),
        Field.LOCKED: ("locked", ""),
        Field.AVAILABLE: ("available", ""),
        Field.MUST_RUN: ("must_run", ""),
        Field.RESERVE: ("reserve", "MW"),
        Field.PRICE: ("price", "/MWh"),
        Field.LOAD: ("load", "MW"),
    }.items()
}
KINDS = (
    *KIND_OF.values(),
    *(TOTAL_POWER, FOREBAY, EXPORTED_FLOW, EXPORTED_POWER, ENERGY_EQUIVALENT),
    *(PAST_OUTFLOW, PAST_FOREBAY, PAST_TAILWATER, PAST_RUNNING),
)
_MORE_NAMES = {
    "turbine_flow": "flow",
    "power": "output",
    "load": "demand totalload",
    "reserve": "spinningreserve",
}
_TOLD_BY_UNIT = {"m3/s": "turbine_flow", "MW": "power", "MWh": "power"}


def column_names(cascade: Cascade, kind: ColumnKind) -> list[str]:
    """One for each plant or unit, in the river's order."""
    if kind.owner == "river":
        return [kind.word]
    units = [f"{cascade.ids[row]}.{unit.id}" for row, unit in cascade.units]
    return [f"{owner}.{kind.word}" for owner in (units if kind.owner == "unit" else cascade.ids)]


def match_columns(
    cascade: Cascade, file: Measurements, kinds: tuple[ColumnKind, ...] = KINDS
) -> tuple[dict[tuple[ColumnKind, int], Source], list[Source]]:
    """The file's columns by their kind and their plant or unit, and those that are none."""
    meanings = {
        name: (kind, row) for kind in kinds for row, name in enumerate(column_names(cascade, kind))
    }
    quantities = {name: Quantity(kind.unit, True) for name, (kind, _) in meanings.items()}
    names, path = SeriesNames(cascade, quantities, _MORE_NAMES), file.table.source
    found: dict[tuple[ColumnKind, int], Source] = {}
    left_out = []
    for source in file.layout.sources:
        name = names.match(source, path, file.options)
        if name is None and given_for(file.options.map, source.name, source.heading.text) is None:
            name = _by_its_unit(names, file, source)
        if name is None:
            left_out.append(source)
        elif (other := found.setdefault(meanings[name], source)) is not source:
            cause = f"{path}: {other.name!r} and {source.name!r} are both {name}; leave one out"
            raise Ambiguous(cause, "map", [""], source.name)
    return found, left_out


def _by_its_unit(names: SeriesNames, file: Measurements, source: Source) -> str | None:
    """Of a column such as "Upper Falls [MW]"."""
    unit = find_unit(file.unit_of(source))
    if unit is not None:
        word = _TOLD_BY_UNIT.get(unit.base)
        named = replace(source, name=f"{source.name}.{word}")
        return word and names.match(named, file.table.source, file.options)
    if names.find(f"{source.name}.power") and not file.holds_text(source):
        cause = f"{file.table.source}: the column {source.name!r} may be a flow or a power"
        raise Ambiguous(cause, "unit", ["MW", "m3/s", "cfs", "kcfs"], source.name)
    return None
