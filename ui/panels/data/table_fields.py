"""The fields of the river's forms that are tables: curves, lists and efficiencies."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import Any

from PySide6.QtWidgets import QHBoxLayout, QHeaderView

from hqdesk.network.validation import FieldError

from ...context import Context
from ...widgets.label import Label
from ...widgets.layouts import add_to, row_of
from .curve_plot import CurveLine, CurvePlot
from .draft import CascadeDraft, Path, value_at
from .fields import FormField
from .notation import FLOW, LEVEL, SHARE, Notation
from .sheet import ROW_HEIGHT, InputColumn, InputTable, Rows

_HEAD, _FLOW = replace(LEVEL, digits=4), replace(FLOW, digits=4)


class _TableField(FormField):
    control: InputTable

    def _lay_out(self, sheet: InputTable, hint: str, rows: int) -> QHBoxLayout:
        self.control = sheet
        sheet.setFixedHeight(ROW_HEIGHT * (rows + 1) + 4)
        sheet.edited.connect(self.take)
        beside = row_of((sheet, 1), spacing=12)
        parts = (
            Label(sheet.accessibleName(), "title", self),
            Label(hint, "caption", self, wrap=True),
            self.problem,
            beside,
        )
        add_to(self.column, *parts, margins=(0, 8, 0, 0))
        return beside

    def take(self, rows: Rows) -> None:
        raise NotImplementedError

    def explain(self, error: FieldError) -> str:
        rest = error.path[len(self.base) :]
        row = next((key for key in rest if isinstance(key, int)), None)
        return ("" if row is None else f"Row {row + 1}: ") + super().explain(error)

    def _points(self, pairs: Any, across: Notation, up: Notation) -> list[tuple[float, float]]:
        units = self.context.units
        return [
            (across.shown(x, units), up.shown(y, units))
            for x, y in pairs
            if isinstance(x, float) and isinstance(y, float)
        ]


class CurveField(_TableField):
    """Lists of one length, each a column. A curve may take the place of another field."""

    def __init__(
        self,
        context: Context,
        draft: CascadeDraft,
        table: str,
        title: str,
        hint: str,
        columns: Sequence[InputColumn],
        replaces: str = "",
    ) -> None:
        super().__init__(context, draft, [(table, column.key) for column in columns])
        self._replaced = (table, replaces) if replaces else None
        sheet = InputTable(context, title, columns, self)
        self.plot = CurvePlot(context, title, self)
        self._lay_out(sheet, hint, 7).addWidget(self.plot, 1)

    def show_value(self, errors: list[FieldError]) -> None:
        lists = [value_at(self.draft.fields, self.base + key) or () for key in self.keys]
        rows = [list(row) for row in zip_longest(*lists)]
        places = [error.path[len(self.base) :] for error in errors]
        self.control.show_rows(
            rows, {(int(at[2]), self.keys.index(at[:2])) for at in places if len(at) > 2}
        )
        first, *others = self.control.columns
        lines = [
            CurveLine(
                each.title,
                self._points(zip(lists[0], ys, strict=False), first.notation, each.notation),
            )
            for each, ys in zip(others, lists[1:], strict=True)
        ]
        across, up, *_ = self.control.titles()
        self.plot.set_lines(across, up, lines)

    def take(self, rows: Rows) -> None:
        values: dict[Path, Any] = {}
        for column, key in enumerate(self.keys):
            cells = tuple(row[column] for row in rows)
            values[self.base + key] = cells if any(cell is not None for cell in cells) else None
        if self._replaced and rows:
            values[self.base + self._replaced] = None
        self.draft.set_values(values)


class ListField(_TableField):
    """A row for each entry: a table if the columns have keys, or else a pair."""

    def __init__(
        self,
        context: Context,
        draft: CascadeDraft,
        key: str,
        title: str,
        hint: str,
        columns: Sequence[InputColumn],
    ) -> None:
        super().__init__(context, draft, [(key,)])
        self._names: list[str | int] = [each.key or n for n, each in enumerate(columns)]
        self._lay_out(InputTable(context, title, columns, self), hint, 4)

    def show_value(self, errors: list[FieldError]) -> None:
        entries = value_at(self.draft.fields, self.path) or ()
        places = [error.path[len(self.path) :] for error in errors]
        self.control.show_rows(
            [[value_at(entry, (name,)) for name in self._names] for entry in entries],
            {(int(at[0]), self._names.index(at[1])) for at in places if len(at) == 2},
        )

    def take(self, rows: Rows) -> None:
        entries = [dict(zip(self._names, row, strict=False)) for row in rows]
        if self._names[0] == 0:
            value: tuple[Any, ...] = tuple(tuple(entry.values()) for entry in entries)
        else:
            value = tuple({k: v for k, v in entry.items() if v is not None} for entry in entries)
        self.draft.set_values({self.path: value or None})


class _Matrix(InputTable):
    """Flows along the first row, heads down the first column."""

    def notation_at(self, row: int, column: int) -> Notation | None:
        return (SHARE if column else _HEAD) if row else (_FLOW if column else None)

    def is_heading(self, row: int, column: int) -> bool:
        return row == 0 or column == 0

    def titles(self) -> list[str]:
        return [""] * max([len(row) + 1 for row in self.rows] + [6])

    def paste_block(self, block: list[list[str]], top: int, left: int) -> None:
        self.enter(block, top, left, {})


class Efficiencies(_TableField):
    def __init__(self, context: Context, draft: CascadeDraft) -> None:
        super().__init__(context, draft, [("efficiency",)])
        sheet = _Matrix(context, "Turbine efficiency", (), self)
        sheet.horizontalHeader().hide()
        sheet.verticalHeader().hide()
        sheet.horizontalHeader().setMinimumSectionSize(62)
        sheet.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self._lay_out(sheet, "", 5)
        self._hint = self.findChildren(Label)[-1]
        self.plot = CurvePlot(context, "Turbine efficiency", self)
        self.plot.setMinimumHeight(220)
        self.column.addWidget(self.plot, 1)

    def explain(self, error: FieldError) -> str:
        return FormField.explain(self, error)

    def show_value(self, errors: list[FieldError]) -> None:
        units, table = self.context.units, value_at(self.draft.fields, self.path) or {}
        flows, heads, values = (table.get(key, ()) for key in ("flow_m3s", "head_m", "values"))
        rows = [[head, *row] for head, row in zip(heads, values, strict=True)]
        wrong = set()
        for error in errors:
            match error.path[len(self.path) :]:
                case ("values", int(row), int(column)):
                    wrong.add((row + 1, column + 1))
                case ("head_m", int(row)):
                    wrong.add((row + 1, 0))
                case ("flow_m3s", int(column)):
                    wrong.add((0, column + 1))
        self.control.show_rows([[None, *flows], *rows] if table else [], wrong)
        self._hint.setText(
            f"Flows in {FLOW.unit(units)} along the first row, net heads in {LEVEL.unit(units)} "
            "down the first column, efficiencies such as 0.92 or 92 between them. "
            "Without a table, calibration infers a curve."
        )
        lines = [
            CurveLine(
                f"{_HEAD.write(head, units)} {LEVEL.unit(units)}",
                self._points(zip(flows, row, strict=True), FLOW, SHARE),
            )
            for head, *row in rows
        ]
        self.plot.set_lines(f"Flow ({FLOW.unit(units)})", "Efficiency", lines)

    def take(self, rows: Rows) -> None:
        used = [n for row in rows for n, value in enumerate(row) if value is not None]
        table = None
        if used:
            first, *others = (row[: max(used) + 1] for row in rows)
            table = {
                "head_m": tuple(row[0] for row in others),
                "flow_m3s": tuple(first[1:]),
                "values": tuple(tuple(row[1:]) for row in others),
            }
        self.draft.set_values({self.path: table})
