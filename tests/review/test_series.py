import json
import shutil
import subprocess
import sys
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

import numpy as np
import pytest

import hqdesk
from hqdesk.calibration.workflow import calibrate
from hqdesk.cli import main
from hqdesk.core.errors import Cancelled, InputError
from hqdesk.core.progress import Progress
from hqdesk.core.samples import Samples
from hqdesk.core.timeline import Timeline
from hqdesk.monitoring.settings import WatchSettings
from hqdesk.monitoring.workflow import save_watch_settings
from hqdesk.network.file import cascade_text
from hqdesk.network.unit import Period
from hqdesk.review import series as review_series
from hqdesk.review import store as review_store
from hqdesk.review import workers as review_series_workers
from hqdesk.review import workflow as review
from hqdesk.review.series import review_days, series_period, stored_trend
from hqdesk.review.trend import DayState
from hqdesk.storage.workspace import Workspace
from tests.chains import LAST, chain, lose_level, set_level

EARLY, GAP, FIRST = date(2024, 3, 1), date(2024, 3, 11), date(2024, 3, 10)


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    """One river before any review, and after those of `EARLY` and of `FIRST` to `LAST`."""
    folder = tmp_path_factory.mktemp("series")
    fresh = chain(folder / "fresh", ["Upper", "Lower"])
    lose_level(fresh, GAP)
    calibrate(fresh)
    done = Workspace.open(shutil.copytree(fresh.folder, folder / "done"))
    review_days(done, FIRST, LAST, workers=1)
    review_days(done, EARLY, EARLY)
    return folder


@pytest.fixture
def fresh(originals, tmp_path):
    return Workspace.open(shutil.copytree(originals / "fresh", tmp_path / "frésh river"))


@pytest.fixture
def done(originals, tmp_path):
    return Workspace.open(shutil.copytree(originals / "done", tmp_path / "done"))


@pytest.fixture
def children(monkeypatch):
    started, popen = [], subprocess.Popen

    def start(*words, **options):
        started.append(popen(*words, **options))
        return started[-1]

    monkeypatch.setattr(subprocess, "Popen", start)
    return started


def changes(workspace):
    stored = stored_trend(workspace, EARLY, LAST).stored
    return {day: each.changed for day, each in stored.items() if each.changed}


def with_plant(workspace, **fields):
    first, *others = workspace.cascade.plants
    cascade = replace(workspace.cascade, plants=(replace(first, **fields), *others))
    return replace(workspace, cascade=cascade)


def test_the_command_sums_the_days_own_reviews_and_keeps_a_refusals_reason(done, capsys):
    found = hqdesk.run("reviews", done.folder, "--from", FIRST, "--to", LAST)
    days = {day["day"]: day for day in found["days"]}
    refused, alone = days.pop(str(GAP)), hqdesk.run("review", done.folder, "--day", LAST)
    assert found["reviewed_now"] == 0
    assert (refused["status"], refused["saved_mwh"]) == ("cannot be reviewed", None)
    assert "forebay at P0 from 11 Mar 04:00 to 11 Mar 12:00" in refused["reason"]
    assert days[str(LAST)]["causes_mwh"] == alone["repeatable"]["causes_mwh"]
    assert days[str(LAST)]["open_ended_mwh"] == alone["saved_mwh"] > days[str(LAST)]["saved_mwh"]
    assert {habit["kind"] for habit in found["habits"]} == {"low_pool"}
    assert found["saved_mwh"] == pytest.approx(sum(day["saved_mwh"] for day in days.values()))
    parts = [part for cause in found["causes_mwh"].values() for part in cause.values()]
    assert sum(parts) == pytest.approx(found["saved_mwh"]) and found["saved_mwh"] > 0.1
    assert main(["reviews", str(done.folder), "--stored"]) == 0
    ending = "Not counted: 1 day that cannot be reviewed, 15 days not reviewed yet.\n"
    assert ending in capsys.readouterr().out


