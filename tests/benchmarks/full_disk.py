"""Runs each command that stores something on a disk with less and less room left.

Run `python -m tests.benchmarks.full_disk FOLDER`. FOLDER is on a file system of its own of at most
16 MB, which is filled for a while: for instance `mount -t tmpfs -o size=4m tmpfs FOLDER`.
"""

import shutil
import sys
import tempfile
import time
from collections import Counter
from contextlib import redirect_stderr
from io import StringIO
from pathlib import Path

import hqdesk
from hqdesk.core.progress import SILENT
from hqdesk.storage.backup import verify_history
from hqdesk.storage.workspace import Workspace
from tests.faults.hardships import files_of
from tests.faults.sample import FORMAT_1, price_file, stored, unpacked

ROOMS_KB = (0, 4, 8, 16, 24, 32, 48, 64, 96, 160, 240, 280, 600)


def commands(river, prices):
    yield "import", river, prices, "--map", "Spot=price", "--unit", "Spot=EUR/MWh"
    yield "undo", river
    yield "calibrate", river
    yield "basin", "--workspace", river, "--save", "new"
    yield "report", river, "--day", "2024-03-11"
    yield "backup", river, river.parent
    yield "restore", river, FORMAT_1


def attempt(place, words, room_kb):
    river = unpacked(place / "river")
    (place / "ballast").write_bytes(bytes(shutil.disk_usage(place).free - 1024 * room_kb))
    before = files_of(place)
    try:
        with redirect_stderr(StringIO()):
            hqdesk.run(*words)
    except hqdesk.InputError as error:
        assert "full" in str(error), error
        assert files_of(place) == before or words[0] == "report", error  # which stores its review
        result = "refused"
    else:
        result = "done"
    verify_history(Workspace.open(river).database, SILENT)
    assert stored(Workspace.open(river, read_only=True))["schedules"]
    return result


def main(disk):
    if shutil.disk_usage(disk).total > 16 << 20:
        sys.exit(f"{disk} is on a file system of over 16 MB, which this would fill.")
    with tempfile.TemporaryDirectory() as elsewhere:
        prices, place = price_file(Path(elsewhere), "prices.csv", 500), disk / "hqdesk-full-disk"
        for words in commands(place / "river", prices):
            counts = Counter()
            for room_kb in ROOMS_KB:
                place.mkdir()
                try:
                    counts[attempt(place, words, room_kb)] += 1
                finally:
                    shutil.rmtree(place)
            print(f"{words[0]}: {counts['refused']} refused, {counts['done']} done", flush=True)
    print(f"The workspace was whole each time. {time.process_time():.0f} s of CPU.")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
