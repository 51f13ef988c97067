"""The table of plants from which a new river is made."""

import re
from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QHeaderView, QWidget

from hqdesk.formats.limits import MOST_UNITS
from hqdesk.network.cascade import Cascade
from hqdesk.network.file import cascade_fields, checked_fields

from ...context import Context
from .draft import Fields
from .notation import AREA, FLAG, FLOW, LEVEL, NUMBER, POWER, TEXT, Unreadable, is_number
from .problems import problem_text
from .sheet import InputColumn, InputTable

_COLUMNS = (
    InputColumn("Id", TEXT, "id"),
    InputColumn("Name", TEXT, "name"),
    InputColumn("Flows to\n(an id)", TEXT, "flows_to"),
    InputColumn("Units", NUMBER, "units"),
    InputColumn("Capacity\n", POWER, "max_power_mw"),
    InputColumn("Turbine flow\n", FLOW, "max_flow_m3s"),
    InputColumn("Lowest level\n", LEVEL, "min_level_m"),
    InputColumn("Highest level\n", LEVEL, "max_level_m"),
    InputColumn("Pool's area\n", AREA, "surface_area_km2"),
    InputColumn("Strategic\n(yes or no)", FLAG, "strategic"),
)
_KEYS = [column.key for column in _COLUMNS]


class PlantSheet(InputTable):
    table_pasted = Signal(str)
    """It has headings, which the reader of plant tables understands."""

    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(context, "Plants", _COLUMNS, parent)
        self._read: dict[str, Fields] = {}
        self.edited.connect(self.show_rows)
        self.show_rows([])
        for column, width in ((0, 76), (1, 170), (2, 76), (3, 56), (4, 86)):
            self.horizontalHeader().setSectionResizeMode(column, QHeaderView.ResizeMode.Interactive)
            self.setColumnWidth(column, width)

    def paste(self) -> None:
        text = QGuiApplication.clipboard().text()
        lines = text.strip().splitlines()
        first = re.split(r"[\t,;]", lines[0]) if len(lines) > 1 else []
        if len(first) > _KEYS.index("units") + 1 and not any(map(is_number, first)):
            self.table_pasted.emit(text)
        else:
            super().paste()

    def show_river(self, cascade: Cascade) -> None:
        """What it has beyond these columns, such as travel times, is kept with each id."""
        self._read = {plant["id"]: plant for plant in cascade_fields(cascade)["plants"]}
        rows: list[list[Any]] = []
        for plant in cascade.plants:
            pool = plant.reservoir
            low, high = pool.min_level_m, pool.max_level_m
            area = float(pool.volume_m3(high) - pool.volume_m3(low)) / (high - low) / 1e6
            size = float(len(plant.units)), plant.capacity_mw, plant.max_turbine_flow_m3s
            names = plant.id, plant.name or None, plant.flows_to
            rows.append([*names, *size, low, high, float(f"{area:.10g}"), plant.strategic])
        self.show_rows(rows)

    def river(self, name: str, timezone: str) -> Cascade | str:
        """Or else what is wrong, with its cell made the current one."""
        used = [n for n, row in enumerate(self.rows) if any(cell is not None for cell in row)]
        plants = []
        for row in used:
            cells = dict(zip(_KEYS, self.rows[row], strict=False))
            count = cells["units"]
            if not (isinstance(count, float) and count % 1 == 0 and 1 <= count <= MOST_UNITS):
                return self._object(row, "units", f"Give a whole number from 1 to {MOST_UNITS}.")
            plants.append(self._plant(cells, int(count)))
        fields = {"name": name, "timezone": timezone, "plants": plants}
        checked = checked_fields(fields)
        if isinstance(checked, Cascade):
            return checked
        path, problem = checked[0].path, problem_text(checked[0], fields)
        return self._object(used[int(path[1])], path[-1], problem) if len(path) > 2 else problem

    def _plant(self, cells: Mapping[str, Any], count: int) -> Fields:
        def given(*keys: str, shared_by: int = 1) -> Fields:
            return {
                key: value / shared_by if isinstance(value, float) else value
                for key in keys
                if (value := cells[key]) is not None
            }

        unit = given("max_flow_m3s", "max_power_mw", shared_by=count)
        pool = given("min_level_m", "max_level_m")
        area = cells["surface_area_km2"] or Unreadable("", "A value above 0 is needed.")
        kept = {k: v for k, v in self._read.get(cells["id"], {}).items() if k not in _KEYS}
        return (
            kept
            | given("id", "name", "flows_to", "strategic")
            | {
                "reservoir": pool | {"surface_area_km2": area},
                "units": [{"id": f"U{number + 1}", **unit} for number in range(count)],
            }
        )

    def _object(self, row: int, key: str | int, problem: str) -> str:
        column = _KEYS.index(str(key)) if key in _KEYS else 0
        self.show_rows(self.rows, {(row, column)})
        self.setCurrentCell(row, column)
        return f"Row {row + 1}, {_COLUMNS[column].title.splitlines()[0]}: {problem}"
