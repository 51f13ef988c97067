"""What each unit of a plant is doing now, and the spinning reserve that they hold."""

from dataclasses import dataclass
from enum import Enum

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.monitoring.inputs import Inputs
from hqdesk.network.plant import Plant
from hqdesk.simulation.commitment import Commitments
from hqdesk.simulation.loading import best_loading_m3s

RUNNING_SHARE = 0.02
"""Of a unit's greatest flow or power: a meter may creep by less while the unit stands."""


class UnitStatus(Enum):
    RUNNING = "running"
    STOPPED = "stopped"
    OUT = "out"
    UNKNOWN = "unknown"


@dataclass(frozen=True)
class UnitState:
    """Where the unit has no meter, the plant's flow is taken to be shared in the best way."""

    status: UnitStatus
    flow_m3s: float
    power_mw: float
    reserve_mw: float
    derated_mw: float | None = None


def unit_states(
    choices: Commitments, plant: Plant, inputs: Inputs, row: int, caps_mw: Floats, head_m: float
) -> tuple[tuple[UnitState, ...], bool]:
    """With whether the loading is inferred. `caps_mw` is as from `power_caps_mw`."""
    turbines, records = choices.turbines, inputs.records
    total, head = records.turbine_flow_m3s[row, -1], np.array([head_m])

    def metered(what: str, most: Floats) -> Floats:
        found = (inputs.latest.get(f"{plant.id}.{unit.id}.{what}") for unit in plant.units)
        values = np.array([each.value if each else np.nan for each in found])
        return np.where(values <= RUNNING_SHARE * most, 0.0, values)

    flow = metered("turbine_flow", turbines.max_flow_m3s)
    power, inferred = metered("power", turbines.max_power_mw), False
    if np.isnan(flow).any() and np.isfinite(power).all():
        flow = power / turbines.max_power_mw * turbines.max_flow_m3s
        flow *= total / flow.sum() if flow.sum() and total > 0 else 1
    elif np.isnan(flow).any():
        flow = np.full(len(turbines), 0 * total)
        if inferred := bool(total > RUNNING_SHARE * turbines.max_flow_m3s.min()):
            barred = 1e9 * (choices.running @ (caps_mw == 0))[:, None]
            bands = turbines.bands_m3s[..., None]
            flow = best_loading_m3s(choices, np.array([total]), bands, None, barred)[:, 0]
    if np.isnan(power).any():
        power = turbines.power_mw(np.nan_to_num(flow)[:, None], head)[:, 0] + 0 * flow
        measured = records.power_mw[row, -1]
        power *= measured / power.sum() if power.sum() > 0 and measured > 0 else 1
    most = np.minimum(turbines.power_mw(turbines.max_flow_m3s[:, None], head)[:, 0], caps_mw)
    most = np.minimum(most, turbines.max_power_mw)
    reserve = turbines.spinning_reserve_mw(power[:, None], most[:, None])[:, 0] + 0 * flow
    rows = np.transpose([flow, power, reserve, caps_mw]).tolist()
    states = (
        UnitState(_status(own, cap), own, mw, spare, cap if 0 < cap < np.inf else None)
        for own, mw, spare, cap in rows
    )
    return tuple(states), inferred


def _status(flow_m3s: float, cap_mw: float) -> UnitStatus:
    """A unit that runs is shown so, even if it was entered as out."""
    if flow_m3s > 0:
        return UnitStatus.RUNNING
    if cap_mw == 0:
        return UnitStatus.OUT
    return UnitStatus.STOPPED if flow_m3s == 0 else UnitStatus.UNKNOWN