def test_the_usual_period_ends_with_the_last_whole_day(fresh, monkeypatch):
    end = fresh.measured_span()[1]
    cut = dict.fromkeys(fresh.history.units(), (end - 3600, end))
    fresh.history.write({}, {}, clear=cut)
    monkeypatch.setattr(review_series, "USUAL_DAYS", 3)
    assert series_period(fresh, None, None) == (FIRST, LAST - timedelta(1))
    assert series_period(fresh, date(1999, 1, 1), date(2030, 1, 1)) == (date(2024, 2, 23), LAST)
    with pytest.raises(InputError, match="no measurements for 1 January 2030"):
        series_period(fresh, date(2030, 1, 1), None)


def test_new_data_outdates_only_the_days_that_rest_on_it(done):
    before = stored_trend(done, EARLY, EARLY)
    set_level(done, EARLY, 21.1)
    after = stored_trend(done, EARLY, EARLY)
    assert changes(done) == {EARLY: ("data",)}
    assert after.state(EARLY).name == "OUT_OF_DATE" and "measurements" in after.reason(EARLY)
    assert after.saved_mwh[0] == before.saved_mwh[0] and not after.counted.any()
    assert review_days(done, EARLY, EARLY)[1] == 1 and not changes(done)


def test_a_filled_gap_is_tried_again(done):
    set_level(done, GAP, 21.2, range(5, 13))
    trend, count = review_days(done, GAP, GAP)
    assert (count, trend.state(GAP)) == (1, DayState.REVIEWED)


def test_limits_outdate_but_names_and_outages_at_other_times_do_not(done):
    outage = Period(*(datetime(2024, 3, 1, hour, tzinfo=UTC) for hour in (3, 9)))
    units = (replace(done.cascade.plants[0].units[0], outages=(outage,)),)
    assert not changes(with_plant(done, name="Another name"))
    assert changes(with_plant(done, units=units)) == {EARLY: ("description",)}
    assert list(changes(with_plant(done, min_outflow_m3s=5)).values()) == [("description",)] * 5


def test_a_managers_range_outdates_all_that_were_reviewed(done):
    save_watch_settings(done, WatchSettings({"P0": (3.0, 9.0)}))
    assert list(changes(done).values()) == [("ranges",)] * 4


def test_the_tailwaters_recent_past_counts_but_nothing_after_the_review(fresh):
    def write(first_hour, stop_hour, level_m):
        hours = Timeline.of_days(FIRST, FIRST, fresh.cascade.zone).part(first_hour, stop_hour)
        readings = Samples.readings(hours.edges, np.full(hours.steps + 1, level_m))
        fresh.history.write({"P0.tailwater": readings}, {"P0.tailwater": "m"})

    def tailwater_m():
        return review.review_day(fresh, FIRST, brief=True).review.simulated.tailwater_m[0, 20]

    write(-15 * 24, 0, 12.5)
    assert tailwater_m() == pytest.approx(12.5, abs=1e-3)
    write(50, 90, 13.0)
    assert not changes(fresh) and tailwater_m() == pytest.approx(12.5, abs=1e-3)
    write(-14 * 24, -13 * 24, 12.6)
    assert changes(fresh) == {FIRST: ("data",)}


def test_a_new_model_or_program_outdates_all(done, monkeypatch):
    calibrate(done, LAST - timedelta(3), LAST)
    monkeypatch.setattr(review_store, "VERSION", "99")
    assert list(changes(done).values()) == [("model", "program")] * 5
    assert "5 days out of date (the model and the program changed)" in (
        stored_trend(done, EARLY, LAST).coverage()
    )


def test_data_that_comes_during_a_review_outdates_it(fresh, monkeypatch):
    pose = review.build_review_problem
    monkeypatch.setattr(
        review, "build_review_problem", lambda *a: set_level(fresh, EARLY, 21.1) or pose(*a)
    )
    assert review_days(fresh, EARLY, EARLY)[0].state(EARLY) is DayState.OUT_OF_DATE


def test_older_and_newer_formats(done):
    old = {"start": "2024-03-02T00:00:00+00:00", "hours": None, "model_version": 1}
    done.documents.add("review", "2024-03-02 day", json.dumps(old))
    assert changes(done) == {date(2024, 3, 2): ("program",)}
    done.documents.add("review", "2024-03-03 day", json.dumps({"format": 2}))
    with pytest.raises(InputError, match="newer HQ Desk"):
        changes(done)


