"""The workspaces that benchmarks run on."""

import os
import sys
from datetime import UTC, date, datetime
from pathlib import Path

import hqdesk
from hqdesk.calibration.workflow import calibrate
from hqdesk.demo.workflow import open_demo
from hqdesk.storage.workspace import Workspace

DEMO_NOW = datetime(2026, 1, 2, 12, tzinfo=UTC).timestamp()


def columbia_folder():
    data = Path(os.environ.get("HQDESK_REAL_DATA") or Path(__file__).parents[3] / "shared/data")
    if not (data / "columbia").is_dir():
        sys.exit(f"The public records are not at {data}; set HQDESK_REAL_DATA.")
    return data / "columbia"


def columbia(folder):
    """The nine dams, calibrated on 2013 and 2014."""
    source = columbia_folder()
    hqdesk.run(
        "init", folder, "--plants", source / "plants.csv", "--timezone", "America/Los_Angeles"
    )
    hqdesk.run("import", folder, *sorted(source.glob("hourly/*.csv")))
    workspace = Workspace.open(folder)
    calibrate(workspace, date(2013, 1, 1), date(2014, 12, 31))
    return workspace


def demo(folder):
    """Three simulated years that end just after 2025."""
    return open_demo(folder, now=DEMO_NOW)
