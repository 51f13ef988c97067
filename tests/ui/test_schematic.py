from itertools import combinations, pairwise

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from PySide6.QtCore import QPoint, QRectF, Qt

from hqdesk.network.cascade import Cascade
from tests.rivers import plant
from ui.units import Units
from ui.widgets.schematic import Schematic
from ui.widgets.schematic_layout import GAP, PLANT_HEIGHT, PLANT_WIDTH, lay_out

LEFT, KEY = Qt.MouseButton.LeftButton, Qt.Key


@st.composite
def forests(draw):
    order = draw(st.permutations(range(draw(st.integers(1, 40)))))
    below = [None] * len(order)
    for place, row in enumerate(order[1:], 1):
        target = draw(st.integers(-1, place - 1) | st.just(place - 1))
        below[row] = order[target] if target >= 0 else None
    return below


def bounds(start, end):
    (left, right), (top, bottom) = (sorted(pair) for pair in zip(start, end, strict=True))
    return left, top, right, bottom


def meet(a, b, margin=0):
    return all(a[k] < b[k + 2] + margin and b[k] < a[k + 2] + margin for k in (0, 1))


@settings(max_examples=150)
@given(forests())
@example([None] * 40)
@example([None] + [0] * 39)
@example([*range(1, 40), None])
@example([None] + [row // 2 for row in range(39)])
def test_nothing_overlaps_or_crosses_in_any_forest(below):
    layout = lay_out(below)
    boxes = [(x, y, x + PLANT_WIDTH, y + PLANT_HEIGHT) for x, y in layout.corners]
    labelled = [(left, top, right, bottom + GAP) for left, top, right, bottom in boxes]
    assert not any(meet(a, b) for a, b in combinations(labelled, 2))
    assert all(
        0 <= a < c <= layout.width and 0 <= b < d <= layout.height for a, b, c, d in labelled
    )
    reaches = [[bounds(*ends) for ends in pairwise(points)] for points in layout.reaches]
    for row, parts in enumerate(reaches):
        assert all(left == right or top == bottom for left, top, right, bottom in parts)
        others = [box for other, box in enumerate(labelled) if other != row]
        assert not any(meet(part, box) for part in parts for box in [boxes[row], *others])
        if below[row] is not None:
            (x, y), (left, top, right, _) = layout.reaches[row][-1], boxes[below[row]]
            assert left < x < right and y == top > boxes[row][3]
    for one, other in combinations(range(len(below)), 2):
        if below[one] is None or below[one] != below[other]:  # only those to one plant may join
            assert not any(meet(a, b, 10) for a in reaches[one] for b in reaches[other])


@pytest.fixture
def schematic(qtbot, context):
    plants = plant("A", "B"), plant("B", "D"), plant("C", "D"), plant("D")
    qtbot.addWidget(schematic := Schematic(context, Cascade("Fork", "UTC", plants)))
    schematic.resize(520, 300)
    with qtbot.waitExposed(schematic):
        schematic.show()
    return schematic


def test_without_live_data_it_shows_the_ratings(context, schematic):
    assert schematic.looks[0].output.split() == ["30.0", "MW", "·", "100", "m³/s"]
    context.set_units(Units.US)
    assert schematic.looks[0].output.split()[-2:] == ["3.53", "kcfs"]


def test_clicks_and_arrows_choose_a_plant(qtbot, schematic):
    chosen = []
    schematic.plant_chosen.connect(chosen.append)
    qtbot.mouseClick(schematic, LEFT, pos=schematic.plant_box(0).center().toPoint())
    for key in (KEY.Key_Up, KEY.Key_Down, KEY.Key_Right, KEY.Key_Down, KEY.Key_Down, KEY.Key_Up):
        qtbot.keyClick(schematic, key)
    assert chosen == [0, 1, 2, 3, 1]


def test_in_a_low_view_branches_make_room_for_their_figures(schematic):
    schematic.resize(700, 120)
    main, branch = schematic.plant_box(1), schematic.plant_box(2)
    assert branch.left() - main.left() > 300
    assert QRectF(schematic.rect()).contains(branch)
    schematic.resize(700, 500)
    assert schematic.plant_box(2).left() - schematic.plant_box(1).right() < 20


def test_zoom_pan_and_fit(qtbot, schematic):
    whole, fitted = QRectF(schematic.rect()), schematic.plant_box(3)
    assert all(whole.contains(schematic.plant_box(row)) for row in range(4))
    qtbot.keyClicks(schematic, "+++")
    zoomed = schematic.plant_box(3)
    assert zoomed.width() > 1.9 * fitted.width() and not whole.contains(zoomed)
    qtbot.mousePress(schematic, LEFT, pos=QPoint(200, 150))
    qtbot.mouseMove(schematic, QPoint(230, 130))
    qtbot.mouseRelease(schematic, LEFT, pos=QPoint(230, 130))
    assert (schematic.plant_box(3).topLeft() - zoomed.topLeft()).toPoint() == QPoint(30, -20)
    assert schematic.selected is None
    schematic.select(3)
    assert whole.contains(schematic.plant_box(3))
    qtbot.keyClick(schematic, KEY.Key_0)
    assert schematic.plant_box(3) == fitted
