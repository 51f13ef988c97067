from dataclasses import replace
from itertools import zip_longest

import numpy as np
import pytest
from numpy.testing import assert_allclose

from hqdesk.core.timeline import HOUR
from hqdesk.network.plant import Delay
from hqdesk.review.advice import Advised, advise
from hqdesk.review.ex_post import build_review_problem
from hqdesk.review.fairness import BufferRule
from hqdesk.review.move_tables import head_value_mwh
from hqdesk.review.moves import Leg, Move, Replayer, Spill
from hqdesk.review.orders import order_text
from hqdesk.simulation.model import Curve, TailwaterModel
from hqdesk.simulation.simulator import simulate
from hqdesk.simulation.violations import excesses
from tests.review.test_ex_post import DAY, HOURS, YIELD, pair, planted_spill, steady
from tests.rivers import HUMP, metered, plant, river, run, unit


def review_problem(simulation, least_buffer_h=0.0, units=True, hours=DAY):
    records, per_hour = metered(simulation, units=units), HOUR // simulation.river.step_s
    period = records.timeline.part(hours.start * per_hour, hours.stop * per_hour)
    rule = BufferRule(np.full(len(simulation.outflow_m3s), least_buffer_h))
    return build_review_problem(simulation.river, records, period, (), rule)


def test_perfect_operation_gets_no_advice():
    advice = advise(review_problem(steady(pair())))
    assert (advice.moves, advice.gain_mwh) == ((), 0)


def test_a_lone_plant_keeps_its_power_on_fewer_units():
    """Two units at 37.5 m³/s have 83.4 %, where one at about 67 has 91.8 %."""
    second = np.zeros(HOURS)
    second[66:72] = 37.5
    units = tuple(unit(name, efficiency=HUMP, start_cost_mwh=0.01) for name in "12")
    review = review_problem(run(river(plant("A", units=units)), [75 - second, second], inflow=75.0))
    (only,) = advise(review).moves
    assert only.move == Move(0, (Leg(6, 12, 1, None),), Spill.AS_RUN, 0)
    spared_m3s = 75 * (1 - 0.83375 / 0.9189)
    assert_allclose(only.alone.turbine_flow_m3s[0, 6:12], 75 - spared_m3s, rtol=5e-3)
    assert order_text(review, only).startswith("Run A on 1 unit at the same power from 18:00")


def test_a_planted_spill_is_taken_through_the_turbines():
    advice = advise(review_problem(steady(pair(), spill=planted_spill(), below_top=0.05)))
    assert advice.together.schedule.spill_m3s[:, :24].sum() == 0
    assert advice.gain_mwh > 0.9 * 40 * YIELD


def test_a_strategic_plant_evens_its_flow_and_releases_the_same():
    """Its tailwater rises 2 cm for each m³/s, so a steady flow gains."""
    upper = plant("A", "B", strategic=True, delay=Delay((1.0,), (1.0,)))
    lower = plant("B", top=70.0, area=36.0, units=(unit(max_flow_m3s=400.0, max_power_mw=99.0),))
    steep = TailwaterModel(Curve((0.0, 100.0), (80.0, 82.0)))
    flows = np.array([np.full(HOURS, 65.0), np.full(HOURS, 200.0)])
    flows[0, 60:65], flows[0, 65:75] = 35, 80
    review = review_problem(
        run(river(upper, lower, tailwaters={"A": steep}), flows, inflow=[[65], [135]])
    )
    advice = advise(review)
    assert (advice.moves[0].move.plant, advice.moves[0].move.partner) == (0, 1)
    assert np.ptp(advice.together.outflow_m3s[0, :15]) < 25
    assert advice.together.outflow_m3s[0].sum() == pytest.approx(
        review.simulated.outflow_m3s[0].sum()
    )


def test_the_value_of_head_is_the_simulators_derivative():
    lagging = TailwaterModel(Curve((0.0, 100.0), (80.0, 81.0)), (0.5,), (0.5,), (0.2,), -0.2 * 69.5)
    two = river(*pair().cascade.plants, slope=0.004, tailwaters={"A": lagging})
    flows = np.random.default_rng(0).uniform(40, 90, (4, 12))
    now = run(two, flows, inflow=[[130], [0]])
    value = head_value_mwh(now, np.ones(12))
    for row, step in ((0, 0), (0, 7), (1, 3)):
        spill = now.schedule.spill_m3s.copy()
        spill[row, step] += 0.1  # spill moves the heads, and makes no power of its own
        more = simulate(two, now.conditions, replace(now.schedule, spill_m3s=spill))
        assert value[row, step] == pytest.approx((more.power_mw - now.power_mw).sum() / 0.1, 1e-3)


