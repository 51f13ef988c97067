"""Where each plant of a river stands in its schematic. The water runs down the page."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

PLANT_WIDTH, PLANT_HEIGHT = 246, 42
AXIS = 36
"""From a plant's left edge to the middle of its reservoir, where the water passes."""
GAP = 22
"""Under each plant, for its travel time and spill."""
_LANE = PLANT_WIDTH + 6
_WIDEST_LANE = 4 * PLANT_WIDTH
_JUNCTION = 20

Point = tuple[float, float]


@dataclass(frozen=True)
class SchematicLayout:
    corners: tuple[Point, ...]
    """Each plant's top left."""
    reaches: tuple[tuple[Point, ...], ...]
    """From each plant to the next one, or for the last a short way on."""
    width: float
    height: float


def lay_out(below: Sequence[int | None], room: float = 0) -> SchematicLayout:
    """`below` has, for each plant, the index of the one that gets its water.

    A plant stands one row above the next. The longest course runs straight, and tributaries join
    from the right in the gap between two rows, so that no reach crosses another or a plant.
    Branches stand further apart if the width of `room` allows it.
    """
    places = _places(below)
    rows = 1 + max(row for _, row in places)
    joined = {
        places[plant][1]
        for plant, target in enumerate(below)
        if target is not None and places[plant][0] != places[target][0]
    }
    pitches = (PLANT_HEIGHT + GAP + _JUNCTION * (row in joined) for row in range(rows))
    tops = list(accumulate(pitches, initial=0))
    lanes = 1 + max(lane for lane, _ in places)
    apart = min(max(room / lanes, _LANE), _WIDEST_LANE)
    corners = [(lane * apart, tops[row]) for lane, row in places]
    reaches: list[tuple[Point, ...]] = []
    for (left, top), target in zip(corners, below, strict=True):
        x, y = left + AXIS, top + PLANT_HEIGHT
        if target is None:
            reaches.append(((x, y), (x, y + GAP / 2)))
            continue
        end_x, end_y = corners[target][0] + AXIS, corners[target][1]
        turn = y + GAP + _JUNCTION / 2 - 2
        bends = () if end_x == x else ((x, turn), (end_x, turn))
        reaches.append(((x, y), *bends, (end_x, end_y)))
    width = max(left for left, _ in corners) + PLANT_WIDTH
    return SchematicLayout(tuple(corners), tuple(reaches), width, tops[-1])


def _places(below: Sequence[int | None]) -> list[tuple[int, int]]:
    """Each plant's lane and row. Separate rivers stand side by side, on as many shelves as fit."""
    above: dict[int | None, list[int]] = defaultdict(list)
    for plant, target in enumerate(below):
        above[target].append(plant)
    lengths: dict[int, int] = {}

    def measure(plant: int) -> int:
        lengths[plant] = 1 + max(map(measure, above[plant]), default=0)
        return lengths[plant]

    def longest_first(plants: list[int]) -> list[int]:
        return sorted(plants, key=lambda plant: -lengths[plant])

    places: dict[int, tuple[int, int]] = {}
    free: dict[int, int] = defaultdict(int)

    def place(lowest: int, row: int) -> None:
        course = [lowest]
        while above[course[-1]]:
            course.append(longest_first(above[course[-1]])[0])
        lane = max(free[row - step] for step in range(len(course)))
        for step, plant in enumerate(course):
            places[plant], free[row - step] = (lane, row - step), lane + 1
        # The upper tributaries lie nearest, and the lower ones pass outside them.
        for step, plant in reversed(list(enumerate(course))):
            for tributary in longest_first(above[plant])[1:]:
                place(tributary, row - step - 1)

    for mouth in above[None]:
        measure(mouth)
    most_lanes, bottom = math.ceil(math.sqrt(len(below) / 6)), -1
    for mouth in longest_first(above[None]):
        if bottom < 0 or free[bottom] >= most_lanes:
            bottom += lengths[mouth]
        place(mouth, bottom)
    return [places[plant] for plant in range(len(below))]
