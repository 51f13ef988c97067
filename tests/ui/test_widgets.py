from datetime import date

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QTextDocumentFragment
from PySide6.QtWidgets import QFileDialog

from ui.widgets.card import FigureTile
from ui.widgets.date_edit import DateEdit
from ui.widgets.disclosure import Disclosure
from ui.widgets.label import Label
from ui.widgets.table import Cell, Table

CONTROL = Qt.KeyboardModifier.ControlModifier


@pytest.fixture
def table(qtbot, context):
    table = Table(context, "Energy", fit=True)
    qtbot.addWidget(table)
    rows = [["=1+1", Cell.number(-1234.5)], ["Äänekoski, upper", Cell.number(None)]]
    table.set_rows(["Plant", "MWh"], rows)
    with qtbot.waitActive(table):
        table.show()
    return table


def test_a_selection_copies_as_numbers_and_never_as_a_formula(qtbot, qapp, table):
    for column, modifier in ((0, Qt.KeyboardModifier.NoModifier), (1, CONTROL)):
        place = table.visualRect(table.model().index(0, column)).center()
        qtbot.mouseClick(table.viewport(), Qt.MouseButton.LeftButton, modifier, place)
    qtbot.keyClick(table, Qt.Key.Key_C, CONTROL)
    assert qapp.clipboard().text().replace(",", ".") == "'=1+1\t-1234.5"


def test_a_table_exports_as_csv(table, tmp_path, monkeypatch):
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "out"), ""))
    table.actions()[-1].trigger()
    lines = (tmp_path / "out.csv").read_text(encoding="utf-8-sig").splitlines()
    assert lines == ["Plant,MWh", "'=1+1,-1234.5", '"Äänekoski, upper",']


def test_a_failed_export_says_so(qtbot, context, table, tmp_path, monkeypatch):
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (f"{tmp_path}/no/a.csv", ""))
    with qtbot.waitSignal(context.complained) as complaint:
        table.export()
    assert "could not be written" in complaint.args[0]


def test_a_fitted_table_shows_all_its_cells_and_keeps_its_selection(table):
    table.selectRow(1)
    table.set_rows(["Plant", "MWh"], [["A", Cell.number(1)], ["B", Cell.number(2)]])
    assert [index.data() for index in table.selectedIndexes()] == ["B", "2"]
    assert table.viewport().rect().contains(table.visualRect(table.model().index(1, 1)))


def test_markup_stays_text(qtbot):
    name = "<b>Upper</b> &amp; lower"
    tile = FigureTile(name, name)
    qtbot.addWidget(tile)
    tile.set_value("12", "MWh")
    assert tile.caption.textFormat() == Qt.TextFormat.PlainText
    assert QTextDocumentFragment.fromHtml(tile.toolTip()).toPlainText() == name
    assert tile.accessibleName() == f"{name}: 12 MWh"


def test_a_disclosure_opens_from_the_keyboard(qtbot):
    disclosure = Disclosure("Method", Label("Settings"))
    qtbot.addWidget(disclosure)
    disclosure.show()
    assert not disclosure.content.isVisible()
    qtbot.keyClick(disclosure.button, Qt.Key.Key_Space)
    assert disclosure.content.isVisible()


def test_a_date_field_tells_of_its_day(qtbot):
    field = DateEdit(date(2015, 5, 3))
    qtbot.addWidget(field)
    with qtbot.waitSignal(field.day_changed) as change:
        qtbot.keyClick(field, Qt.Key.Key_Up)
    assert change.args == [date(2015, 5, 4)]
