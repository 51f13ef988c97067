import csv
import subprocess
import sys
from datetime import date, timedelta

import numpy as np
import pytest

import hqdesk
from hqdesk.api import River, inner
from hqdesk.core.errors import InputError
from hqdesk.core.timeline import HOUR, Timeline, day_start
from hqdesk.monitoring.plan_in_force import activations, planned_between
from hqdesk.review.series import stored_trend
from hqdesk.scheduling.library import find_version, open_schedule, remove_schedule
from hqdesk.scheduling.outcome import evaluate
from hqdesk.scheduling.shift_sheet import shift_sheet_html
from hqdesk.scheduling.starting import Pattern
from hqdesk.scheduling.workflow import Started, start_schedule
from hqdesk.shift.log import shift_log
from hqdesk.shift.workflow import replan_from, state_at
from hqdesk.storage.workspace import Workspace
from tests.chains import LAST, chain
from tests.shift.conftest import START

DAY, AT = "2025-10-12", "2025-10-12T10:00"


@pytest.fixture(scope="module")
def plan(made, tmp_path_factory):
    file = tmp_path_factory.mktemp("plan") / "Day.csv"
    hqdesk.run("schedule", made, "--start", DAY, "--out", file)
    return file


def series(outcome, key):
    return np.array([plant[key] for plant in outcome["plants"].values()])


def test_a_replan_keeps_production_and_limits_with_few_plants(practice, plan, tmp_path):
    was, out = hqdesk.run("simulate", practice.folder, plan)["simulated"], tmp_path / "new.csv"
    flags = "--at", AT, "--out-of-service", "NIE.G1", "--until", "2025-10-12T14:00", "--out", out
    found = hqdesk.run("replan", practice.folder, plan, *flags)
    now = hqdesk.run("simulate", practice.folder, out)["simulated"]
    assert series(now, "power_mw").sum(0) == pytest.approx(
        series(was, "power_mw")[:, 10:].sum(0), 1e-3
    )
    assert series(now, "forebay_m") == pytest.approx(series(found["optimized"], "forebay_m"))
    assert now["plants"]["NIE"]["power_mw"][:4] == [0] * 4 and found["not_kept"] == []
    assert {v["kind"] for v in now["violations"]} <= {v["kind"] for v in was["violations"]}
    changed = np.abs(series(now, "outflow_m3s") - series(was, "outflow_m3s")[:, 10:]).max(1) > 0.01
    assert 2 <= changed.sum() <= 4
    assert found["orders"][0]["time"] == found["start"]
    assert ("NIE", "G1", "stop") in [(o["plant"], o["unit"], o["action"]) for o in found["orders"]]
    assert shift_log(practice) == []


def test_off_the_hour_a_given_load_is_kept_in_every_short_step(practice):
    start = day_start(date.fromisoformat(DAY), practice.cascade.zone)
    given = start_schedule(practice, Timeline(start, HOUR, 16), Pattern.AS_RUN)
    plan = given.plan.with_own_load(given.river).with_terms(load_assumed=False)
    state = state_at(practice, start + 10 * HOUR + 1200)
    found = replan_from(practice, Started(given.river, plan), state, ["NIE.G1"])
    new, timeline = found.outcome.simulation, found.outcome.plan.timeline
    assert (timeline.start, timeline.step_s) == (start + 10 * HOUR + 900, 900)
    assert new.power_mw.sum(0) == pytest.approx(plan.load_mw.repeat(4)[41:], 5e-4)
    assert not new.power_mw[practice.cascade.ids.index("NIE")].any()
    assert (found.violations, found.short_buffers) == ([], ()) and len(found.plants) <= 4
    turbines = [order.time for order in found.orders if order.action != "set_spill"]
    assert {time % HOUR for time in turbines if time != state.time} <= {0}


def test_with_nothing_wrong_a_replan_orders_nothing(practice, plan):
    found = hqdesk.run("replan", practice.folder, plan, "--at", AT)
    assert (found["orders"], found["not_kept"], found["status"]) == ([], [], "complete")


def test_what_cannot_be_kept_is_named(practice, plan):
    units = [f"{practice.cascade.ids[row]}.{unit.id}" for row, unit in practice.cascade.units]
    flags = [word for name in units[:-6] for word in ("--out-of-service", name)]
    found = hqdesk.run("replan", practice.folder, plan, "--at", "2025-10-12T22:00", *flags)
    kinds = {each["kind"] for each in found["optimized"]["violations"]}
    assert found["not_kept"] and kinds & {"load_short", "production_lost"}
    assert not kinds & {"unit_unavailable", "level_high"}


def test_a_plan_is_put_in_force_followed_and_replanned(practice, plan):
    def run(*words):
        return hqdesk.run("plan", practice.folder, *words)

    assert run("status", "--at", AT)["status"] == "no_plan"
    assert run("activate", plan, "--from", DAY, "--by", "Ada")["plan"]["user"] == "Ada"
    remove_schedule(practice, "Day")
    status = run("status", "--at", AT)
    assert (status["status"], status["plan"]["name"]) == ("on_plan", "Day")
    flags = "--at", AT, "--out-of-service", "TUI.G1", "--accept"
    assert hqdesk.run("replan", practice.folder, *flags)["name"] == "Day"
    first, second = activations(practice.documents)
    assert (first.user, second.valid_from - first.valid_from) == ("Ada", 10 * 3600)
    assert [each["unit"] for each in run("outage")["outages"]] == ["G1"]
    assert run("status", "--at", "2025-10-12T09:00")["plan"]["from"] == status["plan"]["from"]


