"""Prints the time to import the nine Columbia dams, as a ratio to `pandas.read_csv`.

Run `python -m tests.benchmarks.importing`. The records are at `HQDESK_REAL_DATA`, or else at
`../shared/data`. An import also reads the stamps, converts units and stores the result, so pandas
is timed both bare and with the stamps parsed. Each time is the best of three runs.
"""

import tempfile
import time
from collections.abc import Callable

import pandas as pd

from hqdesk.formats.plant_table import read_plant_table
from hqdesk.tasks.importing import import_files
from hqdesk.workspace import Workspace
from tests.benchmarks.records import columbia_folder


def best_s(work: Callable[[], object]) -> float:
    times = []
    for _ in range(3):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def main() -> None:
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

    own_s = best_s(import_all)
    megabytes = sum(file.stat().st_size for file in files) / 1e6
    print(f"import of {len(files)} files, {megabytes:.1f} MB: {own_s:.2f} s")
    for name, peer_s in (
        ("pandas.read_csv", best_s(lambda: [pd.read_csv(file) for file in files])),
        ("pandas.read_csv and to_datetime", best_s(read_with_stamps)),
    ):
        print(f"{own_s / peer_s:.1f} times {name} ({peer_s:.2f} s)")


if __name__ == "__main__":
    main()