def test_a_fault_costs_one_day_and_is_not_stored(fresh, monkeypatch):
    real = review_series.review_day
    monkeypatch.setattr(
        review_series, "review_day", lambda *a, **k: 1 / 0 if LAST in a else real(*a, **k)
    )
    with pytest.raises(RuntimeError, match="13 March 2024 failed") as caught:
        review_days(fresh, GAP + timedelta(1), LAST)
    assert "ZeroDivisionError" in caught.value.__notes__[0]
    assert stored_trend(fresh, GAP + timedelta(1), LAST).due == [LAST]


def test_cancelled_workers_are_gone_and_the_rest_is_taken_up(fresh, done, children):
    # The workers must use the description that is open, and not this one.
    edited = with_plant(fresh, min_outflow_m3s=90).cascade
    (fresh.folder / "cascade.toml").write_text(cascade_text(edited))
    progress = Progress()
    with pytest.raises(Cancelled):
        review_days(fresh, FIRST, LAST, progress, 2, lambda _: progress.cancel.set())
    assert [child.poll() is not None for child in children] == [True, True]
    trend, count = review_days(fresh, FIRST, LAST, workers=1)
    assert 1 <= count <= 3
    in_process = stored_trend(done, FIRST, LAST)
    assert trend.saved_mwh == pytest.approx(in_process.saved_mwh, nan_ok=True)


def test_an_unguarded_script_runs_once(fresh, tmp_path):
    script = tmp_path / "nightly.py"
    script.write_text(
        f"import sys; sys.path.insert(0, {str(Path(hqdesk.__file__).parents[1])!r})\n"
        "import hqdesk, hqdesk.review.series as series\n"
        "series.review_or_refuse = None  # so that only workers can do it\n"
        f"found = hqdesk.run('reviews', sys.argv[1], '--from', '{FIRST}', '--workers', '2')\n"
        "print([day['status'] for day in found['days']].count('reviewed'))"
    )
    ran = subprocess.run([sys.executable, script, fresh.folder], capture_output=True, text=True)
    assert (ran.stdout, ran.stderr) == ("3\n", "")


def test_a_worker_ends_in_mid_review_when_its_parent_is_gone(fresh):
    code = (
        "import sys, time, pathlib; from hqdesk.review.workers import serve;"
        "serve(pathlib.Path(sys.argv[1]), lambda *_: time.sleep(600))"
    )
    words, pipe = [sys.executable, "-c", code, fresh.folder], subprocess.PIPE
    with subprocess.Popen(words, stdin=pipe, stdout=pipe, text=True) as worker:
        try:
            print(json.dumps(cascade_text(fresh.cascade)), f'"{LAST}"', sep="\n", file=worker.stdin)
            worker.stdin.flush()
            assert "version" in worker.stdout.readline()
            worker.stdin.close()  # as the system does for a parent that is killed
            assert worker.wait(30) == 0
        finally:
            worker.kill()


def stand_in(monkeypatch, code):
    monkeypatch.setattr(review_series_workers, "_command", lambda: [sys.executable, "-c", code])


def test_where_workers_cannot_start_the_days_are_still_reviewed(fresh, monkeypatch, children):
    tried = []
    monkeypatch.setattr(review_series, "review_or_refuse", lambda _, day, __: tried.append(day.day))
    stand_in(monkeypatch, "print('not a worker')")
    review_days(fresh, FIRST, LAST, workers=2)
    assert (len(children), tried) == (2, [13, 12, 11, 10])


def test_a_day_that_ends_its_worker_is_not_tried_in_this_process(fresh, monkeypatch, children):
    hello = json.dumps({"version": hqdesk.__version__})
    stand_in(monkeypatch, f"input(); print({hello!r}, flush=True); input()")
    with pytest.raises(RuntimeError, match=r"10 March 2024, .* failed"):
        review_days(fresh, FIRST, LAST, workers=2)
    assert len(stored_trend(fresh, FIRST, LAST).due) == 4
    assert all(child.poll() is not None for child in children)


def test_a_bundle_starts_its_command_line_and_never_its_window(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "hqdesk.exe"))
    assert review_series_workers._command() is None
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    assert review_series_workers._command() is None
    (tmp_path / "hqdesk-cli.exe").touch(0o755)
    assert review_series_workers._command() == [str(tmp_path / "hqdesk-cli.exe")]
