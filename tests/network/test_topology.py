"""The axes are apart: the simulator and the water balance work where they differ."""

import numpy as np
import pytest

from hqdesk.core.progress import SILENT
from hqdesk.network.plant import Delay
from hqdesk.network.topology import Topology
from hqdesk.optimize.constraints import define_water_balance
from hqdesk.optimize.program import Program
from hqdesk.simulation.buffer import LiveBuffer
from tests.rivers import plant, river, run

SPLIT = Topology(
    reservoirs=3,
    source=(2, 2, 0),
    target=(0, 1, 1),
    plant_reach=(2, 0, 0),
    waterway_reach=(1, 2, 0),
)
"""Two plants run from reservoir 2 to 0, and one from 0 to 1. A canal goes straight from 2 to 1."""


def split_river(delay):
    """Each reach has the delay and the tailwater of the plant with its index."""
    model = river(plant("A", top=80.0, delay=delay), plant("B", top=60.0), plant("C", top=100.0))
    vars(model.cascade)["topology"] = SPLIT
    return model


def split_run(flows, spill, delay):
    return run(split_river(delay), flows, spill=spill, before=[0, 0, 0])


def test_what_is_above_and_below():
    assert SPLIT.plant_reservoir == [0, 2, 2]
    assert (SPLIT.entering, SPLIT.leaving) == (((0,), (1, 2), ()), ((2,), (), (0, 1)))
    assert SPLIT.order == (2, 0, 1) and SPLIT.downstream(0) == [0, 1]
    assert SPLIT.upstream(0) == [0, 2]


def test_water_is_worth_its_best_route():
    assert SPLIT.water_value(np.array([1.0, 5.0, 4.0])).tolist() == [1, 0, 6]
    assert Topology.of_tree([1, None, 1]).water_value(np.array([1.0, 2, 4])).tolist() == [3, 2, 6]


def test_an_unknown_flow_spoils_only_its_own_reservoir():
    assert SPLIT.into(np.array([np.nan, 2, 3])).tolist()[1:] == [5, 0]


def test_a_split_river_by_hand():
    """1 m³/s for an hour is 1 mm in each reservoir, and reach 0 takes an hour."""
    now = split_run([[30] * 2, [40] * 2, [50] * 2], [[7], [0], [0]], Delay((1.0,), (1.0,)))
    assert now.outflow_m3s[:, 0].tolist() == [90, 7, 30]
    change_mm = 1e3 * (now.forebay_m[:, -1] - now.forebay_m[:, 0])
    assert change_mm == pytest.approx([90 - 2 * 30, 2 * (7 + 30), -2 * 97])
    # The second and third plants stand between reservoir 2 and reach 0, whose bed is at 60 m.
    assert now.head_m[1:, 0] == pytest.approx([99.5 - 0.097 / 2 - 60] * 2)


def test_a_reservoirs_live_inflow_comes_from_the_reaches_that_enter_it():
    flows = np.array([[90.0], [7], [30]]).repeat(5, 1)
    live = LiveBuffer(split_river(Delay()), flows[:, 1:], flows, 0 * flows, 0 * flows)
    assert [live.inflow_ahead_m3s(row, np.array([4]))[0, 0] for row in range(3)] == [90, 37, 0]


@pytest.mark.parametrize("seed", range(5))
def test_water_is_conserved_and_the_linear_balance_is_the_simulators(seed):
    draw, delay = np.random.default_rng(seed), Delay((0.5, 2.0), (0.3, 0.7))
    flows, spill, more = draw.uniform(30, 90, (3, 3, 8))
    now, then = (split_run(flows, each, delay) for each in (spill, spill + more))
    held = now.river.cascade.volumes_m3(now.forebay_m).sum(0)
    assert held[1:] + now.on_the_way_m3.sum(0) == pytest.approx(np.full(8, held[0]))

    program, every, change = Program(), np.ones((1, 3, 8), bool), then.outflow_m3s - now.outflow_m3s
    outflow = program.columns(every, 0, change, change)
    volume = program.columns(every, 0, -np.inf, np.inf)
    define_water_balance(program, now, outflow, volume)
    program.add_constant(np.array([0]), 0.0)
    expected = 1e3 * (then.forebay_m - now.forebay_m)[:, 1:]
    assert program.solve(SILENT).values[volume[0]] == pytest.approx(expected, abs=1e-5)
