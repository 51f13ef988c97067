"""Runs every command on rivers and files unlike the demo. Each must answer or refuse in one line.

python -m tests.benchmarks.strangers [-v] [NAME...]
"""

import os
import sys
import tempfile
import time
import warnings
from collections import Counter
from datetime import UTC, datetime
from pathlib import Path

import hqdesk.cli
from tests.cli.strangers import Stranger, answer, catchment_rows, write_rows

RIVERS = {
    "one-plant": Stranger(("A",), price_unit="CHF/MWh"),
    "quarters": Stranger(minutes=15, zone="Asia/Kathmandu", lacking=("tailwater",)),
    "standing": Stranger(("A", "B", "C"), still=("B",), zone="America/St_Johns"),
    "all-standing": Stranger(("A",), still=("A",)),
    "dry": Stranger(flow_m3s=0, price_unit="EUR/MWh"),
    "steady": Stranger(swing=0, minutes=30),
    "flood": Stranger(flow_m3s=900, swing=0.05),
    "gaps": Stranger(gaps=0.3, price_unit="EUR/MWh"),
    "flow-only": Stranger(lacking=("turbine_flow", "spill", "power", "forebay", "tailwater")),
    "no-levels": Stranger(lacking=("forebay", "tailwater")),
    "no-power": Stranger(lacking=("power", "outflow")),
    "no-flows": Stranger(lacking=("outflow", "turbine_flow", "spill")),
    "spikes": Stranger(days=70, spike="9e14", price_unit="EUR/MWh"),
    "dips": Stranger(days=70, spike="-32768", price_unit="EUR/MWh"),
    "two-days": Stranger(days=2),
    "half-hour-shift": Stranger(
        ("A",), zone="Australia/Lord_Howe", days=18, start=datetime(2024, 3, 23, tzinfo=UTC)
    ),
    "long": Stranger(("A",), days=800, lacking=("tailwater",), zone="Pacific/Auckland"),
}
CATCHMENTS = {
    "german": ("Datum;Niederschlag [mm];Temperatur [°C];Abfluss [m³/s]", 1200, "%d.%m.%Y", 0.05),
    "usgs": ("Date;PRCP (in);TAVG (degF);Discharge (cfs)", 1500, "%m/%d/%Y", 0.2),
    "bare": ("date;P;T;Q", 900, "%Y%m%d"),
    "no-weather": ("day;x;y;streamflow_m3s", 800, "%d %b %Y"),
    "ephemeral": ("date;rain_mm;temp_c;flow_m3s", 1200, "%Y-%m-%d", 0.0, -14.0),
    "never-flows": ("date;rain_mm;temp_c;flow_m3s", 1200, "%Y-%m-%d", 0.0, -999.0),
    "mostly-gaps": ("date;rain_mm;temp_c;flow_m3s", 1200, "%Y-%m-%d", 0.6),
    "huge": ("date;rain_mm;temp_c;flow_m3s", 800, "%Y-%m-%d", 0.0, 2.0, "9e14"),
    "negative": ("date;rain_mm;temp_c;flow_m3s", 800, "%Y-%m-%d", 0.0, 2.0, "-32768"),
    "forty-days": ("date;rain_mm;temp_c;flow_m3s", 40),
    "one-day": ("date;rain_mm;temp_c;flow_m3s", 1),
}
SMALL_SEARCH = "--population", 10, "--generations", 2


def river_commands(stranger, folder):
    river, day, plant = stranger.make(folder), stranger.day(), stranger.ids[-1]
    days, plan = ("--from", stranger.day(4), "--to", day), folder / "plan.csv"
    yield from ([name, river] for name in ("check", "calibrate", "validate", "review", "buffer"))
    for name in ("validate", "buffer", "hydropeaking", "typicality"):
        yield [name, river, *days]
    yield ["typicality", river, *days, "--series", f"{plant}.power"]
    yield ["export", river, *days, "--output", folder / "out.xml"]
    yield ["review", river, "--day", day, *["--alternatives"] * (len(stranger.ids) == 1)]
    yield ["review", river, "--day", stranger.day(999), "--hours", 30]
    yield ["review", river, "--day", stranger.day(0), "--hours", 1]
    yield ["reviews", river, *days, "--workers", 1]
    yield ["report", river, "--day", day, "--folder", folder]
    yield ["schedule", river, "--out", folder / "now.xlsx"]
    yield ["schedule", river, "--out", plan, "--start", f"{day}T00:00"]
    yield ["simulate", river, plan, "--shift-sheet", folder / "sheet.html"]
    yield from (["optimize", river, plan, "--aim", aim] for aim in ("water", "revenue"))
    yield ["forecast", river]
    yield ["forecast", river, "--plant", plant, "--evaluate", "--model", "default"]
    yield ["season", river, "--storage-steps", 10]
    yield from ([name, river] for name in ("backup-rule", "sell-or-hold"))
    yield ["basin", river, "--plant", plant]
    yield ["dam", river, "--plant", plant, *SMALL_SEARCH]
    yield ["undo", river]
    for name in ("check", "calibrate", "validate", "review", "reviews", "report", "hydropeaking"):
        yield [name, river]
    for name in ("buffer", "typicality", "forecast", "season", "backup-rule", "sell-or-hold"):
        yield [name, river]


def file_commands(catchment, folder):
    header, *shape = catchment
    path = write_rows(folder / "days.csv", [header.split(";"), *catchment_rows(*shape)], ";")
    yield from ([name, path] for name in ("inspect", "forecast", "sell-or-hold", "basin"))
    yield ["backup-rule", path]
    yield ["forecast", path, "--evaluate", "--model", "default"]
    yield ["season", path, "--storage-steps", 10]
    yield ["dam", path, *SMALL_SEARCH]


def outcome(words):
    """The summary is made along with the JSON, so one run tries both."""
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", RuntimeWarning)
            found = answer(*words)
    except AssertionError as fault:
        return "FAULT", str(fault).strip()
    if caught:
        return "FAULT", f"{caught[0].filename}:{caught[0].lineno}: {caught[0].message}"
    return ("refused", found) if isinstance(found, str) else ("answered", "")


def main(words):
    counts, wanted = Counter(), {*words} - {"-v"}
    with tempfile.TemporaryDirectory() as scratch:
        os.environ.setdefault("HQDESK_HOME", scratch)
        hqdesk.cli.use_one_thread()
        for name, case in (RIVERS | CATCHMENTS).items():
            if wanted and name not in wanted:
                continue
            (folder := Path(scratch, name)).mkdir()
            for command in (river_commands if name in RIVERS else file_commands)(case, folder):
                began = time.process_time()
                kind, text = outcome(command)
                counts[kind] += 1
                took = time.process_time() - began
                if kind == "FAULT" or ("-v" in words and (text or took > 3)):
                    line = f"{name}: {' '.join(map(str, command))}: {kind}, {took:.1f} s: {text}"
                    print(line.replace(f"{folder}{os.sep}", ""), flush=True)
    print(f"{dict(counts)} in {time.process_time():.0f} s of CPU")
    return bool(counts["FAULT"])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
