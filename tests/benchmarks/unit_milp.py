"""The review as one mixed-integer program with a binary for each unit, band and step.

It is a peer for `optimizers`. The river is linear around a given schedule, as in HQ Desk's own
programs, and that schedule's commitments are given as a first solution.
"""

import time

import numpy as np

from hqdesk.optimize.bound import upper_hulls
from hqdesk.optimize.constraints import define_network
from hqdesk.optimize.iterate import Iterate
from hqdesk.optimize.plant_view import plant_commitments, unit_bands
from hqdesk.optimize.program import ABSENT, Program
from hqdesk.optimize.steps import outputs
from hqdesk.simulation.simulator import Schedule

ALONG = np.linspace(0, 1, 6)[:, None, None, None]


def incumbents(problem, near, seconds):
    """Each better solution, with the processor time at which it came.

    HiGHS stops at its first chance after so many seconds, and what it finds till then counts.
    """
    began = time.process_time()
    now, program = problem.simulate(near), Program()
    none, zero = np.zeros((len(problem.free), 1)), np.zeros(problem.free.shape)
    network = define_network(program, problem, now, none + np.inf, none)
    for rows, _, present in outputs(network, now, zero, zero, zero):
        program.add_constant(rows, -present * problem.free)
    plants = Iterate(problem, plant_commitments(now), now).plants
    parts = [add_units(program, network, plant) for plant in plants]

    model = program.model()
    highs, found = model.loaded(np.ones(len(model.cost), bool), {"mip_rel_gap": 1e-4}), []
    bands = unit_bands(now)
    for_start = [
        (on, np.arange(on.shape[1])[:, None] == bands[plant.units, None])
        for plant, (on, _, _) in zip(plants, parts, strict=True)
    ]
    columns = np.concatenate([on[on != ABSENT] for on, _ in for_start]).astype(np.int32)
    values = np.concatenate([was[on != ABSENT] for on, was in for_start]).astype(float)
    highs.setSolution(len(columns), columns, values)

    def note(event):
        x = np.append(event.data_out.mip_solution, 0.0)
        units = now.schedule.unit_flow_m3s.copy()
        for plant, (on, mix, flow) in zip(plants, parts, strict=True):
            flows = (x[mix] * flow).sum((0, 2)) * (x[on].sum(1) > 0.5)
            np.copyto(units[plant.units], flows, where=problem.free[plant.row])
        spill = np.maximum(now.schedule.spill_m3s + x[network.spill].sum(0), problem.spill_m3s[0])
        found.append((time.process_time() - began, Schedule(units, spill)))

    highs.cbMipImprovingSolution.subscribe(note)
    highs.cbMipInterrupt.subscribe(lambda e: e.interrupt(time.process_time() - began > seconds))
    highs.run()
    return found


def add_units(program, network, plant):
    now, row, turbines = plant.now, plant.row, plant.choices.turbines
    limits, free = now.conditions.limits, plant.problem.free[row]
    low, high = plant.bands_m3s
    distinct = np.diff(low, axis=1, prepend=-1) > 0
    on = program.binaries(distinct & limits.unit_available[plant.units, None] & free, 0)
    flow = low + ALONG * (high - low)  # (knots, units, bands, steps)
    mix = program.columns(on != ABSENT, 0 * flow, 0, 1)
    rows = program.rows(on != ABSENT)
    program.add(rows, mix, 1)
    program.add(rows, on, -1)
    each_unit = np.broadcast_to(free, low[:, 0].shape)
    rows = program.rows(each_unit)
    program.add(rows[:, None], on, 1)
    program.add(rows, program.columns(each_unit, 0, limits.unit_must_run[plant.units], 1), -1)

    power = turbines.power_mw(flow.swapaxes(0, 1), now.head_m[row]) * now.power_factor[row]
    reserve = turbines.spinning_reserve_mw(power, now.unit_most_mw[plant.units, None, None])
    program.add(network.flow_rows[row], mix, flow)
    program.add(network.power_rows, mix, power.swapaxes(0, 1))
    program.add(network.reserve_rows, mix, reserve.swapaxes(0, 1))
    add_plant_effects(program, network, plant, mix, flow)

    held = (now.unit_running[plant.units] & ~free).astype(float)
    every = np.ones(held.shape, bool)
    rows = program.rows(every)
    before = now.conditions.initial.unit_running[plant.units, None]
    program.add_constant(rows, np.diff(held, prepend=before))
    program.add(rows[:, None], on, 1)
    program.add(rows[:, None], on, -1, lag=1)
    program.add(rows, program.columns(every, turbines.start_cost_mwh[:, None], 0, 1), -1)
    program.add(rows, program.columns(every, 0, 0, 1), 1)
    return on, mix, flow


def add_plant_effects(program, network, plant, mix, unit_flow):
    """What the plant's whole flow does to its tailwater and its fitted efficiency."""
    now, row, turbines = plant.now, plant.row, plant.choices.turbines
    low, high = plant.whole_range_m3s
    present = np.clip(plant.flow_m3s, low, high)
    shares = np.array([-1, -0.5, -0.2, -0.07, 0, 0.07, 0.2, 0.5, 1])[:, None]
    flow = present + shares * np.where(shares < 0, present - low, high - present)
    power = flow * now.power_mw[row] / np.maximum(plant.flow_m3s, 1e-9)
    change = turbines.flow_factor(flow) / turbines.flow_factor(plant.flow_m3s) - 1
    flow, extra = upper_hulls(flow, power * change - plant.head_loss_mw(flow, power))
    free = plant.problem.free[row]
    points = program.columns(free, 0 * flow, 0, 1)
    rows = program.rows(free)
    program.add(rows, points, 1)
    program.add_constant(rows, -1)
    rows = program.rows(free)
    program.add(rows, points, flow)
    program.add(rows, mix, -unit_flow)
    program.add(network.power_rows, points, extra)
