"""Feeds each reader damaged files. Anything but a result or an `InputError` is a fault.

So are a numerical warning, 3 s of CPU, and on Linux 1 GB more memory.
Run `python -m tests.benchmarks.fuzzing [--seconds N] [--seed N] [--keep FOLDER] [READER...]`.
"""

import argparse
import random
import signal
import sys
import tempfile
import time
import traceback
import warnings
from collections import Counter
from pathlib import Path

from hqdesk.core.errors import InputError
from tests.formats.mutations import mutated
from tests.formats.readers import readers

MOST_CPU_S = 3
MOST_BYTES = 10**9


class TooSlow(BaseException):
    pass


def stop_slow_attempts():
    def stop(*_):
        raise TooSlow

    signal.signal(signal.SIGPROF, stop)


def attempt(read, path):
    """Read, refused, or a fault with the product's line that it came from."""
    signal.setitimer(signal.ITIMER_PROF, MOST_CPU_S)
    try:
        with warnings.catch_warnings(action="error"):
            warnings.simplefilter("ignore", ResourceWarning)
            read(path)
    except InputError:
        return "refused", ""
    except (Exception, TooSlow) as fault:
        frames = traceback.extract_tb(fault.__traceback__)
        own = [frame for frame in frames if "hqdesk" in Path(frame.filename).parts] or frames
        place = f"{Path(own[-1].filename).name}:{own[-1].lineno}"
        return f"{type(fault).__name__} at {place}", str(fault)[:100]
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    return "read", ""


def limit_memory():
    if sys.platform == "linux":
        import resource

        pages = int(Path("/proc/self/statm").read_text().split()[0])
        most = pages * resource.getpagesize() + MOST_BYTES
        resource.setrlimit(resource.RLIMIT_AS, (most, most))


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("names", nargs="*")
    parser.add_argument("--seconds", type=float, default=6, help="of CPU, for each reader")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--keep", type=Path, help="a folder for the files that showed a fault")
    flags, totals = parser.parse_args(), Counter()
    stop_slow_attempts()
    with tempfile.TemporaryDirectory() as scratch:
        found = readers(Path(scratch))
        limit_memory()
        for name in flags.names or found:
            read, path, samples = found[name]
            counts, end = Counter(), time.process_time() + flags.seconds
            while time.process_time() < end:
                case = counts.total()
                chance = random.Random(f"{name} {flags.seed} {case}")
                path.write_bytes(content := mutated(chance.choice(samples), chance))
                kind, text = attempt(read, path)
                if kind not in ("read", "refused", *counts):
                    print(f"  {name}-{flags.seed}-{case}: {kind}: {text!r}")
                    if flags.keep:
                        (flags.keep / f"{name}-{flags.seed}-{case}").write_bytes(content)
                counts[kind] += 1
            fine = {kind: counts.pop(kind, 0) for kind in ("read", "refused")}
            totals.update(row := fine | {"faults": counts.total()})
            print(name, row, flush=True)
    print(f"{totals.total():,} files, {dict(totals)}, {time.process_time():.0f} s of CPU")
    return bool(totals["faults"])


if __name__ == "__main__":
    sys.exit(main())
