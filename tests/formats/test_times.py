"""Dates, zones, clock changes, and the period that a mean covers."""

from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from hqdesk.core.errors import InputError
from hqdesk.core.timeline import Timeline, iso_time, local_time
from tests.formats.questions import asks

LEVEL, POWER = "UP.forebay [m]", "UP.power [MW]"


def table(header, *rows):
    return "\n".join([header, *rows])


def stamps(found):
    return [stamp for stamp, *_ in next(iter(found.values()))]


def periods(found):
    return [(stamp[5:16], minutes, value) for stamp, minutes, value in found["UP.power"]]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        *(
            ("time", cell)
            for cell in (
                "2021-05-13 14:00",
                "2021-05-13T11:00:00.000Z",
                "2021-05-13T04:00-07:00",
                "2021-05-13 13:59:59.997",
                "2021/5/13 14:00",
                "13.5.2021 klo 14.00",
                "13/05/2021 14:00",
                "5/13/2021 2:00 PM",
                "13-May-21 14:00",
                "Thu, 13 May 2021 11:00:00 GMT",
                "May 13, 2021 2 pm",
                "13. Mai 2021 14:00",
                "2021-05-13 13:00 CEST",
                "202105131400",
                "44329.58333",
                "1620903600",
                "1620903600000",
            )
        ),
        ("date;time", "2021-05-13;14:00"),
        ("date;time", "20210513;1400"),
        ("date;time", "2021-05-13;2 PM"),
        ("date;time;AM/PM", "2021-05-13;2:00;PM"),
        ("date;time", "44329;0,583333"),
        ("date;hour", "2021-05-13;14.0"),
        ("date;hour", "2021-05-13;HE14"),
        ("date;hour;tz", "2021-05-13;11;UTC"),
        ("date;hour;minute", "2021-05-13;14;0"),
        ("year;month;day;hour", "2021;5;13;14"),
        ("time_utc", "2021-05-13 11:00"),
        ("time (UTC-08:00)", "2021-05-13 03:00"),
        ("time [Europe/Oslo]", "2021-05-13 13:00"),
        ("Time zone: UTC\ntime", "2021-05-13 11:00"),
        ("All times are in UTC\ntime", "2021-05-13 11:00"),
        ("datetime;tz_cd", "2021-05-13 07:00;EDT"),
        ("time;UTC offset", "2021-05-13 13:00;+02:00"),
        ("time;timezone", "2021-05-13 13:00;Europe/Oslo"),
    ],
)
def test_each_way_to_write_one_instant(imported, header, cells):
    found = imported(table(f"{header};{LEVEL}", f"{cells};1"))
    assert stamps(found) == ["2021-05-13T14:00:00+03:00"]


def test_stamps_without_a_zone_are_the_rivers_and_the_user_is_told(imported):
    text = table(f"time,{LEVEL}", "2021-05-13 14:00,1")
    imported(text)
    assert "read as Europe/Helsinki (--timezone)" in imported.notes
    assert stamps(imported(text, timezone="UTC-08:00")) == ["2021-05-14T01:00:00+03:00"]
    with pytest.raises(InputError, match="'Mars/Base'"):
        imported(text, timezone="Mars/Base")


def test_day_and_month_in_doubt_are_asked_about(imported):
    text = table(f"time,{LEVEL}", "01/02/2021 10:00,1", "01/02/2021 11:00,2")
    with asks("date_order", "dmy", "mdy", naming="row 2"):
        imported(text)
    assert stamps(imported(text, date_order="dmy"))[0] == "2021-02-01T10:00:00+02:00"
    assert stamps(imported(text, date_order="mdy"))[0] == "2021-01-02T10:00:00+02:00"


def test_hours_that_run_on_past_midnight_show_the_order(imported):
    text = table(f"time,{LEVEL}", "01/02/2021 23:00,1", "01/03/2021 00:00,2")
    assert stamps(imported(text))[1] == "2021-01-03T00:00:00+02:00"
    assert "month first" in imported.notes


def test_bare_dates_may_be_days_or_months(imported):
    with asks("date_order"):
        imported(table(f"date,{LEVEL}", *(f"01/{n:02}/2021,1" for n in range(1, 13))))


