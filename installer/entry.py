"""Both programs of the bundle start here. Their name says which is meant."""

import os
import sys
from pathlib import Path


def main() -> int:
    # The bundle's libraries are loaded by now. A browser or printer that it starts needs its own.
    if (usual := os.environ.pop("LD_LIBRARY_PATH_ORIG", None)) is None:
        os.environ.pop("LD_LIBRARY_PATH", None)
    else:
        os.environ["LD_LIBRARY_PATH"] = usual
    if Path(sys.executable).stem.endswith("-cli"):
        from hqdesk.cli import main as run_command

        return run_command()
    from pkgutil import resolve_name

    return resolve_name("hqdesk.ui.app:main")()


if __name__ == "__main__":
    sys.exit(main())
