"""Runs the window on a live feed for a simulated month, and measures what grows.

Run `python -m tests.benchmarks.month [--days N] [--every SECONDS] [--river small|demo]` on Linux;
it needs no display. OPC UA messages go through the feed's decoder and recorder to the history, the
watch and the pages. A page is opened every two hours, each morning's review is asked for, and
each day has a high level and a failed meter. The month crosses the end of summer time.

A real feed gives far more pictures than that month has. `--pictures N` instead sends N messages
2 s apart to the River page, and gives the bytes that each leaves behind.
"""

import argparse
import ctypes
import gc
import os
import sys
import tempfile
import time
from datetime import UTC, datetime
from itertools import cycle

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QApplication

from hqdesk.core.logs import log_file, start_logging
from hqdesk.core.timeline import DAY, HOUR
from hqdesk.demo.live import LiveDemo
from hqdesk.demo.workflow import demo_origin, open_demo
from tests.benchmarks.footprint import memory_mb
from tests.ui.endurance.clockwork import simulated
from tests.ui.endurance.rig import rigged
from tests.ui.endurance.river import meters, small_river
from ui.event_loop import create_application
from ui.heap import return_free_memory, share_one_heap

_START = datetime(2026, 10, 10, 6, tzinfo=UTC).timestamp()
_ROUND = 300
_TITLES = (
    "day",
    "MB",
    "blocks",
    "objects",
    "QObjects",
    "files",
    "refs",
    "store kB",
    "docs kB",
    "log B",
)


class Troubled:
    """The first plant stands too high for two hours a day, and the last one's meter fails."""

    def __call__(self, now):
        values, plants = self.meters(now), self.cascade.plants
        if 9 * HOUR <= now % DAY < 11 * HOUR:
            values[f"{plants[0].id}.forebay"] = plants[0].reservoir.max_level_m + 0.01
        if 15 * HOUR <= now % DAY < 16 * HOUR:
            values[f"{plants[-1].id}.forebay"] = float("nan")
        return values


class _Heap(ctypes.Structure):
    _fields_ = (("figures", ctypes.c_size_t * 10),)


def bytes_in_use():
    """By malloc, and by Python's small objects at their usual size."""
    gc.collect()
    (mallinfo := ctypes.CDLL(None).mallinfo2).restype = _Heap
    heap = mallinfo().figures
    return heap[4] + heap[7] + 64 * sys.getallocatedblocks()


def at_the_real_rate(rig, plant, pictures):
    for done in range(_ROUND, pictures + 1, _ROUND):
        before = bytes_in_use()
        for _ in range(_ROUND):
            plant.step(rig, 2)
        kept = (bytes_in_use() - before) / _ROUND
        print(f"up to picture {done}: {kept:.0f} bytes each; {time.process_time():.0f} s of CPU")


def figures(rig, day):
    return_free_memory()  # as the window does every few seconds
    database = rig.context.workspace.database
    with database.reading() as connection:
        (documents,) = connection.execute("SELECT sum(length(body)) FROM documents").fetchone()
    row = (
        day,
        memory_mb(),
        sys.getallocatedblocks(),
        len(gc.get_objects()) + gc.get_freeze_count(),
        len(rig.window.findChildren(QObject)) + len(QApplication.topLevelWidgets()),
        len(os.listdir("/proc/self/fd")),  # noqa: PTH208
        min(map(sys.getrefcount, (None, True, False))),  # a binding that loses these would crash
        database.path.stat().st_size / 1000,
        documents / 1000,
        log_file().stat().st_size,
    )
    print(*(f"{figure:9.0f}" for figure in row), f"{time.process_time():9.0f}", flush=True)
    return row


def live(rig, plant, days, every_s):
    context, rows, most_alerts = rig.context, [], 0
    pages = cycle([each for key in list(rig.window.rail.buttons)[1:] for each in (key, "river")])
    for day in range(1, days + 1):
        for seconds in range(0, DAY, every_s):
            plant.step(rig, every_s)
            alerts = context.watch.snapshot.live_alerts
            most_alerts = max(most_alerts, len(alerts))
            for alert in alerts:
                context.watch.session.acknowledge(alert.key)
            if seconds % (2 * HOUR) < every_s:
                context.show_page(key := next(pages))
                if key == "review":
                    context.set_day(context.workspace.yesterday())
                rig.settle()
        rows.append(figures(rig, day))
    return rows, most_alerts


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("--days", type=int, default=30)
    parser.add_argument("--every", type=int, default=1200, help="seconds between messages")
    parser.add_argument("--river", choices=("small", "demo"), default="small")
    parser.add_argument("--pictures", type=int, default=0)
    options = parser.parse_args()
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    share_one_heap()
    create_application()
    source = Troubled()
    with (
        tempfile.TemporaryDirectory() as folder,
        simulated(_START, source) as (_, plant),
        rigged(folder) as rig,
    ):
        start_logging()
        if options.river == "demo":
            origin = demo_origin(river := open_demo(rig.folder / "river"))
            readings = LiveDemo(origin.seed, origin.start).readings
            source.meters = lambda now: {name: each.value for name, each in readings(now).items()}
        else:
            river, source.meters = small_river(rig.folder / "river", 800), meters
        source.cascade = river.cascade
        rig.open(river.folder)
        if options.pictures:
            at_the_real_rate(rig, plant, options.pictures)
            sys.exit("\n\n".join(rig.faults.found) or 0)
        print(*(f"{title:>9}" for title in (*_TITLES, "CPU s")))
        rows, most_alerts = live(rig, plant, options.days, options.every)
        with river.database.reading() as connection:
            query = "SELECT kind, count(*), sum(length(body)) / 1000 FROM documents GROUP BY kind"
            print("documents, with their number and kB:", connection.execute(query).fetchall())
    print(*rig.faults.found, sep="\n\n")
    growth, most = (figure / rows[0][1] - 1 for figure in (rows[-1][1], max(r[1] for r in rows)))
    print(f"memory after the first day: {growth:+.1%} at the end, {most:+.1%} at most")
    print(f"at most {most_alerts} alerts at once; {len(rig.faults.found)} faults")
    sys.exit(bool(rig.faults.found) or most >= 0.1)


if __name__ == "__main__":
    main()