def test_which_end_a_mean_is_stamped_with_is_asked(imported):
    text = table(f"time,{POWER}", "2021-05-13 10:00,1", "2021-05-13 11:00,2")
    with asks("stamps", "start", "end"):
        imported(text)
    assert periods(imported(text, stamps="end")) == [("05-13T10:00", 60, 1), ("05-13T11:00", 60, 2)]
    assert periods(imported(text, stamps="start"))[0] == ("05-13T11:00", 60, 1)


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("hour_beginning", "2021-05-13 22:00", "2021-05-13 23:00"),
        ("time", "2021-05-13 23:00", "2021-05-13 24:00"),
        ("date,hour", "2021-05-13,23", "2021-05-13,24"),
        ("date,HE", "2021-05-13,23", ",24"),
        ("date,hours", "2021-05-13,22 - 23", "2021-05-13,23 - 00"),
        ("date,from,to", "2021-05-13,22:00,23:00", "2021-05-13,23:00,00:00"),
        ("MTU", "13.05.2021 22:00 - 13.05.2021 23:00", "13.05.2021 23:00 - 14.05.2021 00:00"),
        ("start,end", "2021-05-13 22:00,2021-05-13 23:00", "2021-05-13 23:00,2021-05-14"),
    ],
)
def test_each_way_to_write_the_last_two_hours_of_a_day(imported, header, first, second):
    found = imported(table(f"{header},{POWER}", f"{first},1", f"{second},2"))
    assert periods(found) == [("05-13T23:00", 60, 1), ("05-14T00:00", 60, 2)]


@pytest.mark.parametrize("newest_first", [False, True])
@pytest.mark.parametrize("marks", ["start", "end"])
@pytest.mark.parametrize("step_s", [900, 3600])
@pytest.mark.parametrize(
    ("zone", "day", "hours"),
    [
        ("Europe/Helsinki", date(2021, 3, 28), 23),
        ("Europe/Helsinki", date(2021, 10, 31), 25),
        ("America/Los_Angeles", date(2015, 11, 1), 25),
        ("America/Santiago", date(2021, 4, 3), 25),  # the change is at midnight
    ],
)
def test_wall_clock_stamps_on_a_day_of_23_or_25_hours(
    imported, zone, day, hours, step_s, marks, newest_first
):
    clock = ZoneInfo(zone)
    edges = Timeline.of_days(day, day, clock, step_s).edges
    written = edges[:-1] if marks == "start" else edges[1:]
    rows = [f"{local_time(time, clock):%Y-%m-%d %H:%M},{n}" for n, time in enumerate(written)]
    text = table(f"time,{POWER}", *rows[:: -1 if newest_first else 1])
    assert len(rows) == hours * 3600 // step_s
    assert imported(text, river=zone, stamps=marks)["UP.power"] == [
        (iso_time(time, clock), step_s / 60, n) for n, time in enumerate(edges[1:])
    ]


@pytest.mark.parametrize("hours", [[1, 2, 2, 3], [1, 2, 4], [1, 3, 4]])
def test_numbered_hours_across_a_clock_change_follow_one_another(imported, hours):
    day, offset = ("2015-11-01", "07") if len(hours) == 4 else ("2015-03-08", "08")
    text = table(f"date,HE,{POWER}", *(f"{day},{hour},5" for hour in hours))
    found = imported(text, river="America/Los_Angeles")
    midnight = datetime.fromisoformat(f"{day}T00:00-{offset}:00")
    assert [datetime.fromisoformat(stamp) - midnight for stamp in stamps(found)] == [
        timedelta(hours=n + 1) for n in range(len(hours))
    ]


def test_a_zone_column_tells_the_two_passes_apart_in_any_order(imported):
    rows = ["2021-10-31,3,EET,2", "2021-10-31,3,EEST,1", "2021-10-31,4,+02:00,3"]
    found = imported(table(f"date,hour,tz,{LEVEL}", *rows))["UP.forebay"]
    assert [(stamp[11:], value) for stamp, _, value in found] == [
        ("03:00:00+03:00", 1),
        ("03:00:00+02:00", 2),
        ("04:00:00+02:00", 3),
    ]