def test_an_outage_is_entered_once_and_used_everywhere(practice, plan, tmp_path):
    folder = practice.folder
    hqdesk.run("optimize", folder, plan, "--save", "Day", "--time-limit", "0.001")
    hqdesk.run("plan", folder, "outage", "Nietos.g1", "--from", AT, "--reason", "<b>Seal")
    hqdesk.run("plan", folder, "outage", "TUI.G1", "--from", AT, "--derate-mw", "20")

    river, saved = open_schedule(practice, find_version(practice, "Day"))
    outcome = evaluate(river, saved)
    found = {(each.kind, river.cascade.ids[each.plant]) for each in outcome.violations}
    assert {("unit_unavailable", "NIE"), ("unit_power_high", "TUI")} <= found
    assert "&lt;b&gt;Seal" in shift_sheet_html(practice, outcome, "Day")
    new = hqdesk.open(folder).simulate()
    assert new.power_mw["NIE"].max() == 0 and "unit_power_high" not in list(new.violations["kind"])

    hqdesk.run("plan", folder, "outage", "--close", "1", "--to", "2025-10-13")
    assert hqdesk.open(folder).simulate().power_mw["NIE"].max() > 0


def test_an_outage_puts_the_review_of_its_day_out_of_date(tmp_path):
    workspace, day = chain(tmp_path, ["Up"]), LAST - timedelta(2)
    hqdesk.run("review", tmp_path, "--day", day)
    assert stored_trend(workspace, day, day).counted.all()
    unit = workspace.cascade.plants[0].units[0].id
    hqdesk.run("plan", tmp_path, "outage", f"P0.{unit}", "--from", f"{day}T10:00")
    assert not stored_trend(workspace, day, day).counted.any()


def test_the_sheet_of_a_schedule_under_way_orders_nothing_in_the_past(practice):
    outcome, _ = inner(River(practice).simulate())
    assert ">07:00<" in shift_sheet_html(practice, outcome, "")
    practice.practice_clock.skip(2.5 * 3600)
    sheet = shift_sheet_html(practice, outcome, "").partition("Wednesday")[0]
    assert ">09:00<" in sheet and ">07:00<" not in sheet and ">08:00<" not in sheet
    first_row = sheet.partition(">09:00<")[2].partition("</tr>")[0]
    assert not {*"▲▼+−"} & {*first_row}


def test_the_log_is_searched_corrected_and_exported_as_text(practice, tmp_path):
    def log(*words):
        return hqdesk.run("plan", practice.folder, "log", *words)["entries"]

    log("=1+1 ice at Usva", "--by", "Ada")
    [correction] = log("It was Ruska", "--corrects", "1")
    assert (correction["number"], correction["kind"], correction["corrects"]) == (
        2,
        "correction",
        1,
    )
    assert [each["number"] for each in log("--search", "ICE ada")] == [1]
    assert log("--out", tmp_path / "log.csv")[0]["text"] == "=1+1 ice at Usva"
    rows = list(csv.reader((tmp_path / "log.csv").read_text("utf-8-sig").splitlines()))
    assert len(rows) == 4 and not rows[2][4].startswith("=")
    hqdesk.run("plan", practice.folder, "handover", "--take-over", "--out", tmp_path / "h.pdf")
    assert (tmp_path / "h.pdf").read_bytes().startswith(b"%PDF") and log()[-1]["kind"] == "handover"


@pytest.mark.parametrize(
    ("words", "named"),
    [
        ("plan activate", "schedule"),
        ("plan activate Nothing", "Nothing"),
        ("plan withdraw", "No plan"),
        ("plan status --reason x", "--reason"),
        ("plan log x --corrects 9", "9"),
        ("plan outage USV.G9", "USV.G9"),
        ("plan outage USV.G1 --derate-mw nan", "derating"),
        ("plan outage USV.G1 --from 2025-10-12 --to 2025-10-11", "end after"),
        ("plan outage --close 3", "3"),
        ("replan", "No plan"),
        ("replan FILE --at 2025-10-13T01:00", "does not cover"),
        ("plan activate FILE", "cannot hold"),
    ],
)
def test_bad_input_is_named_and_stores_nothing(practice, plan, words, named):
    command, *rest = (plan if word == "FILE" else word for word in words.split())
    with pytest.raises(InputError, match=named):
        hqdesk.run(command, practice.folder, *rest)
    assert shift_log(practice) == []


KILLED = """
import os, sys, hqdesk
from hqdesk.storage.documents import Documents
real, left = Documents.add, [int(sys.argv[3])]
def add(*arguments):
    number = real(*arguments)
    left[0] -= 1
    return number if left[0] else os._exit(9)
Documents.add = add
hqdesk.run("plan", sys.argv[1], "log", "Stored before")
hqdesk.run("plan", sys.argv[1], "activate", sys.argv[2], "--from", "2025-10-12")
"""


@pytest.mark.parametrize("writes", [6, 7])
def test_a_kill_keeps_an_activation_and_its_entry_together(practice, plan, writes):
    """The note is one write, and the activation five in one transaction."""
    command = [sys.executable, "-c", KILLED, practice.folder, plan, str(writes)]
    assert subprocess.run(command, capture_output=True).returncode == (9 if writes < 7 else 0)
    reopened = Workspace.open(practice.folder)
    planned = planned_between(reopened.cascade, reopened.documents, START - 3 * 86400, START)
    kinds = [each.kind for each in shift_log(reopened)]
    assert (sorted(kinds), planned is None) in ((["note"], True), (["activation", "note"], False))
    assert (planned is None) == (writes < 7)
