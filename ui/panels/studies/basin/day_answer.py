"""One ideal day, on screen."""

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.studies.basin.day import BasinDay, DayInputs
from hqdesk.studies.basin.factors import FACTORS
from hqdesk.studies.basin.text import day_sentence

from ....units import Units, number_text
from ....widgets.analysis import Answer, Pane, Tile
from ....widgets.charts.figure import Axis, Band, Figure, Lines
from .amounts import Scale, ratio_text

CLOCK = Axis("Time of day", kind="clock", span=(0, 24), named=False)
EXAMPLE = "The values are a published example, and not from this river."
_RATIO = "The day's highest flow divided by its lowest. A steady river has 1."


def day_answer(day: BasinDay, units: Units) -> Answer:
    given, hours = day.inputs, day.drawn_hours()
    flow = Scale.of_flow(units, given.min_flow_m3s or day.max_release_m3s)
    volume = Scale.of_volume(units, day.storage_m3)
    tiles = [
        Tile(
            "Active storage",
            volume.number(day.storage_m3),
            volume.symbol,
            "from emptiest to fullest",
            "The volume that is filled and emptied each day, without dead storage or freeboard",
        ),
        Tile(
            "Maximum release",
            flow.number(day.max_release_m3s),
            flow.symbol,
            f"{flow.number(given.peak_inflow_m3s)} without a basin",
            "The release during the peak, at which the day's water balance closes",
        ),
        Tile(
            "Surge ratio",
            ratio_text(day.surge_ratio),
            note=f"without a basin: {ratio_text(given.surge_ratio)}",
            tip=_RATIO,
        ),
        Tile("Each ramp", number_text(60 * day.ramp_hours), "min", "up before, down after"),
    ]
    figures = [
        hydrograph(flow, hours, day.inflow_m3s(hours), day.release_m3s(hours)),
        contents(volume, hours, day.stored_m3(hours)),
    ]
    told = (
        "The basin fills while the plant peaks, and gives the same water back in the other hours."
    )
    sentence = day_sentence(day, flow.text, volume.text)
    note = EXAMPLE if given == DayInputs(*(factor.middle for factor in FACTORS)) else day.warning
    return Answer(sentence, "an ideal day", tiles, [Pane("Hydrograph", told, figures)], note)


def hydrograph(
    flow: Scale, hours: Floats, inflow: Floats, release: Floats, step: float = 0, x: Axis = CLOCK
) -> Figure:
    into, out = flow.shown(inflow), flow.shown(release)
    marks: list[Band | Lines] = [
        Band("", hours, np.array([np.minimum(into, out), into]), "simulated", 0.22, step),
        Band("", hours, np.array([np.minimum(into, out), out]), "optimized", 0.22, step),
        Lines("Into the basin", hours, into[None], "measured", dashes=(1, 1.5), step=step),
        Lines("Release to the river", hours, out[None], "optimized", step=step),
    ]
    top = 1.06 * float(np.nan_to_num([into, out]).max())
    y = Axis(flow.head("Flow"), flow.decimals, span=(0, top))
    return Figure(y.label, x, y, marks)


def contents(volume: Scale, hours: Floats, stored: Floats, x: Axis = CLOCK) -> Figure:
    held = volume.shown(stored)
    marks: list[Band | Lines] = [
        Band("", hours, np.array([0 * held, held]), "simulated", 0.22),
        Lines("In the basin", hours, held[None], "simulated"),
    ]
    return Figure(volume.head("Storage"), x, volume.axis("Storage"), marks)
