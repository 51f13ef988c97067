import os
import sys

from hqdesk.cli import main

# Windows' Task Scheduler is often given pythonw.exe, which has no standard streams.
for name in ("stdout", "stderr"):
    if getattr(sys, name) is None:
        setattr(sys, name, open(os.devnull, "w", encoding="utf-8"))  # noqa: PTH123, SIM115

raise SystemExit(main())
