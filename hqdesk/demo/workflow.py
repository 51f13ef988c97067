"""Make the demo workspace, and keep its history up to the present hour."""

import shutil
import time
from dataclasses import dataclass, replace
from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from hqdesk.calibration.workflow import current_calibration
from hqdesk.core.errors import InputError
from hqdesk.core.files import replace_text, told_plainly
from hqdesk.core.progress import SILENT, Progress
from hqdesk.core.schema import stored
from hqdesk.core.timeline import HOUR, Timeline, day_start, local_time
from hqdesk.demo.layout import described_cascade
from hqdesk.demo.meters import PRICE_UNIT, measure
from hqdesk.demo.truth import generate_truth
from hqdesk.network.file import cascade_text
from hqdesk.network.series import river_series
from hqdesk.storage.documents import DocumentType
from hqdesk.storage.folder import CASCADE_FILE
from hqdesk.storage.workspace import PRACTICE, Workspace

_SEED = 2016
_DAYS = 3 * 365 + 1
_PRACTICE_DAYS = 120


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
    if workspace.practice_clock is not None:
        return workspace  # its own feed makes its history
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


def new_practice(
    folder: str | Path, progress: Progress = SILENT, *, now: float | None = None
) -> Workspace:
    """A short demo that has its own clock, and whose feed obeys the plan in force.

    An earlier practice in that folder is replaced. Any other workspace there is refused.
    """
    folder = Path(folder)
    if (folder / CASCADE_FILE).exists():
        if Workspace.open(folder).practice_clock is None:
            raise InputError(f"{folder} holds another workspace; choose another folder")
        with told_plainly(folder):
            shutil.rmtree(folder)
    with told_plainly(folder):
        folder.parent.mkdir(parents=True, exist_ok=True)
    with told_plainly(folder), TemporaryDirectory(dir=folder.parent) as scratch:
        draft = Path(scratch, folder.name)
        made = open_demo(draft, progress, days=_PRACTICE_DAYS, now=now)
        cascade = replace(made.cascade, name=f"PRACTICE on the {made.cascade.name}")
        replace_text(draft / CASCADE_FILE, cascade_text(cascade))
        made.documents.add(PRACTICE, "", "{}")
        draft.rename(folder)
    return Workspace.open(folder)
