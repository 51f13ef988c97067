import numpy as np
import pytest

from hqdesk.core.readings import Reading
from hqdesk.monitoring.monitor import Monitor
from hqdesk.monitoring.plan_in_force import STEP_S
from hqdesk.monitoring.settings import WatchSettings
from hqdesk.network.plant import Delay
from tests.rivers import START, plant, river, run, sampled, unit

NOW = START + 100 * 3600


class Steady:
    """Three plants in a row that have passed 100 m³/s, of which 20 as spill, for 100 hours.

    Each is 0.3 m below its top, and 100 m³/s is 0.1 m an hour, so every buffer is 3 h.
    """

    now = NOW

    def __init__(self):
        plants = [
            plant(name, below, units=(unit(), unit("U2")), delay=Delay((2.0,), (1.0,)))
            for name, below in (("A", "B"), ("B", "C"), ("C", None))
        ]
        flows = np.tile([[80.0], [0.0]], (3, 100))
        self.stored = sampled(
            run(river(*plants), flows, spill=20, inflow=[[100], [0], [0]], below_top=0.3)
        )
        self.river = river(*plants, step_s=STEP_S)
        self.cascade = self.river.cascade

    def look(self, after_s=0, live=None, **settings):
        """`live` has present values by name, with underscores for dots."""
        now = self.now + after_s
        readings = {
            name.replace("_", ".", 1): [
                value if isinstance(value, Reading) else Reading(now, value)
            ]
            for name, value in (live or {}).items()
        }
        return Monitor(self.river, WatchSettings(**settings)).look(now, self.stored, readings)


@pytest.fixture
def steady():
    return Steady()
