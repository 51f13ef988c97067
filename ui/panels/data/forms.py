"""The forms of the river editor. Between them they hold every field of the cascade file."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from PySide6.QtWidgets import QScrollArea, QWidget

from ...context import Context
from ...units import Measure
from ...widgets.layouts import column_of
from .draft import CascadeDraft, Fields, Path
from .fields import Choice, Flag, FormField, TextField
from .notation import (
    AREA,
    ENERGY,
    FLOW,
    HOURS,
    LEVEL,
    NUMBER,
    POWER,
    SHARE,
    TEXT,
    TIME,
    VOLUME,
    Notation,
)
from .sheet import InputColumn
from .table_fields import CurveField, Efficiencies, ListField

PLANT_FORMS = ("Plant", "Reservoir", "Limits", "Travel time", "Tailwater", "Hydropeaking")
UNIT_FORMS = ("Unit", "Efficiency", "Restrictions")
_FORM_OF_KEY = {
    "reservoir": "Reservoir",
    "delay": "Travel time",
    "tailwater": "Tailwater",
    "hydropeaking": "Hydropeaking",
    "efficiency": "Efficiency",
    **dict.fromkeys(("rough_zones_m3s", "outages", "must_run"), "Restrictions"),
    **dict.fromkeys(("seasons", "min_outflow_m3s", "max_outflow_m3s"), "Limits"),
    **dict.fromkeys(("max_flow_change_m3s_per_h", "max_level_change_m_per_h"), "Limits"),
}
_STEPS = [("60 minutes", 60), ("30 minutes", 30), ("15 minutes", 15)]
_SPILLS = [
    ("Ordered: a review keeps it", "ordered"),
    ("Avoidable: a review may cut it", "avoidable"),
]
_METHODS = [("A model with memory (ARX)", "arx"), ("A curve of the outflow", "curve")]
_PERIOD = InputColumn("Start", TIME, "start"), InputColumn("End", TIME, "end")


def place_of(path: Path) -> tuple[Path, str]:
    """The river, plant or unit that a path leads into, and the form that has the field."""
    if len(path) >= 4 and path[2] == "units":
        base, forms = path[:4], UNIT_FORMS[0]
    elif len(path) >= 2:
        base, forms = path[:2], PLANT_FORMS[0]
    else:
        return (), "River"
    return base, _FORM_OF_KEY.get(str(path[len(base)]), forms) if path != base else forms


class Form(QScrollArea):
    def __init__(self, name: str, context: Context, draft: CascadeDraft, parent: QWidget) -> None:
        super().__init__(parent, widgetResizable=True)
        content = QWidget(self)
        content.setObjectName("scrolled")
        column = column_of(owner=content, margins=(0, 8, 6, 0))
        self.fields = _fields(name, context, draft)
        for field in self.fields:
            column.addWidget(field, 100 * isinstance(field, Efficiencies))
        column.addStretch(1)
        self.setWidget(content)
        self.setFocusProxy(self.fields[0].control)

    def refresh(self, base: Path) -> None:
        for field in self.fields:
            field.refresh(base)

    def field(self, rest: Path) -> FormField:
        return next((field for field in self.fields if field.owns(rest)), self.fields[0])


def _downstream(fields: Fields, base: Path) -> Sequence[tuple[str, Any]]:
    others = [plant for n, plant in enumerate(fields["plants"]) if n != base[1] and "id" in plant]
    return [("No other plant", None), *((p.get("name") or p["id"], p["id"]) for p in others)]


def _fields(name: str, context: Context, draft: CascadeDraft) -> list[FormField]:
    choice, flag = partial(Choice, context, draft), partial(Flag, context, draft)
    curve, listing = partial(CurveField, context, draft), partial(ListField, context, draft)

    def entry(
        key: str, title: str, notation: Notation, default: str = "", hint: str = ""
    ) -> TextField:
        return TextField(context, draft, tuple(key.split(".")), title, notation, default, hint)

    def target(key: str, title: str, notation: Notation, hint: str) -> TextField:
        return entry(f"hydropeaking.{key}", title, notation, "no target", hint)

    flow_rate, level_rate = (
        Notation("number", m, " an hour") for m in (Measure.FLOW, Measure.LEVEL)
    )
    match name:
        case "River":
            return [
                entry("name", "Name", TEXT),
                entry("timezone", "Time zone", TEXT, "Europe/Helsinki"),
                choice(("step_minutes",), "Time step", lambda *_: _STEPS),
                flag(("simulated",), "Simulated", "The history is generated, and is labelled so."),
            ]
        case "Plant":
            return [
                entry("id", "Id", TEXT, hint="begins its series' names"),
                entry("name", "Name", TEXT, "the id"),
                choice(("flows_to",), "Flows to", _downstream),
                choice(("spill",), "Spill", lambda *_: _SPILLS),
                flag(("strategic",), "Strategic", "A review keeps the volume that it released."),
            ]
        case "Reservoir":
            return [
                entry("reservoir.min_level_m", "Lowest level", LEVEL),
                entry("reservoir.max_level_m", "Highest level", LEVEL),
                entry("reservoir.surface_area_km2", "Surface area", AREA, "from the curve"),
                curve(
                    "reservoir",
                    "Volume curve",
                    "Type or paste two or more rising points. A curve replaces the surface area.",
                    [
                        InputColumn("Level", LEVEL, "curve_level_m"),
                        InputColumn("Volume", VOLUME, "curve_volume_m3"),
                    ],
                    "surface_area_km2",
                ),
            ]
        case "Limits":
            return [
                entry("min_outflow_m3s", "Least outflow", FLOW, "0"),
                entry("max_outflow_m3s", "Greatest outflow", FLOW, "no limit"),
                entry(
                    "max_flow_change_m3s_per_h", "Fastest change of outflow", flow_rate, "no limit"
                ),
                entry(
                    "max_level_change_m_per_h", "Fastest change of level", level_rate, "no limit"
                ),
                listing(
                    "seasons",
                    "Seasons",
                    "Each year from the first day to the last, written month-day such as 06-01, "
                    "these replace the usual limits. A later row overrides an earlier one.",
                    [
                        InputColumn("First\nday", TEXT, "first"),
                        InputColumn("Last\nday", TEXT, "last"),
                        InputColumn("Lowest\nlevel", LEVEL, "min_level_m"),
                        InputColumn("Highest\nlevel", LEVEL, "max_level_m"),
                        InputColumn("Least\nflow", FLOW, "min_outflow_m3s"),
                        InputColumn("Greatest\nflow", FLOW, "max_outflow_m3s"),
                    ],
                ),
            ]
        case "Travel time":
            return [
                curve(
                    "delay",
                    "Arrival at the next plant",
                    "The share of the water that arrives after each lag; the shares sum to 1. "
                    "It is used where calibration cannot fit one. The last column is optional.",
                    [
                        InputColumn("Lag", HOURS, "lags_h"),
                        InputColumn("Share", SHARE, "weights"),
                        InputColumn("Full river", SHARE, "full_weights"),
                    ],
                ),
                entry(
                    "delay.empty_flow_m3s", "Flow of an empty river", FLOW, "0", "“Share” applies"
                ),
                entry(
                    "delay.full_flow_m3s", "Flow of a full river", FLOW, "0", "“Full river” applies"
                ),
            ]
        case "Tailwater":
            return [
                choice(("tailwater", "method"), "Calibration fits", lambda *_: _METHODS),
                curve(
                    "tailwater",
                    "Rating curve",
                    "It is used where there are no records of the tailwater.",
                    [
                        InputColumn("Outflow", FLOW, "outflow_m3s"),
                        InputColumn("Level", LEVEL, "level_m"),
                    ],
                ),
            ]
        case "Hydropeaking":
            return [
                target("min_flow_m3s", "Least outflow", FLOW, "a target, not a limit"),
                target("max_flow_m3s", "Greatest outflow", FLOW, ""),
                target("max_surge_ratio", "Surge ratio", NUMBER, "a day's highest ÷ lowest flow"),
                target("max_flow_range_m3s", "Range of flow", FLOW, "highest − lowest"),
                target("max_relative_range", "Relative range", NUMBER, "range ÷ mean flow"),
                target("max_flow_change_m3s_per_h", "Fastest flow change", flow_rate, ""),
                target("max_level_range_m", "Range of tailwater", LEVEL, "in a day"),
                target("max_level_change_m_per_h", "Fastest tailwater change", level_rate, ""),
            ]
        case "Unit":
            return [
                entry("id", "Id", TEXT),
                entry("max_flow_m3s", "Greatest flow", FLOW),
                entry("min_flow_m3s", "Least flow", FLOW, "inferred", "when running"),
                entry("max_power_mw", "Greatest power", POWER),
                entry("min_power_mw", "Least power", POWER, "0", "when running"),
                entry("waterway_loss_m", "Waterway loss", LEVEL, "0", "at the greatest flow"),
                entry("generator_efficiency", "Generator efficiency", SHARE, "1", "such as 0.98"),
                entry("start_cost_mwh", "Cost of a start", ENERGY, "0.06 per MW"),
                entry("reserve_mw", "Most spinning reserve", POWER, "all headroom"),
            ]
        case "Efficiency":
            return [Efficiencies(context, draft)]
    times = "Local times such as 2025-08-04 06:00."
    zone = InputColumn("From", FLOW), InputColumn("To", FLOW)
    return [
        listing("rough_zones_m3s", "Rough zones", "Flows to keep out of.", zone),
        listing("outages", "Outages", f"The unit cannot run. {times}", _PERIOD),
        listing("must_run", "Must run", f"The unit cannot stop. {times}", _PERIOD),
    ]
