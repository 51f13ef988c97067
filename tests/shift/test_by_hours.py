"""The demo on 15-minute steps, from a quarter past the hour."""

from dataclasses import replace

import numpy as np
import pytest

from hqdesk.core.timeline import HOUR, Timeline, day_start
from hqdesk.scheduling.starting import Pattern
from hqdesk.scheduling.workflow import start_schedule
from hqdesk.shift.by_hours import ClockHours, eased
from hqdesk.shift.carrying import rest_of
from hqdesk.simulation.violations import excesses


@pytest.fixture
def rest(practice):
    start = day_start(practice.measured_days()[1], practice.cascade.zone) - 48 * HOUR
    return rest_of(start_schedule(practice, Timeline(start, HOUR, 12), Pattern.AS_RUN), start + 900)


def test_the_hours_end_where_the_short_steps_do(rest):
    hours = ClockHours(rest.river, rest.plan)
    coarse = hours.coarse(rest.plan)
    assert coarse.timeline == Timeline(rest.plan.timeline.start - 900, HOUR, 12)
    levels = rest.plan.simulate(rest.river).forebay_m[:, 3::4]
    assert coarse.simulate(hours.river).forebay_m[:, 1:] == pytest.approx(levels, abs=1e-4)
    assert hours.can_carry(np.repeat(np.arange(1.0, 13), 4)[1:])
    assert not hours.can_carry(np.arange(1.0, 48))


def test_spill_eases_a_sudden_stop(rest):
    river, flow = rest.river, rest.plan.unit_flow_m3s.copy()
    flow[river.cascade.unit_rows[river.cascade.ids.index("SUV")], 35:] = 0
    usual, stopped = rest.plan.simulate(river), replace(rest.plan, unit_flow_m3s=flow)
    allowed = excesses(usual)["flow_change"] + 1e-6
    assert (excesses(stopped.simulate(river))["flow_change"] > allowed).any()
    mended = eased(river, stopped, usual.flow_change_m3s)
    assert (excesses(mended.simulate(river))["flow_change"] <= allowed).all()
    assert (mended.spill_m3s[:, -1] == stopped.spill_m3s[:, -1]).all()
