import json
import re
from datetime import date

import numpy as np
import pytest

import hqdesk
from hqdesk.cli import main
from hqdesk.core.samples import Samples
from hqdesk.core.timeline import day_start
from hqdesk.storage.workspace import Workspace
from hqdesk.typicality.comparable import TypicalitySettings
from hqdesk.typicality.notes import Note, load_notes, load_settings, save_note, save_settings
from tests.typicality.river import GAP, LAST, ODD, STUCK, cut_off, draw_down, make_river

ALL = ("--from", "2000-01-01", "--to", "2030-01-01")


@pytest.fixture
def river(tmp_path):
    return make_river(tmp_path / "river")


def judged(river, *words):
    days = hqdesk.run("typicality", river.folder, *ALL, *words)["days"]
    return {date.fromisoformat(day["day"]): day for day in days}


def test_the_json_has_its_keys_and_the_odd_day_has_its_reasons(river):
    result = hqdesk.run(
        "typicality", river.folder, "--series", "P1.forebay", "--from", ODD, "--to", ODD
    )
    (day,) = result.pop("days")
    assert result == {"series": "P1.forebay", "one_in": 20, "simulated_data": True, "episodes": []}
    assert any("jagged" in reason for reason in day.pop("reasons"))
    assert day.pop("consequence")["plants"] == ["P1"]
    assert day == {
        "day": "2024-03-12",
        "flagged": True,
        "p_value": pytest.approx(1 / 120),
        "status": "flagged",
        "cause": None,
        "excluded": False,
        "so_far_until": None,
        "in_episode": False,
    }


def test_bad_data_is_no_flag_and_the_day_of_23_hours_is_judged(river):
    for series, day, word in (("P0.outflow", GAP, "6 of 24"), ("P0.forebay", STUCK, "stuck")):
        days = judged(river, "--series", series)
        assert [d for d, each in days.items() if each["p_value"] is None] == [day]
        assert (days[day]["status"], days[day]["flagged"]) == ("data_problem", False)
        assert word in days[day]["reasons"][0]


def test_an_impossible_level_is_bad_data_and_a_possible_spike_is_odd(river):
    noon = day_start(date(2024, 1, 10), river.cascade.zone) + 12 * 3600
    times = noon + 3600 * np.array([0, 1, 2, 24])
    river.history.write(
        {"P1.forebay": Samples.readings(times, np.array([0, 0, 999, 13.0]))}, {"P1.forebay": "m"}
    )
    days = judged(river, "--series", "P1.forebay")
    assert days[date(2024, 1, 10)]["status"] == "data_problem"
    assert "spiked" in " ".join(days[date(2024, 1, 11)]["reasons"])


def test_the_whole_river_yesterday_is_the_default(river, monkeypatch, capsys):
    monkeypatch.setattr(Workspace, "yesterday", lambda _: ODD)
    assert main(["typicality", str(river.folder)]) == 0
    text = capsys.readouterr().out
    assert re.match(r".*simulated data.*12 March 2024: 1 ", text)
    assert "Mill: Level" in text


def test_outflow_that_is_not_measured_follows_from_the_turbines(tmp_path):
    river = make_river(tmp_path / "turbines", flow="turbine_flow")
    assert judged(river, "--series", "P1.outflow")[LAST]["p_value"] > 0


def test_a_pool_far_below_its_minimum_is_one_episode_of_the_series_and_the_river(river, capsys):
    first = date(2024, 3, 20)
    draw_down(river, first, LAST, 4.0)
    for words in ((), ("--series", "P1.forebay")):
        result = hqdesk.run("typicality", river.folder, *ALL, *words)
        assert all(day["flagged"] and day["in_episode"] for day in result["days"][-26:])
        assert sum(day["flagged"] for day in result["days"][:-26]) <= 6
        (episode,) = result["episodes"]
        keys = ("series", "from", "to", "days", "side", "ongoing")
        assert [episode[key] for key in keys] == [
            "P1.forebay",
            f"{first}",
            f"{LAST}",
            26,
            "below",
            True,
        ]
        assert episode["consequence"]["level_limit"] == "lower"
        assert -3.3 < episode["consequence"]["level_margin_m"] < -3.2
    main(["typicality", str(river.folder), "--series", "P1.forebay", *ALL])
    assert "2024-04-0" not in capsys.readouterr().out


@pytest.mark.parametrize(("hours", "until"), [(22.2, "22:00"), (23, "23:00"), (4, "04:00")])
def test_an_unfinished_day_is_judged_by_the_same_hours_of_other_days(river, hours, until):
    cut_off(river, ODD, hours)
    for words in ((), ("--series", "P1.forebay")):
        days = judged(river, *words)
        assert (days[ODD]["so_far_until"], days[ODD]["flagged"]) == (until, True)
        assert days[GAP]["so_far_until"] is None
    # A night's flow is far under any whole day's mean, and is ordinary for a night.
    assert judged(river, "--series", "P1.outflow")[ODD]["status"] == "ordinary"


def test_a_day_that_has_hardly_begun_is_not_judged(river):
    cut_off(river, LAST, 2)
    day = judged(river)[LAST]
    assert (day["so_far_until"], day["p_value"], day["flagged"]) == ("02:00", None, False)


def test_flags_override_the_stored_settings(river):
    save_settings(river, TypicalitySettings(one_in=10))
    for words, count in (((), 12), (("--one-in", 40, "--kinds", "none", "--season-days", 9), 3)):
        days = judged(river, "--series", "P1.outflow", *words)
        assert sum(day["flagged"] for day in days.values()) == count


def test_notes_are_reported_and_an_exclusion_shortens_the_reference(river):
    save_note(river, Note(LAST, "", "Test of the gates", excluded=True))
    days = judged(river, "--series", "P1.forebay")
    assert (days[LAST]["cause"], days[LAST]["excluded"]) == ("Test of the gates", True)
    assert days[ODD]["p_value"] == pytest.approx(1 / 119)
    save_note(river, Note(LAST, ""))
    assert load_notes(river) == {}


def test_documents_of_the_first_format_open(river):
    note = {"format": 1, "day": "2024-03-12", "plant": "P1", "cause": "Ice", "excluded": True}
    river.documents.add("day_note", "2024-03-12 P1", json.dumps(note))
    stored = {"format": 1, "one_in": 50, "season_days": 45, "kinds": "none", "later": 1}
    river.documents.add("typicality", "", json.dumps(stored))
    assert load_notes(river) == {("P1", ODD): Note(ODD, "P1", "Ice", True)}
    assert load_settings(river) == TypicalitySettings(50, 45, "none")


def test_too_little_history_is_said(tmp_path, capsys):
    river = make_river(tmp_path / "young", count=10)
    day = judged(river, "--series", "P0.outflow")[LAST]
    assert (day["flagged"], day["p_value"], day["status"]) == (False, None, "too_little_history")
    assert re.findall(r"\d+", day["reasons"][0])[0] == "21"
    assert "21 days" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--series", "XX.outflow"], "'XX'"),
        (["--series", "P0.colour"], "'P0.colour'"),
        (["--series", "P0.tailwater", *ALL], "P0.tailwater"),
        (["--one-in", "1"], "2 to 1000"),
        (["--from", "1999-01-01", "--to", "1999-01-02"], "1 January 1999"),
    ],
)
def test_bad_input_has_its_cause(river, capsys, words, cause):
    assert main(["typicality", str(river.folder), *words]) == 2
    assert cause in capsys.readouterr().err