def test_midnight_at_the_foot_of_its_date_is_24_00(imported):
    rows = [f"2021-05-13,{hour:02}:00,{hour}" for hour in (22, 23, 0)]
    assert periods(imported(table(f"date,time,{POWER}", *rows)))[2] == ("05-14T00:00", 60, 0)
    assert "read as 24:00" in imported.notes
    newest_first = [f"2021-05-13,{hour:02}:00,{hour}" for hour in (2, 1, 0)]
    assert stamps(imported(table(f"date,time,{LEVEL}", *newest_first)))[0].startswith(
        "2021-05-13T00"
    )


def test_a_time_that_cannot_be_read_is_not_taken_for_midnight(imported):
    with pytest.raises(InputError, match="row 2: '2021-05-13 shift 2'"):
        imported(table(f"date,time,{LEVEL}", "2021-05-13,shift 2,1"))


def test_periods_that_overlap_are_refused(imported):
    rows = ["2021-05-13,00:00 - 03:00,1", "2021-05-13,01:00 - 02:00,2"]
    with pytest.raises(InputError, match=r"2021-05-13T03:00:00\+03:00"):
        imported(table(f"date,time,{POWER}", *rows))


def test_a_clock_without_daylight_saving_is_asked_about(imported):
    text = table(f"time,{LEVEL}", *(f"2021-03-28 0{hour}:00,{hour}" for hour in (2, 3, 4)))
    with asks("timezone", "UTC+02:00", naming="row 3"):
        imported(text)
    assert stamps(imported(text, timezone="UTC+02:00"))[2] == "2021-03-28T05:00:00+03:00"


@pytest.mark.parametrize(
    ("days", "hours"),
    [
        (["03-27", "03-28", "03-29"], [24, 23, 24]),
        (["03-27", "03-28"], [24, 23]),
        (["10-30", "10-31"], [24, 25]),
        (["10-31"], [25]),
        (["10-30", "10-31", "11-02", "11-03"], [24, 25, 24, 24]),
    ],
)
def test_a_date_covers_its_local_day(imported, days, hours):
    found = imported(table("date,rain [mm/d]", *(f"2021-{day},1" for day in days)))["rain"]
    assert [(stamp[11:16], minutes / 60) for stamp, minutes, _ in found] == [
        ("00:00", length) for length in hours
    ]


def test_a_mean_never_reaches_across_a_gap(imported):
    text = table(f"period_end,{POWER}", *(f"2021-05-13 {hour}:00,1" for hour in (10, 11, 12, 18)))
    assert [minutes for _, minutes, _ in periods(imported(text))] == [60] * 4


def test_irregular_samples_are_held_until_the_next(imported):
    rows = [f"2021-05-13 {time},{n}" for n, time in enumerate(["10:00", "10:07", "10:30", "11:01"])]
    assert periods(imported(table(f"time,{POWER}", *rows))) == [
        ("05-13T10:07", 7, 0),
        ("05-13T10:30", 23, 1),
        ("05-13T11:01", 31, 2),
        ("05-13T11:24", 23, 3),
    ]
    assert "held until the next" in imported.notes


def test_a_sparse_column_keeps_its_own_step(imported):
    rows = [f"2021-05-13 {hour:02}:00,1,{'' if hour % 6 else 9}" for hour in range(1, 20)]
    found = imported(table(f"period_end,LOW.power [MW],{POWER}", *rows))
    assert periods(found) == [(f"05-13T{hour:02}:00", 360, 9) for hour in (6, 12, 18)]


def test_a_period_that_ends_before_it_starts_is_refused(imported):
    with pytest.raises(InputError, match="row 2: "):
        imported(table(f"start,end,{POWER}", "2021-05-13 10:00,2021-05-12 10:00,1"))


@pytest.mark.parametrize(
    ("cells", "expected"),
    [(["0.25", "0.75"], ["06:00", "18:00"]), (["0.15", "0.30"], ["00:15", "00:30"])],
)
def test_shares_of_a_day_are_told_from_times_with_a_point(imported, cells, expected):
    found = imported(table(f"date,time,{LEVEL}", *(f"2021-05-13,{cell},1" for cell in cells)))
    assert [stamp[11:16] for stamp in stamps(found)] == expected
