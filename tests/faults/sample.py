"""A small simulated workspace that holds every kind of stored thing.

`python -m tests.faults.sample FILE.zip` makes one in this version's format, with what it holds in
FILE.json. Add one for each new format, and never make an old one again.
"""

import hashlib
import json
import sys
import tempfile
import time
import zipfile
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import numpy as np

import hqdesk
from hqdesk.calibration.workflow import calibrate, current_calibration, model_shares
from hqdesk.core.samples import Samples
from hqdesk.core.timeline import Timeline
from hqdesk.data.describing import read_description, save_description
from hqdesk.data.import_history import imports
from hqdesk.data.import_memory import Memory
from hqdesk.data.importing import import_files
from hqdesk.formats.options import ReadOptions
from hqdesk.monitoring import workflow as watching
from hqdesk.monitoring.alarm_list import LogEntry
from hqdesk.monitoring.feeds.folder_ledger import Imported, Ledger
from hqdesk.monitoring.feeds.settings import (
    FeedSettings,
    FolderSettings,
    OpcUaSettings,
    Tag,
    load_feed_settings,
    save_feed_settings,
)
from hqdesk.monitoring.settings import WatchSettings
from hqdesk.network.series import river_series
from hqdesk.review.store import stored_days
from hqdesk.review.workflow import review_day
from hqdesk.scheduling import library
from hqdesk.scheduling.starting import Pattern
from hqdesk.scheduling.workflow import start_schedule
from hqdesk.storage.backup import back_up
from hqdesk.storage.marks import Mark, store_marks, stored_marks
from hqdesk.storage.workspace import Workspace
from hqdesk.studies.runs import saved_runs
from hqdesk.typicality import notes as typicality_notes
from hqdesk.typicality.comparable import TypicalitySettings
from tests.chains import LAST, chain
from tests.studies.dam.sites import flows, write_flows

FORMAT_1 = Path(__file__).with_name("format_1.zip")
NOON = 1710244800  # 12 March 2024, UTC


def unpacked(folder, archive=FORMAT_1):
    with zipfile.ZipFile(archive) as packed:
        packed.extractall(folder, [name for name in packed.namelist() if name != "backup.json"])
    return folder


def price_file(folder, name, price, hours=6):
    rows = (f"2024-03-12T{hour + 1:02}:00Z,{price + hour}" for hour in range(hours))
    (folder / name).write_text("\n".join(["period_end,Spot", *rows]), encoding="utf-8")
    return folder / name


def make(folder, scratch):
    workspace = chain(folder, ["Ylä", "Ala <b>&"])
    hours = Timeline.of_days(LAST, LAST, workspace.cascade.zone).part(-29 * 24, 24)
    wave, series = np.sin(np.arange(hours.steps + 1) * np.pi / 12), {}
    for row, forebay_m in enumerate((21, 11)):  # long enough for the calibration's shares
        flow, tailwater_m = 120 + 20 * wave[1:], forebay_m - 9.5 + 0.1 * wave
        series[f"P{row}.turbine_flow"] = Samples.means(hours, flow)
        series[f"P{row}.spill"] = Samples.means(hours, np.full(hours.steps, 10.0 * row))
        series[f"P{row}.power"] = Samples.means(hours, flow * (9.5 + 0.2 * wave[1:]) * 0.0088)
        series[f"P{row}.forebay"] = Samples.readings(hours.edges, forebay_m + 0.3 * wave)
        series[f"P{row}.tailwater"] = Samples.readings(hours.edges, tailwater_m)
    known = river_series(workspace.cascade)
    workspace.history.write(series, {name: known[name].unit for name in series})
    simulated = replace(workspace.cascade, name="Sample", simulated=True)
    save_description(workspace, simulated, read_description(workspace))
    workspace = Workspace.open(folder)
    spot = ReadOptions(map={"Spot": "price"}, unit={"Spot": "EUR/MWh"})
    import_files(workspace, [price_file(scratch, "first.csv", 40)], spot)
    import_files(workspace, [price_file(scratch, "second.csv", 70, 3)])
    store_marks(workspace.documents, [Mark("P0.forebay", NOON - 864000, NOON - 860400, "spike")])
    calibrate(workspace)
    review_day(workspace, LAST - timedelta(days=2))
    plan = start_schedule(workspace, Timeline(NOON, 3600, 12), Pattern.HOLD).plan
    for name, note in (("Night", "first"), ("Night", "second"), ("Gone", "")):
        plan = replace(plan, spill_m3s=plan.spill_m3s + 1)
        library.save_schedule(workspace, plan, name, note)
    library.remove_schedule(workspace, "Gone")
    library.keep_draft(workspace, "0123abcd", plan, "Unsaved")
    typicality_notes.save_settings(workspace, TypicalitySettings(one_in=50))
    typicality_notes.save_note(workspace, typicality_notes.Note(LAST, "P0", "Ice", True))
    watching.save_watch_settings(workspace, WatchSettings({"P0": (1.5, 6.0)}, True, 900.0))
    watching.add_to_alert_log(
        workspace,
        [
            LogEntry(NOON, "raised", "level_high", "P1", "The level is at its limit."),
            LogEntry(NOON + 60, "shelved", "level_high", "P1", "High level", NOON + 960),
        ],
    )
    watching.save_replay(workspace, (NOON, 60.0))
    server = OpcUaSettings("opc.tcp://localhost:4840", tags=(Tag("ns=2;i=7", "P0.forebay", "m"),))
    save_feed_settings(workspace, FeedSettings("none", FolderSettings("/exports", spot), server))
    ledger = Ledger(workspace.database, "/exports", (), NOON)
    ledger.add("a.csv", Imported(90, NOON, 90, "b", "v", NOON, False), ["P0.forebay"])
    week = "--from", "2024-03-01", "--to", "2024-03-04"
    keep = "--workspace", folder, "--save"
    hqdesk.run("basin", *keep, "day")
    hqdesk.run("basin", "--design", "III", *keep, "design")
    hqdesk.run("basin", folder, "--plant", "P1", "--min-flow", "120", *week, "--save", "record")
    quick = "--population", "10", "--generations", "2"
    hqdesk.run("dam", write_flows(scratch / "flows.csv", flows(730)), *quick, *keep, "dam")
    return workspace