def random_river(draw, step_s):
    names = "ABCD"[: draw.integers(1, 5)]
    plants = [
        plant(
            name,
            below,
            top=200.0 - 21 * n,
            area=draw.uniform(1, 6),
            units=tuple(
                unit(str(k), efficiency=HUMP, start_cost_mwh=draw.uniform(0, 0.5)) for k in range(2)
            ),
            delay=Delay((draw.uniform(0, 3),), (1.0,)),
            strategic=bool(draw.random() < 0.25),
            max_flow_change_m3s_per_h=draw.choice([40.0, 400.0]),
        )
        for n, (name, below) in enumerate(zip_longest(names, names[1:]))
    ]
    chain, steps = river(*plants, step_s=step_s, slope=draw.uniform(0, 0.005)), 100 * HOUR // step_s
    phase = draw.uniform(0, 7, (len(names), 1))
    totals = 95 + 25 * np.sin(np.arange(steps) * step_s / HOUR * np.pi / 12 + phase)
    inflow = [[95.0]] + [[0.0]] * (len(names) - 1)
    return run(chain, totals.repeat(2, 0) / 2, inflow=inflow, below_top=draw.uniform(0.1, 0.6))


@pytest.mark.parametrize("seed", range(10))
def test_on_any_river_each_move_is_safe_alone_and_all_are_together(seed):
    draw = np.random.default_rng(seed)
    simulation = random_river(draw, (HOUR, HOUR, 900)[seed % 3])
    review = review_problem(simulation, least_buffer_h=2.0, units=seed % 4 != 3)
    advice, was, steps = advise(review), review.simulated, review.timeline.steps
    strategic = [each.strategic for each in was.river.cascade.plants]
    assert len(advice.moves) <= 5
    assert advice.moves or seed == 8  # there, no pool has room for the water saved
    for gain, found in [
        (advice.gain_mwh, advice.together),
        *((m.gain_mwh, m.alone) for m in advice.moves),
    ]:
        now = simulate(was.river, was.conditions, found.schedule)
        assert review.account(now).total_mwh - review.account(was).total_mwh == pytest.approx(gain)
        assert_allclose(now.power_mw.sum(0)[:steps], was.power_mw.sum(0)[:steps], rtol=5e-3)
        assert_allclose(now.outflow_m3s[strategic].sum(1), was.outflow_m3s[strategic].sum(1), 1e-4)
        assert (review.buffer_h(now) > np.minimum(review.buffer_h(was), 2) - 0.01).all()
        for kind, excess in excesses(now).items():
            assert (excess <= excesses(was)[kind] + 1e-3)[:, :steps].all(), kind
    for each in advice.moves:
        move, changed = each.move, each.alone.turbine_flow_m3s != was.turbine_flow_m3s
        assert {*np.flatnonzero(changed.any(1))} <= {move.plant, move.partner}
        for leg, now in ((leg, now) for leg in move.legs for now in (each.alone, advice.together)):
            assert (now.units_running[move.plant, leg.span] == leg.units).all()
            if leg.flow_m3s is not None:
                assert_allclose(now.turbine_flow_m3s[move.plant, leg.span], leg.flow_m3s)


def test_a_move_that_passes_a_limit_or_a_buffer_is_refused():
    """30 m³/s less for six hours raise A by 18 cm, and two hours of its inflow take 15."""
    move = Move(0, (Leg(0, 6, 1, 45.0), Leg(6, 15, 1, 95.0)), Spill.AS_RUN, 1)

    def replayed(below_top, least_buffer_h):
        below_top = np.array([below_top, 0.5])
        replayer = Replayer(review_problem(steady(pair(), below_top=below_top), least_buffer_h))
        return replayer.replay(move, replayer.start, replayer.review.problem.free & False)

    assert replayed(0.17, 0) is None and replayed(0.32, 2) is None
    assert replayed(0.19, 0) is not None and replayed(0.34, 2) is not None


def test_a_move_may_not_set_a_flow_that_only_the_real_days_violation_allows():
    replayer = Replayer(review_problem(steady(pair(), (25, 0, 75, 0), below_top=0.5)))
    none = replayer.review.problem.free & False
    low, fit = (Move(0, (Leg(0, 2, 1, flow),), Spill.AS_RUN, 1) for flow in (28.0, 31.0))
    assert replayer.replay(low, replayer.start, none) is None
    assert replayer.replay(fit, replayer.start, none) is not None


def test_an_order_in_words():
    review = review_problem(steady(pair(), below_top=0.5))
    replayer = Replayer(review)
    move = Move(0, (Leg(0, 6, 1, 45.0), Leg(6, 12, 1, 100.0)), Spill.AS_RUN, 1)
    alone = replayer.replay(move, replayer.start, review.problem.free & False)
    first, partner = order_text(review, Advised(move, alone, 0)).split(". ")
    assert first == (
        "Run A on 1 unit at 45 m³/s from 12:00 to 18:00, then at 100 m³/s from 18:00 to 00:00; "
        "its pool is up to 18 cm higher"
    )
    more_mw = (alone.power_mw - review.simulated.power_mw)[1, :12]
    assert partner.startswith("B makes up the power")
    assert partner.endswith(
        f"(−{-more_mw.min():.1f} to +{more_mw.max():.1f} MW) on 2 units, from 18:00 on 1"
    )
