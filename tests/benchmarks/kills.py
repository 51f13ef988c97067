"""Kills a process 200 times in the middle of its work, and checks the workspace each time.

Run `python -m tests.benchmarks.kills [SEED]`. It needs `fork`. Any loss ends it with a traceback.
Then come 40 more kills, during backup and restore.
"""

import os
import random
import sys
import tempfile
from pathlib import Path

from tests.faults.killing import KINDS, Trial

EACH = 40


def main(seed):
    chance, kinds = random.Random(seed), (*KINDS, "restore")
    order = [*chance.sample(KINDS * EACH, len(KINDS) * EACH), *["restore"] * EACH]
    with tempfile.TemporaryDirectory() as place:
        trial = Trial(Path(place), kinds)
        landed = [(kind, *trial.kill(kind, chance)) for kind in order]
    print("job          kills at work  in a transaction  file half written  jobs stored")
    for kind in kinds:
        _, writing, torn = zip(*(each for each in landed if each[0] == kind), strict=True)
        done = trial.done[kind] if kind in KINDS else "-"
        print(f"{kind:12} {len(torn):13} {sum(writing):17} {sum(torn):18} {done:>12}")
    print(f"It opened whole after all {len(order)}. {sum(os.times()[:4]):.0f} s of CPU.")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1)
