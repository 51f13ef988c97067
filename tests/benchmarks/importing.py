"""Prints how fast measurements import, and in how much memory.

Run `python -m tests.benchmarks.importing [dams] [decade] [wide]`; by default all three.

- `dams`: the nine Columbia dams, from `HQDESK_REAL_DATA` or else `../shared/data`, beside pandas.
  An import also reads the stamps, converts units and stores the result, so pandas is timed both
  bare and with the stamps parsed. Each time is the best of three runs.
- `decade`: 16 made-up plants with six series each at 15 minutes, in a file a plant, for one year
  and for ten. Then the time to open each workspace and read its last day.
- `wide`: the same, in one file of 97 columns.

Times are of the processor, which other programs disturb less than the clock beside them.
"""

import multiprocessing
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from hqdesk.core.timeline import DAY
from hqdesk.data.importing import import_files
from hqdesk.formats.plant_table import read_plant_table
from hqdesk.network.cascade import Cascade
from hqdesk.network.plant import Plant
from hqdesk.network.reservoir import Reservoir
from hqdesk.network.series import PLANT_QUANTITIES
from hqdesk.network.unit import Unit
from hqdesk.storage.folder import HISTORY_FILE
from hqdesk.storage.workspace import Workspace

PLANTS = [f"P{number:02}" for number in range(16)]


def timed(work: Callable[[], object], runs: int = 3) -> tuple[float, float]:
    """The least seconds of the processor, and of the clock."""
    times = []
    for _ in range(runs):
        start = time.process_time(), time.perf_counter()
        work()
        times.append((time.process_time() - start[0], time.perf_counter() - start[1]))
    return min(cpu for cpu, _ in times), min(clock for _, clock in times)


def dams() -> None:
    import pandas as pd

    from tests.benchmarks.records import columbia_folder

    source = columbia_folder()
    files = sorted(source.glob("hourly/*.csv"))
    cascade = read_plant_table(
        source / "plants.csv", name="Columbia", timezone="America/Los_Angeles"
    )

    def import_all() -> None:
        with tempfile.TemporaryDirectory() as folder:
            import_files(Workspace.create(folder, cascade), files)

    def read_with_stamps() -> None:
        for file in files:
            pd.to_datetime(pd.read_csv(file).iloc[:, 0], utc=True, format="ISO8601")

    own_s, clock_s = timed(import_all)
    megabytes = sum(file.stat().st_size for file in files) / 1e6
    print(f"{len(files)} dams, {megabytes:.1f} MB: {own_s:.2f} s ({clock_s:.2f} s by the clock)")
    for name, (peer_s, _) in (
        ("pandas.read_csv", timed(lambda: [pd.read_csv(file) for file in files])),
        ("pandas.read_csv and to_datetime", timed(read_with_stamps)),
    ):
        print(f"  {own_s / peer_s:.1f} times {name} ({peer_s:.2f} s)")


def write_files(folder: Path, years: int, plants_in_file: int) -> list[Path]:
    """Random values of five digits, which neither repeat much nor compress well."""
    random = np.random.default_rng(0)
    texts = np.array([f",{value / 100:.2f}" for value in range(10_000, 100_000)], "S7")
    ends = np.datetime64("2011-01-01T00:15") + 15 * np.arange(years * 365 * 96)
    stamps = np.char.add(ends.astype("S16"), b"Z")
    paths = []
    for first in range(0, len(PLANTS), plants_in_file):
        names = [
            f"{plant}.{name} [{quantity.unit}]"
            for plant in PLANTS[first : first + plants_in_file]
            for name, quantity in PLANT_QUANTITIES.items()
        ]
        paths.append(folder / f"{first}.csv")
        with paths[-1].open("wb") as file:
            file.write(",".join(["period_end", *names]).encode() + b"\n")
            for part in np.array_split(stamps, 10 * years):
                cells = random.choice(texts, (len(part), len(names))).view(f"S{7 * len(names)}")
                file.write(b"\n".join(np.char.add(part, cells[:, 0]).tolist()) + b"\n")
    return paths


def import_alone(folder: Path, files: list[Path]) -> tuple[float, float, float]:
    """In a process of its own, whose peak of memory in MB is the third figure."""
    pool, units = Reservoir(100, 103, 5), (Unit("G1", 200, 30),)
    below = [*PLANTS[1:], None]
    plants = tuple(Plant(a, pool, units, flows_to=b) for a, b in zip(PLANTS, below, strict=True))
    workspace = Workspace.create(folder, Cascade("Decade", "Europe/Oslo", plants))
    times = timed(lambda: import_files(workspace, files), 1)
    if sys.platform == "win32":
        return *times, float("nan")
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return *times, peak * (1 if sys.platform == "darwin" else 1024) / 1e6


def open_only(folder: Path) -> None:
    Workspace.open(folder).measured_span()


def open_and_read(folder: Path) -> None:
    workspace = Workspace.open(folder)
    _, end = workspace.measured_span() or (0, 0)
    workspace.history.read(workspace.history.units(), end - DAY, end)


def decade(plants_in_file: int) -> None:
    figures = []
    for years in (1, 10):
        with tempfile.TemporaryDirectory() as scratch:
            files, river = write_files(Path(scratch), years, plants_in_file), Path(scratch, "river")
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                import_s, clock_s, peak = pool.apply(import_alone, (river, files))
            open_s, _ = timed(partial(open_only, river), 50)
            day_s, _ = timed(partial(open_and_read, river), 10)
            print(
                f"{years} years in {len(files)} files, "
                f"{sum(file.stat().st_size for file in files) / 1e6:.0f} MB: {import_s:.1f} s "
                f"({clock_s:.1f} s by the clock), peak {peak:.0f} MB, stored in "
                f"{(river / HISTORY_FILE).stat().st_size / 1e6:.0f} MB, opens in "
                f"{1000 * open_s:.1f} ms, with the last day read {1000 * day_s:.1f} ms"
            )
            figures.append((import_s, open_s))
    import_ratio, open_ratio = np.divide(figures[1], figures[0])
    print(f"  ten years to one: {import_ratio:.1f} times to import, {open_ratio:.2f} times to open")


def main() -> None:
    parts = {"dams": dams, "decade": lambda: decade(1), "wide": lambda: decade(len(PLANTS))}
    for name in sys.argv[1:] or parts:
        parts[name]()


if __name__ == "__main__":
    main()
