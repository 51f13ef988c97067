"""Every reader of files, each with sound files of its own for the fuzzer to damage."""

import io
import json
import re
from dataclasses import asdict
from datetime import datetime, timedelta
from pathlib import Path
from types import SimpleNamespace

import openpyxl

from hqdesk.core.timeline import HOUR, Timeline
from hqdesk.data import daily_record
from hqdesk.data.importing import inspect_file, read_series
from hqdesk.formats.options import NO_OPTIONS, ReadOptions
from hqdesk.formats.plant_table import read_plant_table
from hqdesk.monitoring.feeds.settings import FeedSettings, OpcUaSettings, Tag, load_feed_settings
from hqdesk.network.file import cascade_fields, cascade_text, checked_fields
from hqdesk.network.plant import Delay
from hqdesk.network.series import river_series
from hqdesk.scheduling import library as schedule_library
from hqdesk.scheduling.files.workflow import export_schedule, read_river_series, read_schedule
from hqdesk.scheduling.starting import Pattern
from hqdesk.scheduling.workflow import start_schedule
from hqdesk.season import record as season_record
from hqdesk.season.backup_record import demand_of_file
from hqdesk.simulation.limits import Limits
from hqdesk.simulation.model import Curve, PlantModel, PowerModel, TailwaterModel
from hqdesk.simulation.river import RiverModel
from hqdesk.storage.folder import CASCADE_FILE
from hqdesk.storage.workspace import Workspace
from hqdesk.studies.basin import source as basin_record
from hqdesk.trading.question import SellRequest
from hqdesk.trading.workflow import EXAMPLE, pose
from tests.cli.strangers import START, Stranger, catchment_rows

DOCS = Path(__file__).parents[2] / "docs"
NOON = Timeline(int(START.timestamp()) + 60 * HOUR, HOUR, 4)
MODEL = PlantModel(Delay(), TailwaterModel(Curve((0.0,), (0.0,))), PowerModel(20.0))
PI_XML = """<?xml version="1.0" encoding="UTF-8"?>
<TimeSeries xmlns="http://www.wldelft.nl/fews/PI"><timeZone>1.0</timeZone>
<series><header><type>mean</type>
<locationId>UP</locationId><parameterId>outflow</parameterId>
<timeStep unit="second" multiplier="3600"/>
<startDate date="2024-02-26" time="13:00:00"/>
<missVal>-9.0</missVal><units>m3/s</units></header>
<event date="2024-02-26" time="13:00:00" value="12.5" flag="0"/>
<event date="2024-02-26" time="14:00:00" value="-9.0" flag="9"/>
<event date="2024-02-26" time="15:00:00" value="14" flag="3"/>
</series>
<series><header><type>instantaneous</type>
<locationId>UP</locationId><parameterId>forebay</parameterId>
<ensembleMemberIndex>1</ensembleMemberIndex>
<timeStep unit="nonequidistant"/><units>m</units></header>
<event date="2024-02-26" time="13:10:00" value="50.1"/>
<event date="2024-02-26" time="17:00:00" value="50.2"/>
</series></TimeSeries>"""


def table(header, row, count=6, start=datetime(2024, 2, 26, 11), hours=1):  # noqa: DTZ001
    """In `row`, `t` is the start, `u` the end, and `v` a value."""
    times = [start + timedelta(hours=hours * n) for n in range(count + 1)]
    rows = (row.format(t=times[n], u=times[n + 1], v=50 + n % 7) for n in range(count))
    return "\n".join([header, *rows, ""])


def workbook(text):
    book = openpyxl.Workbook()
    header, *rows = (line.split(",") for line in text.splitlines())
    book.active.append(header)
    for stamp, *values in rows:
        book.active.append([datetime.fromisoformat(stamp), *map(float, values)])
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def examples(page, kind):
    return re.findall(rf"```{kind}\n(.*?)```", (DOCS / page).read_text("utf-8"), re.DOTALL)


