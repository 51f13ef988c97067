"""Units as people write them, and their worth in the units that are stored."""

import re
import unicodedata
from dataclasses import dataclass

from hqdesk.core.units import ACRE_FOOT_M3, ACRE_M2, CFS_M3S, FOOT_M, INCH_M, KCFS_M3S

# For each stored unit, the others of its kind. The first spelling is the one shown.
_KINDS: dict[str, dict[str, float]] = {
    "m3/s": {
        "m3/s|m3s|m3/sec|m3s-1|cms|cumec|cumecs": 1,
        "cfs|ft3/s|ft3s|cusec|cusecs": CFS_M3S,
        "kcfs": KCFS_M3S,
        "l/s": 1e-3,
        "m3/h": 1 / 3600,
        "ML/d|ml/day": 1000 / 86400,
    },
    "m": {
        "m|meter|meters|metre|metres|masl|mamsl|moh|möh|müm|mnap|m+nap|mad|maod": 1,
        "ft|feet|foot|ftmsl": FOOT_M,
        "cm": 0.01,
        "mm": 0.001,
        "in|inch|inches": INCH_M,
    },
    "MW": {"MW|megawatt|megawatts|mwh/h": 1, "kW": 1e-3, "GW": 1e3},
    "MWh": {"MWh": 1, "kWh": 1e-3, "GWh": 1e3},
    "kWh/m3": {"kWh/m3": 1},
    "km2": {
        "km2|sqkm": 1,
        "acre|acres|ac": ACRE_M2 / 1e6,
        "ha|hectare|hectares": 0.01,
        "m2": 1e-6,
        "mi2|sqmi": 640 * ACRE_M2 / 1e6,
    },
    "m3": {
        "m3": 1,
        "Mm3|hm3|mcm": 1e6,
        "acre-ft|acreft|acre-feet|ac-ft|af": ACRE_FOOT_M3,
        "kaf": 1000 * ACRE_FOOT_M3,
    },
    "h": {"h|hr|hrs|hour|hours": 1, "min|minutes": 1 / 60, "d|day|days": 24},
    "m3/s/h": {"m3/s/h|m3sperh": 1, "cfs/h": CFS_M3S, "kcfs/h": KCFS_M3S},
    "m/h": {"m/h|mperh": 1, "ft/h": FOOT_M, "cm/h": 0.01},
    "mm/d": {"mm/d|mm/day": 1, "mm/h": 24, "in/d|in/day": 25.4},
    "degC": {"degC|°c|c|celsius": 1, "degF|°f|f|fahrenheit": 5 / 9, "K|kelvin": 1},
}
_ZEROS = {"degF": 32.0, "K": 273.15}
_CURRENCY_SIGNS = {"€": "eur", "$": "usd", "£": "gbp"}


@dataclass(frozen=True)
class UnitOfMeasure:
    """A value in this unit is `(value - zero) * factor` in the unit `base`."""

    name: str
    base: str
    factor: float = 1.0
    zero: float = 0.0


def _by_spelling() -> dict[str, UnitOfMeasure]:
    found: dict[str, UnitOfMeasure] = {}
    for base, units in _KINDS.items():
        for text, factor in units.items():
            name = text.partition("|")[0]
            unit = UnitOfMeasure(name, base, factor, _ZEROS.get(name, 0.0))
            found |= dict.fromkeys(text.casefold().split("|"), unit)
    return found


_UNITS = _by_spelling()


def find_unit(text: str) -> UnitOfMeasure | None:
    """The unit that a text such as "m³/s", "(FT)" or "€/MWh" names, if any."""
    plain = re.sub(r"[\s^._·*()\[\]]", "", unicodedata.normalize("NFKC", text)).casefold()
    if price := re.fullmatch(r"([a-z]{3}|[€$£])/([mk])wh", plain):
        currency = _CURRENCY_SIGNS.get(price[1], price[1]).upper()
        if price[2] == "k":
            return UnitOfMeasure(f"{currency}/kWh", f"{currency}/MWh", 1000)
        return UnitOfMeasure(f"{currency}/MWh", f"{currency}/MWh")
    return _UNITS.get(plain.replace("−", "-"))


def currency_sign(unit: UnitOfMeasure | None) -> str | None:
    """Of a price's unit, if its currency has one."""
    signs = {f"{code.upper()}/MWh": sign for sign, code in _CURRENCY_SIGNS.items()}
    return signs.get(unit.base) if unit else None


def units_of(base: str) -> list[str]:
    """The units that can be turned into a stored one, to offer as choices."""
    if base == "/MWh":
        return ["EUR/MWh", "USD/MWh", "NOK/MWh", "SEK/MWh", "GBP/MWh"]
    return [text.partition("|")[0] for text in _KINDS[base]]
