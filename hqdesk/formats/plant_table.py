"""A table with a row for each plant, to a river."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hqdesk.core.errors import InputError
from hqdesk.formats import limits
from hqdesk.formats.headers import (
    Heading,
    find_header,
    given_for,
    is_summary,
    key,
    require_known,
    split_unit,
)
from hqdesk.formats.numbers import LARGEST, YES_NO, Numbers
from hqdesk.formats.options import NO_OPTIONS, Ambiguous, ReadOptions
from hqdesk.formats.table import Table, read_table
from hqdesk.formats.units import find_unit, units_of
from hqdesk.network.cascade import Cascade
from hqdesk.network.plant import Delay, Plant, TailwaterSetting
from hqdesk.network.reservoir import Reservoir
from hqdesk.network.unit import Unit
from hqdesk.network.validation import HIGHEST_M, LEAST, MOST, FieldError

# Each field with its stored unit, and its other names.
_FIELDS = {
    "id": ("", "plantid code plantcode"),
    "name": ("", "plant plantname dam station"),
    "flows_to": ("", "downstream downstreamplant next"),
    "units": ("", "unitcount numberofunits turbines"),
    "capacity": ("MW", "maxpower installedcapacity power"),
    "max_turbine_flow": ("m3/s", "maximumturbineflow turbineflow hydrauliccapacity"),
    "min_level": ("m", "minimumlevel minforebay"),
    "max_level": ("m", "maximumlevel maxforebay"),
    "surface_area": ("km2", "area reservoirarea"),
    "active_volume": ("m3", "activestorage livestorage usablestorage"),
    "strategic": ("", ""),
    "spill": ("", ""),
    "min_outflow": ("m3/s", "minimumoutflow minflow minimumflow"),
    "max_outflow": ("m3/s", "maximumoutflow"),
    "max_flow_change": ("m3/s/h", ""),
    "max_level_change": ("m/h", ""),
    "travel_time": ("h", "delay lag"),
    "tailwater": ("m", "tailwaterlevel"),
}
_FIELD_NAMED = {
    name: field for field, (_, names) in _FIELDS.items() for name in (key(field), *names.split())
}
_USUAL_RANGE = LEAST * limits.MOST_UNITS, MOST
_RANGES = {"m": (-HIGHEST_M, HIGHEST_M), "m3": (1, LARGEST)}
_NOTHING = ("", "none", "na", "null", "sea")


def read_plant_table(
    path: str | Path,
    *,
    name: str,
    timezone: str,
    options: ReadOptions = NO_OPTIONS,
    note: Callable[[str], None] | None = None,
) -> Cascade:
    """The river that the table describes. `note` is told what was assumed or left out.

    A plant's units are equal shares of its capacity and flow; calibration infers the rest.
    """
    table = read_table(path, options)
    header = find_header(table, lambda cell: key(split_unit(cell)[0]) in _FIELD_NAMED)
    headings = _match_fields(table, header.headings, options)
    cells = {field: table.cells(heading.column) for field, heading in headings.items()}
    names = [name for heading in header.headings for name in (heading.text, heading.name)]
    require_known("--map", options.map, names)
    require_known("--unit", options.unit, [*names, *headings])
    # An id such as 1.2 shows nothing of the decimal mark.
    labels = [headings[field].column for field in ("id", "name", "flows_to") if field in headings]
    numbers = Numbers(table, options.decimal, labels)
    rows = []
    for index in range(header.body, len(table.lines)):
        texts = {field: column[index] for field, column in cells.items()}
        if is_summary(texts["id"] or texts.get("name", "")) and index == len(table.lines) - 1:
            table.note(f"row {table.lines[index]} is a summary and was left out")
        else:
            rows.append(_Row(numbers, options, headings, index, texts))
    if len(rows) > limits.MOST_PLANTS:
        raise InputError(f"{table.source}: more than {limits.MOST_PLANTS} plants")
    if len(rows) > 1 and "flows_to" not in headings:
        raise InputError(f"{table.source}: the column flows_to is missing")
    try:
        cascade = Cascade(name, timezone, tuple(row.plant(rows) for row in rows))
    except FieldError as error:
        if len(error.path) < 3:
            raise InputError(f"{table.source}: {error}" if not rows else str(error)) from None
        raise rows[int(error.path[1])].error(str(error.path[2]), error.problem) from None
    if len(outlets := [plant.id for plant in cascade.plants if plant.flows_to is None]) > 1:
        table.note(f"several plants flow to no other: {', '.join(outlets)}")
    if note is not None:
        for text in table.notes:
            note(f"{table.source}: {text}")
    return cascade


def _match_fields(table: Table, found: list[Heading], options: ReadOptions) -> dict[str, Heading]:
    headings: dict[str, Heading] = {}
    for heading in found:
        given = given_for(options.map, heading.text, heading.name)
        field = _FIELD_NAMED.get(key(heading.name if given is None else given))
        if field is None and given:
            cause = f"{table.source}: {given!r} is not a field of a plant table"
            raise Ambiguous(cause, "map", list(_FIELDS), heading.name)
        if field is None:
            table.note(f"the column {heading.text!r} is not a known field and was left out")
        elif field in headings:
            both = f"{headings[field].text!r} and {heading.text!r}"
            cause = f"{table.source}: the columns {both} both give {field}, so one must be left out"
            raise Ambiguous(cause, "map", [""], heading.name)
        else:
            headings[field] = heading
    if "id" not in headings and "name" in headings:
        headings["id"] = headings["name"]
    needed = ["id", "units", "capacity", "max_turbine_flow", "min_level", "max_level"]
    needed += [] if "active_volume" in headings else ["surface_area"]
    if missing := [field for field in needed if field not in headings]:
        raise InputError(
            f"{table.source}: no column gives {', '.join(missing)}; add what is missing, "
            f'or name a column with --map "COLUMN={missing[0]}"'
        )
    return headings


@dataclass(frozen=True)
class _Row:
    numbers: Numbers
    options: ReadOptions
    headings: dict[str, Heading]
    index: int
    texts: dict[str, str]

    def plant(self, rows: list["_Row"]) -> Plant:
        count = self.required("units")
        if count != int(count) or count > limits.MOST_UNITS:
            raise self.error("units", f"must be a whole number from 1 to {limits.MOST_UNITS}")
        flow, power = (self.required(field) / count for field in ("max_turbine_flow", "capacity"))
        tailwater = self.number("tailwater")
        if tailwater is not None and tailwater >= self.required("min_level"):
            raise self.error("tailwater", "must be below min_level")
        low, high = self.number("min_outflow") or 0.0, self.number("max_outflow")
        if high is not None and low >= high:
            raise self.error("min_outflow", "must be below max_outflow")
        spill = key(self.texts.get("spill", "")) or "ordered"
        if spill not in ("ordered", "avoidable"):
            raise self.error("spill", f"{self.texts['spill']!r} is not 'ordered' or 'avoidable'")
        try:
            return Plant(
                id=self.texts["id"],
                name=self.texts.get("name", ""),
                flows_to=self.downstream(rows),
                reservoir=self.reservoir(),
                units=tuple(Unit(f"U{n + 1}", flow, power) for n in range(int(count))),
                strategic=self.is_strategic(),
                spill="ordered" if spill == "ordered" else "avoidable",
                min_outflow_m3s=low,
                max_outflow_m3s=high,
                max_flow_change_m3s_per_h=self.number("max_flow_change"),
                max_level_change_m_per_h=self.number("max_level_change"),
                delay=None if (lag := self.number("travel_time")) is None else Delay((lag,)),
                tailwater=TailwaterSetting()
                if tailwater is None
                else TailwaterSetting(outflow_m3s=(0.0,), level_m=(tailwater,)),
            )
        except FieldError as error:
            field = "travel_time" if error.path == ("lags_h",) else str(error.path[0])
            raise self.error(field, error.problem) from None

    def reservoir(self) -> Reservoir:
        low, high = self.required("min_level"), self.required("max_level")
        if low >= high:
            levels = f"{self.texts['min_level']} is not below {self.texts['max_level']}"
            raise self.error("min_level", f"must be below max_level, but {levels}")
        if self.number("surface_area") is None and (volume := self.number("active_volume")):
            return Reservoir(low, high, curve_level_m=(low, high), curve_volume_m3=(0.0, volume))
        return Reservoir(low, high, self.required("surface_area"))

    def downstream(self, rows: list["_Row"]) -> str | None:
        """The id of the plant that is named, by its id or its name."""
        text = self.texts.get("flows_to", "")
        for field, form in (("id", str), ("id", key), ("name", key)):
            named = [row for row in rows if form(row.texts.get(field, "")) == form(text) != ""]
            if len(named) == 1:
                return named[0].texts["id"]
        return None if key(text) in _NOTHING else text

    def is_strategic(self) -> bool:
        text = self.texts.get("strategic", "")
        word = key(text.removesuffix(".0")) or text.strip("-–—")
        answer = ({"": 0.0, "0": 0.0, "1": 1.0, "✓": 1.0, "✔": 1.0} | YES_NO).get(word)
        if answer is None:
            raise self.error("strategic", f"{text!r} is not 'yes' or 'no'")
        return bool(answer)

    def required(self, field: str) -> float:
        value = self.number(field)
        if value is None:
            raise self.error(field, "a number is needed")
        return value

    def number(self, field: str) -> float | None:
        """In the stored unit; None if the cell is empty or the column absent."""
        text = self.texts.get(field, "")
        if key(text) in _NOTHING:
            return None
        heading, base = self.headings[field], _FIELDS[field][0]
        written = given_for(self.options.unit, heading.text, heading.name, field) or heading.unit
        row = np.array([self.index])
        value = float(self.numbers.read(heading.column, [text], row, field, unit=written)[0])
        if math.isnan(value):
            raise self.error(field, f"{text!r} is not a number")
        if field in ("min_outflow", "travel_time"):
            if value < 0:
                raise self.error(field, f"must not be negative, but is {text}")
        elif base != "m" and value <= 0:
            raise self.error(field, f"must be above 0, but is {text}")
        if not base:
            return value
        unit = find_unit(written)
        if unit is None or unit.base != base:
            problem = f"cannot be in {written!r}" if written else "names no unit"
            cause = f"{self.numbers.table.source}: the column {heading.text!r} {problem}"
            raise Ambiguous(cause, "unit", units_of(base), heading.name)
        value = float(f"{value * unit.factor:.10g}")  # keeps 146.7612 from being 146.76120000000003
        least, most = _RANGES.get(base, _USUAL_RANGE)
        if value and not least <= value <= most:
            raise self.error(field, f"{text} {written} is beyond any plant")
        return value

    def error(self, field: str, problem: str) -> InputError:
        return InputError(f"{self.numbers.table.place(self.index, field)}: {problem}")
