import numpy as np
import pytest

from hqdesk.monitoring.alarm_list import AlarmList
from hqdesk.monitoring.alerts import AlertKind

SHORT = AlertKind.SHORT_BUFFER, 2


@pytest.fixture
def alarms(steady):
    return AlarmList(steady.cascade)


@pytest.fixture
def show(steady, alarms):
    """Tell a book of C's level so many seconds on. Its buffer is short above 99.8 m."""

    def show(after_s, level, to=alarms, **live):
        state = steady.look(after_s, {"C_forebay": level, **live}, ranges={"C": (2.0, 6.0)})
        to.update(state)
        return [alert.key for alert in to.alerts]

    return show


def happenings(alarms):
    return [entry.happening for entry in alarms.take_entries()]


def test_a_brief_excursion_raises_nothing(show, alarms):
    assert [show(t, level) for t, level in ((0, 99.85), (20, 99.7), (40, 99.85), (60, 99.85))] == [
        []
    ] * 4
    assert show(70, 99.85) == [SHORT]
    assert happenings(alarms) == ["raised"]


def test_a_level_that_hovers_at_the_threshold_does_not_chatter(show, alarms):
    for turn in range(8):
        show(60 * turn, 99.81 if turn < 2 or turn % 4 > 1 else 99.785)
    assert happenings(alarms) == ["raised"]
    assert (show(600, 99.7), show(640, 99.7)) == ([SHORT], [])
    assert happenings(alarms) == ["cleared"]


def test_each_says_its_cause_the_time_left_and_what_helps(steady, alarms):
    live = {"A_outflow": 20.0, "A_turbine_flow": 20.0, "A_spill": 0.0}  # a stop would be a trip
    live |= {"A_forebay": 99.96, "C_forebay": 98.95}
    steady.stored["C.forebay"].values[:] = 98.95
    steady.stored["A.forebay"].values[:] = 99.96
    alarms.update(steady.look(0, live), delay_s=0)
    assert [str(alert.finding.words()) for alert in alarms.alerts] == [
        "C: the level is 5 cm past its lower limit. No time is left. Cut the outflow to turn it.",
        "A: the level is heading for its upper limit. It gets there in 30 min at present flows. "
        "Raise the outflow by 80 m³/s to hold it.",
        "A: the buffer is short, below 1 h. It would overflow 24 min after a trip. "
        "Let out 140 m³/s more for an hour, or hold back the plants above.",
    ]


def test_a_trip_keeps_the_cure_of_a_limit_that_is_near(steady, alarms):
    steady.stored["A.forebay"].values[:] = 99.96
    live = {"A_outflow": 20.0, "A_turbine_flow": 0.0, "A_forebay": 99.96}
    alarms.update(steady.look(0, live), delay_s=0)
    [alert] = alarms.alerts
    assert alert.key == (AlertKind.TRIP, 0)
    assert "80 m³/s" in alert.finding.words().consequences[0]


def test_a_limit_is_raised_at_once_and_alone(show):
    assert show(0, 100.0) == [(AlertKind.LEVEL_HIGH, 2)]
    assert show(60, 99.99) == show(120, 99.99) == [(AlertKind.LEVEL_HIGH, 2)]


def test_bad_data_does_not_clear_an_alert(show, alarms):
    show(0, 99.85), show(40, 99.85), show(80, np.nan)
    assert show(200, np.nan) == [SHORT, (AlertKind.DATA, 2)]
    assert alarms.alerts[0].unconfirmed


def test_a_dead_river_and_its_feed_are_one_alert_each(steady, alarms):
    alarms.update(steady.look(9000), "The server does not answer.", delay_s=0)
    assert [alert.key for alert in alarms.alerts] == [
        (AlertKind.DATA, None),
        (AlertKind.FEED, None),
    ]
    assert "2 h 30 min old" in alarms.alerts[0].finding.words().cause


def test_a_shelf_runs_out_and_asks_for_attention_again(steady, show, alarms):
    show(0, 99.85), show(40, 99.85)
    alarms.acknowledge(SHORT, steady.now + 50)
    alarms.shelve(SHORT, steady.now + 60, 600)
    show(600, 99.85)
    assert (alarms.alerts[0].acknowledged, alarms.alerts[0].shelved_until) == (
        True,
        steady.now + 660,
    )
    show(700, 99.85)
    assert (alarms.alerts[0].acknowledged, alarms.alerts[0].shelved_until) == (False, None)
    assert happenings(alarms) == ["raised", "acknowledged", "shelved", "unshelved"]


def test_a_restart_resumes_from_the_log(steady, show, alarms):
    show(0, 99.85), show(40, 99.85)
    alarms.acknowledge(SHORT, steady.now + 50)
    log = alarms.take_entries()
    still, passed = AlarmList(steady.cascade, log), AlarmList(steady.cascade, log)
    assert show(100, 99.85, still) == [SHORT]
    assert (still.alerts[0].acknowledged, still.alerts[0].since) == (True, steady.now + 40)
    assert happenings(still) == []
    assert show(100, 99.7, passed) == []
    assert happenings(passed) == ["cleared"]
