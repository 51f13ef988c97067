"""Damages a workspace's history at random 500 times, reads all of it, and restores it.

Run `python -m tests.benchmarks.damage [SEED]`. Any failure but a plain message is counted a fault.
"""

import random
import sys
import tempfile
import time
import traceback
from collections import Counter
from pathlib import Path

from hqdesk.storage.workspace import Workspace
from tests.faults.damaging import WAYS, outcome
from tests.faults.sample import stored, unpacked

EACH = 100


def main(seed):
    chance = random.Random(seed)
    with tempfile.TemporaryDirectory() as place:
        expected = stored(Workspace.open(unpacked(Path(place))))
    for way in WAYS:
        counts = Counter(dict.fromkeys(("told", "unharmed", "misread", "fault"), 0))
        for _ in range(EACH):
            with tempfile.TemporaryDirectory() as place:
                try:
                    counts[outcome(Path(place), way, chance, expected)] += 1
                except Exception:
                    traceback.print_exc(-3)
                    counts["fault"] += 1
        print(f"{way}: {', '.join(f'{n} {what}' for what, n in counts.items())}", flush=True)
    print(f"{time.process_time():.0f} s of CPU")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1)
