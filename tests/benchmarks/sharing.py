"""Prints how long a reader and a feed wait while a command imports, backs up or restores.

Run `python -m tests.benchmarks.sharing`. The workspace is the demo's three years. The baseline
of backup and restore is zipping the folder with Python's `shutil`.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import hqdesk
from hqdesk.storage.workspace import Workspace
from tests.benchmarks import records


def longest_s(job, process):
    longest = 0.0
    while process.poll() is None:
        began = time.perf_counter()
        job()
        longest = max(longest, time.perf_counter() - began)
        time.sleep(0.05)
    return longest


def beside(folder, *words):
    wall, desk = Workspace.open(folder, read_only=True), Workspace.open(folder)
    jobs = wall.history.extents, lambda: desk.documents.add("alerts", "", "[]")
    began, before = time.perf_counter(), sum(os.times()[2:4])
    command = [sys.executable, "-m", "hqdesk", *map(str, words)]
    with (
        subprocess.Popen(command, stdout=subprocess.DEVNULL) as process,
        ThreadPoolExecutor() as pool,
    ):
        read_s, write_s = pool.map(longest_s, jobs, [process] * 2)
    assert process.returncode == 0
    took_s, cpu_s = time.perf_counter() - began, sum(os.times()[2:4]) - before
    print(
        f"{words[0]}: {took_s:.1f} s, {cpu_s:.1f} s of CPU; "
        f"longest read {read_s:.2f} s, longest write {write_s:.2f} s"
    )


def main():
    with tempfile.TemporaryDirectory() as name:
        place = Path(name)
        demo = records.demo(place / "demo")
        hqdesk.run("export", demo.folder, "--output", place / "all.csv")
        empty = Workspace.create(place / "empty", demo.cascade)
        beside(empty.folder, "import", empty.folder, place / "all.csv")
        beside(demo.folder, "backup", demo.folder, place / "backup.zip")
        began = time.process_time()
        shutil.make_archive(str(place / "plain"), "zip", demo.folder)
        sizes = (path.stat().st_size / 1e6 for path in (demo.database.path, place / "backup.zip"))
        print(f"zipping: {time.process_time() - began:.1f} s of CPU")
        print("history {:.1f} MB, backup {:.1f} MB".format(*sizes))
        beside(demo.folder, "restore", demo.folder, place / "backup.zip")


if __name__ == "__main__":
    main()
