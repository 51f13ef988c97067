from dataclasses import replace

import numpy as np
import pytest

from hqdesk.network.plant import Delay
from hqdesk.review.fairness import BufferRule
from hqdesk.review.habits.finding import find_habits
from hqdesk.review.habits.habit import HabitKind, RecordedDays, When
from hqdesk.simulation.model import Curve, TailwaterModel
from hqdesk.simulation.simulator import Schedule, simulate
from tests.rivers import HUMP, metered, plant, river, run, unit

DAYS = 12
STEPS = 24 * (DAYS + 1)
CLOCK = np.arange(STEPS) % 24


def habits(simulation, least_buffer_h=0.0, days=DAYS, records=None):
    records = records or metered(simulation)
    rule = BufferRule(np.full(len(simulation.outflow_m3s), least_buffer_h))
    found = find_habits(
        RecordedDays(simulation.river, records, records.timeline.part(0, 24 * days)), rule
    )
    return {(each.kind, each.plant): each for each in found}


def more_mwh(was, now):
    return (now.power_mw - was.power_mw)[:, : 24 * DAYS].sum()


def test_a_low_pool_is_worth_its_head_less_the_backwater_and_costs_buffer():
    backed = TailwaterModel(Curve((0.0,), (80.0,)), backwater=(0.4,), offset_m=-0.4 * 69.4)
    upper = plant("A", "B", strategic=True, delay=Delay((1.0,), (1.0,)))
    two = river(upper, plant("B", top=70.0), tailwaters={"A": backed})

    def at(below_top):
        return run(
            two, np.full((2, STEPS), 75.0), inflow=[[75], [0]], below_top=np.array(below_top)
        )

    low = at([0.5, 0.62])
    (found,) = habits(low, least_buffer_h=4).values()
    # Four hours of 75 m³/s take 30 cm, which leaves 32.
    assert (found.kind, found.plant, found.when) == (HabitKind.LOW_POOL, 1, When.ALWAYS)
    assert (found.amount, found.days) == (pytest.approx(0.3), DAYS)
    assert found.gain_mwh == pytest.approx(more_mwh(low, at([0.5, 0.32])), rel=1e-3)
    assert found.yearly_mwh == pytest.approx(found.gain_mwh * 365 / DAYS)
    assert found.buffer_h == pytest.approx((0.62 / 0.075, 0.32 / 0.075))
    assert not habits(low, least_buffer_h=8) and not habits(low, days=6)


def test_a_pool_that_is_low_only_at_night_gains_what_the_simulator_says():
    lone = river(plant("A", area=0.36), slope=0.001)
    edges = np.arange(STEPS + 1) % 24
    dip = np.interp(edges, [18, 22, 30, 34], [0, 1, 1, 0], period=24)

    def dipping(metres):
        flow = 65 + 100 * metres * np.diff(dip)
        return run(lone, [flow], inflow=65.0, below_top=0.12 + metres)

    found = habits(dipping(0.5))[HabitKind.LOW_POOL, 0]
    assert (found.when, found.amount) == (When.NIGHT, pytest.approx(0.5))
    # It charges for a partner's change of flow, and takes no credit for evening its own.
    assert 0.8 < found.gain_mwh / more_mwh(dipping(0.5), dipping(0.0)) <= 1.02


def test_a_unit_too_many_at_night_unless_the_reserve_needed_it():
    units = tuple(unit(name, efficiency=HUMP, start_cost_mwh=0.5) for name in "12")
    lone, second = river(plant("A", units=units)), 37.5 * (CLOCK < 6)
    was = run(lone, [75 - second, second], inflow=75.0, below_top=0.05)
    (found,) = habits(was).values()
    assert (found.kind, found.when, found.units) == (HabitKind.TOO_MANY_UNITS, When.NIGHT, (2, 1))
    one = simulate(
        lone, was.conditions, Schedule(np.array([75 + 0 * second, 0 * second]), 0 * second[None])
    )
    assert found.gain_mwh == pytest.approx(more_mwh(was, one) - DAYS * 0.5, rel=0.05)
    assert (found.amount, found.buffer_h) == (75, None)
    assert not habits(was, records=metered(was, units=False))
    assert not habits(was, records=replace(metered(was), reserve_mw=15.0 * (CLOCK < 6)))


@pytest.mark.parametrize(
    ("spill", "days", "found"), [("avoidable", 8, 1), ("avoidable", 3, 0), ("ordered", 8, 0)]
)
def test_spill_is_a_habit_if_it_recurs_and_was_not_ordered(spill, days, found):
    spilt = 40.0 * (CLOCK == 12) * (np.arange(STEPS) < 24 * days)
    lone = river(plant("A", spill=spill))
    was = run(lone, [np.full(STEPS, 75.0)], inflow=[75 + spilt], spill=[spilt], below_top=0.05)
    seen = [*habits(was).values()]
    assert len(seen) == found
    for habit in seen:  # the unit has room for 24 of the 40 m³/s
        assert (habit.kind, habit.days, habit.amount) == (
            HabitKind.NEEDLESS_SPILL,
            8,
            pytest.approx(24),
        )
        assert habit.gain_mwh == pytest.approx(8 * 24 * 9.81e-3 * 0.9 * 19.95)


def test_days_with_gaps_are_not_counted():
    low = run(river(plant("A")), [np.full(STEPS, 75.0)], inflow=75.0, below_top=0.62)
    records = metered(low)
    records.forebay_m[0, 30:65] = np.nan
    whole, gappy = (habits(low, records=each)[HabitKind.LOW_POOL, 0] for each in (None, records))
    assert (gappy.days, gappy.known_days) == (DAYS - 2, DAYS - 2)
    assert gappy.yearly_mwh == pytest.approx(whole.yearly_mwh)
