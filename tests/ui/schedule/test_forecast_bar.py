from datetime import date

import numpy as np
import pytest

from hqdesk.core.timeline import day_start
from hqdesk.scheduling.forecast_inputs import ForecastInputs
from hqdesk.scheduling.request import Objective


def forecast(first, days=2):
    inflow = np.full(days, 99.0)
    cases = inflow + np.linspace(-5, 5, 30)[:, None]
    return ForecastInputs("the inflow forecast", first, {"ROU": inflow}, {"ROU": cases})


def send(op, forecast_inputs):
    op.context.send_to_schedule(forecast_inputs)
    op.wait()
    return op.page.forecast_bar.text.text()


def test_all_is_one_undo_step_and_reaches_the_stress_test_and_the_optimizer(op):
    first, forecast_inputs = op.plan, forecast(date(2024, 4, 1))
    parts = vars(forecast_inputs) | {
        "water_value": 42.0,
        "turbine_flow_m3s": {"SUV": np.full(2, 250.0)},
    }
    said = send(op, ForecastInputs(**parts))
    assert all(part in said for part in ("inflow forecast", "Routa", "1 Apr"))
    assert op.context.forecast_inputs is None and not op.page.forecast_bar.start.isVisible()
    assert (op.plan.local_inflow_m3s[0] == 99).all()
    assert op.flow[4, :24].mean() == pytest.approx(250)
    op.press("F5")
    assert op.stress.forecast == {0}
    op.press("F9")
    assert (op.dialog.objective, op.dialog.water_value.text()) == (Objective.REVENUE, "42")
    assert op.dialog.strategic.isChecked()
    op.press("Esc", "Ctrl+Z")
    assert op.plan is first and not op.page.forecast_bar.isVisible()


def test_a_page_that_is_still_loading_starts_on_days_that_it_would_not_have(sit_down, demo):
    op = sit_down(demo, forecast(date(2024, 3, 10), 14))
    assert op.plan.timeline.start == day_start(date(2024, 3, 10), demo.cascade.zone)
    assert op.plan.local_inflow_m3s[0].tolist() == [99] * 168
    assert op.page.forecast_bar.text.text().startswith("Started a new schedule")


def test_work_is_kept_and_a_schedule_on_the_other_days_is_offered(op):
    op.select(2, 0)
    op.type("100\n")
    mine = op.plan
    assert "Took nothing" in send(op, forecast(date(1999, 1, 1)))
    assert not op.page.forecast_bar.start.isVisible()
    assert "has none of that time" in send(op, forecast(date(2024, 4, 4)))
    assert op.plan is mine
    op.save("Mine")
    op.click(op.page.forecast_bar.start)
    inflow = op.plan.local_inflow_m3s[0]
    assert (inflow == 99).sum() == 48 and inflow[0] != 99
