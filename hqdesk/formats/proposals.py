"""A likely series for a column that no name matches, for the user to confirm."""

import re
from pathlib import Path

from hqdesk.formats.headers import key
from hqdesk.formats.layout import Source
from hqdesk.formats.matching import SeriesNames
from hqdesk.formats.units import find_unit
from hqdesk.network.cascade import Cascade

# The stored unit of each quantity, and what hints at it in a name's words. The first hit counts.
_HINTS = {
    "spill": ("m3/s", r"spill|\bq ?sp?\b|bypass|\bgate"),
    "turbine_flow": ("m3/s", r"turb|\bq ?t\b|gen\w* (flow|q)\b|(flow|q) gen|powerhouse"),
    "tailwater": ("m", r"tail|\btwl?\b|downstream|\bds\b|lower (level|water)"),
    "forebay": ("m", r"forebay|head ?(water|pond)|\b(fb|hwl?|us|h)\b|upstream|pool|level|elev"),
    "price": ("/MWh", r"price|spot|\blmp\b"),
    "power": ("MW", r"power|\bgen|prod|output|energy|\b(p|mw|pwr)\b"),
    "outflow": ("m3/s", r"flow|discharge|release|\bq ?(out|tot)?\b"),
    "rain": ("mm/d", r"rain|precip"),
    "temperature": ("degC", r"temp"),
}
_NOT_MEASURED = re.compile(
    r"inflow|\b(flow|q) ?in\b|forecast|fcst|set ?point|target|\b(min|max)\b|water temp|temp water"
)
_BY_UNIT_ALONE = {"MW": "power", "/MWh": "price"}


def plant_named_by(cascade: Cascade, text: str) -> str | None:
    """The one plant whose id or name stands among the words of the text."""
    words = _words(text).split()[:30]
    runs = {"".join(words[a:b]) for a in range(len(words)) for b in range(a + 1, len(words) + 1)}
    found = [plant.id for plant in cascade.plants if {key(plant.id), key(plant.label)} & runs]
    return found[0] if len(found) == 1 else None


def propose(cascade: Cascade, names: SeriesNames, source: Source, path: str) -> str | None:
    """From the words of its name and its unit, and the plant that it or its file is named for."""
    words = _words(source.name)
    if _NOT_MEASURED.search(words):
        return None
    unit = find_unit(source.unit)
    base = "" if unit is None else re.sub(r".+/MWh", "/MWh", unit.base)
    base = "MW" if base == "MWh" else base
    fitting = (
        quantity
        for quantity, (stored, hint) in _HINTS.items()
        if (base in ("", stored) or (quantity, base) == ("rain", "m")) and re.search(hint, words)
    )
    quantity = next(fitting, None) or _BY_UNIT_ALONE.get(base)
    if quantity is None or quantity in names.quantities:
        return quantity
    texts = source.name, source.heading.group, Path(path).stem
    named = [
        *(plant_named_by(cascade, text) for text in texts),
        *cascade.ids[: len(cascade.ids) == 1],
    ]
    if (plant := next(filter(None, named), None)) is None:
        return None
    number = re.search(r"\b(?:unit|u|g|gen|turbine) (\d+)\b", words)
    if number is None:
        return f"{plant}.{quantity}"
    # One unit's column must never be offered as the whole plant's.
    of_unit = re.compile(rf"{re.escape(plant)}\.\D*0*{int(number[1][:9])}\.{quantity}")
    return next(filter(of_unit.fullmatch, names.quantities), None)


def _words(text: str) -> str:
    """With "BON_TailElev2" as "bon tail elev 2"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:300])
    return " ".join(map(key, re.findall(r"[^\W\d_]+|\d+", spaced)))
