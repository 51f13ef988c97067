from datetime import UTC, datetime

import pytest
import shiboken6

from hqdesk.core.timeline import DAY, HOUR
from tests.ui.endurance.clockwork import simulated
from tests.ui.endurance.river import meters, small_river
from ui.panels.outlook.season.sourced import SourcedAnalysis

NOON = datetime(2026, 3, 27, 10, tzinfo=UTC).timestamp()
CHECKING = "Checking the measurements"


def test_an_untouched_schedule_and_the_checks_follow_the_calendar(rig):
    with simulated(NOON, meters) as (clock, plant):
        rig.open(small_river(rig.folder / "river", 6).folder)
        started = []
        rig.jobs.started.connect(lambda job: started.append(job.title))

        def tour():
            started.clear()
            for key in ("schedule", "data"):
                rig.context.show_page(key)
                rig.settle()
            return rig.window.pages.built["schedule"].desk.editor.plan.timeline.start

        assert tour() == NOON
        plant.step(rig, 0)
        plant.step(rig, HOUR)
        rig.context.show_page("river")
        assert (tour(), CHECKING in started) == (NOON, False)
        for _ in range(4):
            plant.step(rig, 3 * HOUR)
        rig.context.show_page("river")
        assert tour() == pytest.approx(clock.now, abs=HOUR)
        assert CHECKING in started
        assert rig.end()


def test_an_outlook_is_worked_out_again_when_it_is_shown_on_a_later_day(context):
    asked = []
    with simulated(NOON, meters) as (clock, _):
        view = SourcedAnalysis(context, "plan", [], [], None)
        view.refresh = lambda: asked.append(clock.now)
        for clock.now in (NOON, NOON + HOUR, NOON + DAY, NOON + DAY + HOUR):
            view.show()
            view.hide()
        shiboken6.delete(view)
    assert asked == [NOON + DAY]