def stored(workspace):
    """What the history and the documents hold, through the product's readers, as plain data."""
    calibration = current_calibration(workspace)
    feed = load_feed_settings(workspace)
    reviews = stored_days(workspace, LAST - timedelta(days=30), LAST, calibration.version)
    series = workspace.history.read(units := workspace.history.units(), 0, 1 << 33)
    found = {
        "river": [workspace.cascade.title, *(plant.name for plant in workspace.cascade.plants)],
        "series": {
            name: [units[name], len(one), _digest(one.times, one.spans_s, one.values)]
            for name, one in series.items()
        },
        "extents": workspace.history.extents(),
        "imports": [
            [one.label, one.changes.added, one.changes.changed] for one in imports(workspace)
        ],
        "columns": Memory.of(workspace).known,
        "marks": [vars(mark) for mark in stored_marks(workspace.documents)],
        "calibration": [calibration.first, calibration.last, calibration.version],
        "shares": len(model_shares(workspace, calibration)),
        "reviews": {
            str(day): [one.fields["saved_mwh"], one.fields["verdict"]]
            for day, one in reviews.items()
        },
        "schedules": [
            [one.name, one.number, one.note, _plan(library.open_schedule(workspace, one))]
            for one in library.saved_schedules(workspace)
        ],
        "typicality": typicality_notes.load_settings(workspace).one_in,
        "notes": [vars(note) for note in typicality_notes.load_notes(workspace).values()],
        "watch": vars(watching.load_watch_settings(workspace)),
        "alerts": [
            {key: value for key, value in vars(entry).items() if (key, value) != ("user", "")}
            for entry in watching.alert_log(workspace)
        ],
        "replay": watching.load_replay(workspace),
        "feed": [feed.folder.path, feed.folder.options.map, feed.opcua.url, feed.opcua.tags[0].node]
        if feed.opcua.tags
        else None,
        "runs": {
            study: [[run.name, run.summary] for run in saved_runs(workspace, study)]
            for study in ("basin", "dam")
        },
    }
    return json.loads(json.dumps(found, default=str))


def everything(workspace):
    """With the drafts, the folder feed's ledger and the studies' results."""
    found = stored(workspace)
    found["drafts"] = [
        [one.name, _plan(library.open_draft(workspace, one.key))]
        for one in library.drafts(workspace)
    ]
    ledger = Ledger(workspace.database, "/exports", ["a.csv"], time.time())
    found["feed files"] = {name: file.size for name, file in ledger.files.items()}
    opened = "--workspace", workspace.folder, "--open"
    found["results"] = {
        name: hqdesk.run("basin", *opened, name) for name, _ in found["runs"]["basin"]
    } | {"dam": hqdesk.run("dam", workspace.folder, "--open", "dam")["sizing"]}
    return found


def _plan(opened):
    plan = opened[1]
    return [plan.timeline.start, plan.timeline.steps, _digest(plan.unit_flow_m3s, plan.spill_m3s)]


def _digest(*arrays):
    return hashlib.sha256(np.concatenate([np.ravel(a) for a in arrays], dtype="<f8")).hexdigest()[
        :12
    ]


if __name__ == "__main__":
    target = Path(sys.argv[1])
    with tempfile.TemporaryDirectory() as place:
        made = make(Path(place, "sample"), Path(place))
        back_up(made.folder, target)
        held = json.dumps(everything(made), ensure_ascii=False, separators=(",", ":"))
        target.with_suffix(".json").write_text(f"{held}\n", encoding="utf-8")