AUTUMN = datetime(2024, 10, 27)  # noqa: DTZ001
WIDE = table("hour_ending,UP.outflow [m3/s],UP.forebay [ft]", "{t},{v},164.5")
DAYS = "\n".join(map(",".join, [["date,rain [mm],temp [degC],flow [m3/s]"], *catchment_rows(9)]))
HOURS = table("period_start,outflow [m3/s],demand [MW]", "{t}+01:00,{v},{v}.5", 50)
DATAQUERY = table(
    "Date Time,UP.Elev-Forebay.Inst.1Hour.0.REV [ft],UP.Flow-Out.Ave.1Hour.1Hour.REV [kcfs]",
    "{t:%d-%b-%Y %H:%M},164.500,{v}.25",
)
TABLES = [
    *examples("file-formats.md", "csv")[:2],
    table("Log (UTC+01:00)\nDate;Time;UP outflow\n;;m³/s", "{t:%d.%m.%Y;%H:%M};1.2{v},5"),
    table("start\tend\tUP.power (MWh)", "{t:%m/%d/%Y %I:%M %p}\t{u:%m/%d/%Y %I:%M %p}\t{v}"),
    table("time,tag,value,unit,quality", "{t}Z,UP.spill,{v},cfs,Good", 5, AUTUMN, 0.25),
    table("year,month,day,hour,UP.spill_cfs", "{t:%Y,%m,%d},{u.hour},{v}", 6, AUTUMN),
    table("year,week,rain [mm]", "{t:%G,%V},{v}", hours=168),
    table(
        "UP.power [MW]\ndate," + ",".join(f"H{hour + 1}" for hour in range(24)),
        "{t:%Y%m%d}" + ",{v}" * 24,
        3,
        hours=24,
    ),
    "time,UP.forebay [m]\n45348.5,50\n45348.75,50.1\n45349,50.2\n",
    "time,UP.outflow [m3/s]\n1708945200,5\n1708945900,6\n1708948800,7\n1708999999,7\n",
]
PRICES = [
    table(
        '"MTU (CET/CEST)","Day-ahead Price [EUR/MWh]","Currency"',
        '"{t:%d.%m.%Y %H:%M} - {u:%d.%m.%Y %H:%M}","{v}.5","EUR"',
    ),
    table("Elspot Prices in EUR/MWh,,\nDate,Hours,price", "{t:%d-%m-%Y,%H} - {u:%H},{v}"),
]


def readers(folder):
    """By name: a function that reads a path, the file's name, and sound contents."""
    workspace = Workspace.open(Stranger(("UP", "LOW"), days=4).make(folder))
    begun = start_schedule(workspace, NOON, Pattern.HOLD)
    for name in ("plan.csv", "plan.xlsx"):
        export_schedule(workspace, begun.river, begun.plan, folder / name)
    schedule_library.keep_draft(workspace, "sound", begun.plan, "Monday")
    feed = FeedSettings("opcua", opcua=OpcUaSettings(tags=(Tag("i=1", "UP.spill"),)))

    def measurements(path):
        inspect_file(path)
        return read_series(workspace, path, ReadOptions(stamps="end"))

    def plants(path):
        cascade = read_plant_table(path, name="River", timezone="UTC")
        checked = checked_fields(cascade_fields(cascade))
        assert checked == cascade, "`init` would write a file that does not open"

    def description(path):
        cascade = Workspace.open(path.parent).cascade
        river = RiverModel.of(cascade, dict.fromkeys(cascade.ids, MODEL), HOUR)
        return cascade_text(cascade), river_series(cascade), Limits.of(river, NOON), river.turbines

    def draft(_path):
        listed = [each.name.strip() for each in schedule_library.drafts(workspace)]
        river, plan = schedule_library.open_draft(workspace, "damaged")
        return listed, plan.simulate(river)

    def feed_settings(path):
        document = SimpleNamespace(body=path.read_bytes().decode(errors="replace"))
        documents = SimpleNamespace(latest=lambda *_: document)
        return load_feed_settings(SimpleNamespace(documents=documents))

    def schedule(path):
        read = read_schedule(workspace, path)
        return read.plan.simulate(read.river)

    def sale(path):
        return pose(path, SellRequest(cases=10), NO_OPTIONS)

    plans = [(folder / name).read_bytes() for name in ("plan.csv", "plan.xlsx")]
    plans.append(table("period_start,UP [MW],LOW.flow [m3/s],UP.locked", "{t},9,{v},0", 3))
    market = table(
        "date,inflow [cfs],price [EUR/MWh],demand [MW]", "{t:%Y-%m-%d},{v},3,0", hours=24
    )
    weeks = table("year,week,inflow [MW]", "{t:%G,%V},{v}", hours=168)
    found = {
        "table": (measurements, "a.csv", TABLES),
        "workbook": (measurements, "a.xlsx", [workbook(WIDE)]),
        "pi-xml": (measurements, "a.xml", [PI_XML]),
        "dataquery": (measurements, "a.csv", [DATAQUERY]),
        "prices": (lambda path: read_river_series(workspace, path, NOON), "a.csv", PRICES),
        "plants": (plants, "a.csv", [examples("file-formats.md", "csv")[2]]),
        "schedule": (schedule, "a.csv", plans),
        "daily": (daily_record.record_of_file, "a.csv", [DAYS, HOURS]),
        "season": (lambda path: season_record.record_of_file(path).times, "a.csv", [DAYS, weeks]),
        "backup-rule": (lambda path: demand_of_file(path).times, "a.csv", [HOURS]),
        "basin": (basin_record.file_record, "a.csv", [HOURS]),
        "sell-table": (sale, "a.csv", [market]),
        "sell-case": (sale, "a.toml", [EXAMPLE.read_bytes()]),
        "cascade": (description, CASCADE_FILE, examples("cascade-file.md", "toml")[:1]),
        "draft": (
            draft,
            "river/drafts/damaged.json",
            [(workspace.folder / "drafts/sound.json").read_bytes()],
        ),
        "feed": (feed_settings, "a.json", [json.dumps({"format": 1} | asdict(feed))]),
    }
    return {
        name: (read, folder / file, [s.encode() if isinstance(s, str) else s for s in samples])
        for name, (read, file, samples) in found.items()
    }
