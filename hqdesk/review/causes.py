"""Where a saving came from."""

from enum import Enum

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.core.timeline import HOUR
from hqdesk.simulation.simulator import Simulation


class Cause(Enum):
    HEAD = "head"
    LOADING = "unit_loading"
    SPILL = "spill"
    END_STATE = "end_state"
    """Water that was run at another plant's or hour's yield than that at which it is valued."""

    @property
    def label(self) -> str:
        return "Timing" if self is Cause.END_STATE else self.value.replace("_", " ").capitalize()


def parts_mwh(run: Simulation, best: Simulation, steps: int, plant_yield: Floats) -> Floats:
    """What `best` gains over `run`, (causes, plants, steps). Together they are the saving."""
    cascade = run.river.cascade
    triples = zip(run.river.turbines, cascade.unit_rows, run.head_m, strict=True)
    at_old_head = best.power_factor * np.array(
        [t.power_mw(best.schedule.unit_flow_m3s[rows], head).sum(0) for t, rows, head in triples]
    )
    usual = plant_yield[:, None] * HOUR
    flow, was_running = run.turbine_flow_m3s, run.turbine_flow_m3s > 0
    old_rate = np.divide(run.power_mw, flow, out=usual + 0 * flow, where=was_running)
    parts = {
        Cause.HEAD: best.power_mw - at_old_head,
        Cause.LOADING: at_old_head - old_rate * best.turbine_flow_m3s,
        Cause.SPILL: usual * (run.schedule.spill_m3s - best.schedule.spill_m3s),
        Cause.END_STATE: (old_rate - usual) * (best.turbine_flow_m3s - flow),
    }
    return np.array([parts[cause][:, :steps] for cause in Cause]) * run.conditions.timeline.step_h
