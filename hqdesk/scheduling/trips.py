"""Finding yesterday's trips, which are no pattern to repeat."""

import numpy as np

from hqdesk.core.arrays import Bools, runs
from hqdesk.simulation.records import Records
from hqdesk.simulation.river import RiverModel

_FALL = 0.7
"""A flow that drops at once to less than this share, at an hour when it never did, has tripped."""
_LEAST_OF_A_UNIT = 0.25
_DAYS = 3


def tripped(river: RiverModel, records: Records, stop: int) -> Bools:
    """(plants, steps) of the records: the trips in the day before step `stop`.

    A trip lasts while the plant's flow stays under that of the days before at the same hour.
    """
    cascade, day = river.cascade, records.timeline.steps_in(24)
    flow, steps = records.turbine_flow_m3s, np.arange(stop - day, stop)
    earlier = [
        flow[:, steps - back * day] for back in range(1, _DAYS + 1) if stop >= (back + 1) * day
    ]
    usual = np.fmin.reduce([np.full((len(flow), day), np.nan), *earlier])
    least = _LEAST_OF_A_UNIT * np.array([[t.max_flow_m3s.min()] for t in river.turbines])
    now, before = flow[:, steps], flow[:, steps - 1]
    out = records.unit_available < 0.999
    went_out = cascade.plant_totals(out[:, steps] & ~out[:, steps - 1]) > 0
    # A trip in the middle of a step shows in full only in the next.
    before = np.fmax(before, flow[:, steps - 2])
    fell = (now < _FALL * np.minimum(before, usual)) | went_out & (now < before - least)
    found = np.zeros(flow.shape, bool)
    for row, low in enumerate(now < usual - least):
        for first, last in runs(low):
            found[row, steps[first:last]] = fell[row, first : min(first + 2, last)].any()
    return found
