"""One ideal day, on screen."""

import math

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.simulation.hydropeaking_text import STOPS
from hqdesk.studies.basin.day import BasinDay, DayInputs
from hqdesk.studies.basin.factors import FACTORS
from hqdesk.studies.basin.text import day_sentence

from ....units import Units, number_text
from ....widgets.answer import Answer, KeyFigure, Pane
from ....widgets.charts.axis import CLOCK, Axis
from ....widgets.charts.figure import Band, Figure, Lines
from ....widgets.shown_unit import ShownUnit

EXAMPLE = "The values are a published example, and not from this river."
_RATIO = "The day's highest flow divided by its lowest. A steady river has 1."


def day_answer(day: BasinDay, units: Units) -> Answer:
    given, hours = day.inputs, day.drawn_hours()
    flow = ShownUnit.of_flow(units, given.min_flow_m3s or day.max_release_m3s)
    volume = ShownUnit.of_volume(units, day.storage_m3)
    tiles = [
        KeyFigure(
            "Active storage",
            volume.number(day.storage_m3),
            volume.symbol,
            "from emptiest to fullest",
            "The volume that is filled and emptied each day, without dead storage or freeboard",
        ),
        KeyFigure(
            "Maximum release",
            flow.number(day.max_release_m3s),
            flow.symbol,
            f"{flow.number(given.peak_inflow_m3s)} without a basin",
            "The release during the peak, at which the day's water balance closes",
        ),
        KeyFigure(
            "Surge ratio",
            ratio_text(day.surge_ratio),
            note=f"without a basin: {ratio_text(given.surge_ratio)}",
            tip=_RATIO,
        ),
        KeyFigure("Each ramp", number_text(60 * day.ramp_hours), "min", "up before, down after"),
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
    flow: ShownUnit,
    hours: Floats,
    inflow: Floats,
    release: Floats,
    step: float = 0,
    x: Axis = CLOCK,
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


def contents(volume: ShownUnit, hours: Floats, stored: Floats, x: Axis = CLOCK) -> Figure:
    held = volume.shown(stored)
    marks: list[Band | Lines] = [
        Band("", hours, np.array([0 * held, held]), "simulated", 0.22),
        Lines("In the basin", hours, held[None], "simulated"),
    ]
    return Figure(volume.head("Storage"), x, volume.axis("Storage"), marks)


def any_flow(units: Units, flow_m3s: float) -> str:
    """To four digits at most."""
    scale = ShownUnit.of_flow(units, flow_m3s / 10)
    number = scale.number(flow_m3s)
    return f"{number.rstrip('0').rstrip('.') if scale.decimals else number} {scale.symbol}"


def ratio_text(ratio: float) -> str:
    return STOPS if math.isinf(ratio) else number_text(ratio, 2)
