"""What a forecast, a season policy or a sales plan gives to a schedule."""

from dataclasses import dataclass, field
from datetime import date

from hqdesk.core.arrays import Floats


@dataclass(frozen=True, eq=False)
class ForecastInputs:
    """Dictionaries are by plant id. Arrays have a value for each local day from `first_day`."""

    source: str
    """As in "Took ...": "the inflow forecast"."""
    first_day: date
    local_inflow_m3s: dict[str, Floats] = field(default_factory=dict)
    inflow_cases_m3s: dict[str, Floats] = field(default_factory=dict)
    """(cases, days): equally likely local inflows, for the stress test."""
    water_value: float | None = None
    """The price of a MWh left in the river at the end."""
    turbine_flow_m3s: dict[str, Floats] = field(default_factory=dict)
    """The day's mean."""
    energy_mwh: dict[str, Floats] = field(default_factory=dict)
    """What a plant is to produce in the day."""
