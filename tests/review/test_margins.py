from itertools import zip_longest

import numpy as np
import pytest

from hqdesk.calibration.ensemble import members
from hqdesk.core.progress import SILENT
from hqdesk.network.plant import Delay
from hqdesk.optimize import search
from hqdesk.optimize.optimizer import optimize
from hqdesk.review.advice import advise
from hqdesk.review.alternatives import alternatives
from hqdesk.review.ex_post import build_review_problem, saving_bound_mwh
from hqdesk.review.judging import judge
from hqdesk.review.margins import Margins
from tests.review.periods import review_period
from tests.review.test_ex_post import DAY, HOURS, assessed, pair, review, steady
from tests.rivers import metered, plant, river, run


@pytest.fixture(autouse=True)
def no_random_tries(monkeypatch):
    monkeypatch.setattr(search, "_MOST_TRIES", 0)


def test_margins_by_hand():
    """In the other river A's pool is a fifth smaller, and its water comes an hour sooner."""

    def two(area, lag):
        upper = plant("A", "B", area=area, delay=Delay((lag,), (1.0,)))
        return river(upper, plant("B", top=70.0))

    given = {"inflow": [[50], [0]], "below_top": 0.4, "before": [50, 50]}
    was = run(two(3.6, 2.0), [[50] * 4] * 2, **given)
    now = run(was.river, [[80, 50, 50, 50], [50] * 4], **given)
    below, above = Margins(was, [two(2.88, 1.0)])(now)
    assert above[0] == pytest.approx(0.25 * (0.4 - 0.1))
    assert below[0] == pytest.approx(0.25 * (0.6 - 0.15))
    assert above[1] == pytest.approx([0, 0.03, 0, 0])
    assert below[1] == pytest.approx(0)


def test_a_margin_keeps_other_rivers_inside_the_limits_for_little_energy():
    simulation = steady(pair(), (90, 0, 90, 0), below_top=0.35)
    same, records = simulation.river, metered(simulation)
    others = members(same, [dict(zip("AB", same.models, strict=True))])
    period = records.timeline.part(DAY.start, DAY.stop)
    bold, careful = (review_period(same, records, period, others=o) for o in ((), others))
    assert assessed(bold, others).breaking_share >= 0.1
    assert assessed(careful, others).breaking_share < 0.04
    assert 0.8 * bold.saved_mwh < careful.saved_mwh < bold.saved_mwh
    most = saving_bound_mwh(careful, careful.optimized.schedule)
    assert bold.saved_mwh < most


def test_work_done_beside_the_optimizer_gives_what_it_would_afterwards():
    names = "ABCDEFG"
    chain = river(
        *(plant(a, b, top=200.0 - 20 * n) for n, (a, b) in enumerate(zip_longest(names, names[1:])))
    )
    flows = np.full((7, HOURS), 70.0)
    records = metered(run(chain, flows, inflow=[[70]] + [[0]] * 6))
    others = members(chain, [dict(zip(names, chain.models, strict=True))])
    unsolved = build_review_problem(
        chain, records, records.timeline.part(DAY.start, DAY.stop), others
    )
    drafts = []
    alone = unsolved.with_schedule(optimize(unsolved.problem, on_draft=drafts.append).schedule)
    judged = judge(unsolved, SILENT)
    assert len(drafts) == 1 and judged.best.review.saved_mwh == alone.saved_mwh > 1
    assert judged.best.saved_mwh == assessed(alone, others).saved_mwh
    assert judged.advice.gain_mwh == advise(unsolved).gain_mwh
    assert judged.bound_mwh == saving_bound_mwh(alone, drafts[0]) > alone.saved_mwh


def test_perfect_operation_is_bounded_by_nothing():
    perfect = review(steady(pair()))
    assert saving_bound_mwh(perfect, perfect.optimized.schedule) == pytest.approx(0, abs=0.05)


def test_alternatives_trade_energy_for_starts_and_calm():
    flow = 62 + 12 * np.sin(np.arange(HOURS) / 3)
    simulation = run(pair(), [flow, 0 * flow, flow, 0 * flow], inflow=[[62], [0]], below_top=0.6)
    result = review(simulation)
    found = {each.name: each for each in alternatives(result)}
    as_run, usual = found["As run"], found["The review's"]
    calm = next(each for name, each in found.items() if name.startswith("Calm"))
    assert as_run.saved_mwh == 0
    assert usual.saved_mwh == pytest.approx(result.saved_mwh)
    assert calm.level_swing_m <= as_run.level_swing_m + 1e-4 < usual.level_swing_m
    assert calm.saved_mwh < usual.saved_mwh
    assert all(result.problem.is_met_by(each.simulation) for each in found.values())
