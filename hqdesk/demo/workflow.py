"""Make the demo workspace, and keep its history up to the present hour."""

import time
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path

from hqdesk.calibration.workflow import current_calibration
from hqdesk.core.errors import InputError
from hqdesk.core.progress import SILENT, Progress
from hqdesk.core.schema import stored
from hqdesk.core.timeline import HOUR, Timeline, day_start, local_time
from hqdesk.demo.layout import described_cascade
from hqdesk.demo.meters import PRICE_UNIT, measure
from hqdesk.demo.truth import generate_truth
from hqdesk.network.series import river_series
from hqdesk.storage.documents import DocumentType
from hqdesk.storage.folder import CASCADE_FILE
from hqdesk.storage.workspace import Workspace

_SEED = 2016
_DAYS = 3 * 365 + 1


@stored("seed start")
@dataclass(frozen=True)
class DemoOrigin:
    """All that it takes to generate a demo workspace's history again."""

    seed: int
    start: int

    def until(self, now: float) -> Timeline:
        return Timeline(self.start, HOUR, int(now - self.start) // HOUR)


_ORIGIN = DocumentType[DemoOrigin]("demo", DemoOrigin)


def demo_origin(workspace: Workspace) -> DemoOrigin | None:
    return _ORIGIN.latest(workspace.documents)


def open_demo(
    folder: str | Path,
    progress: Progress = SILENT,
    *,
    seed: int = _SEED,
    days: int = _DAYS,
    now: float | None = None,
) -> Workspace:
    """Open the demo in `folder`, generating the history that it lacks up to `now`.

    `seed` and `days` apply when the workspace is first made.
    """
    now = time.time() if now is None else now
    if (Path(folder) / CASCADE_FILE).exists():
        workspace = Workspace.open(folder)
    else:
        workspace = Workspace.create(folder, described_cascade())
    cascade = workspace.cascade
    if not cascade.simulated:
        raise InputError(f"{folder} holds a real river's workspace; choose another folder")
    origin = demo_origin(workspace)
    if origin is None:
        if cascade != described_cascade() or workspace.history.units():
            return workspace  # somebody's own simulation
        first_day = local_time(now, cascade.zone).date() - timedelta(days=days)
        origin = DemoOrigin(seed, day_start(first_day, cascade.zone))
        _ORIGIN.add(workspace.documents, origin)

    timeline = origin.until(now)
    # Only this function writes the reserve, so it tells how far the generated history goes.
    done = workspace.history.extents().get("reserve", (0, origin.start))[1]
    if timeline.end > done:
        series = measure(generate_truth(origin.seed, timeline, progress.part(0, 0.4)), done)
        known = river_series(cascade)
        new = {name: samples for name, samples in series.items() if name in known}
        units = {name: known[name].unit for name in new} | {"price": PRICE_UNIT}
        workspace.history.write(new, units, progress.part(0.45, 0.65))
    current_calibration(workspace, progress.part(0.65, 1))
    return workspace
