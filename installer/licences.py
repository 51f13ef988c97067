"""Gathers the licences of all that a bundle carries. It runs in the bundle's own environment."""

import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

_NOT_CARRIED = {"hqdesk", "pip", "setuptools", "altgraph", "pyinstaller-hooks-contrib", "pefile"}
_LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice|authors", re.IGNORECASE)
_COMMON = Path("/usr/share/common-licenses")
_HEADING = """HQ Desk carries the software below, each under its own licence.

Qt, PySide6 and Shiboken are used under the GNU Lesser General Public License, version 3, and
asyncua under the same. They are unchanged. Their files in the folder _internal may be replaced
with other builds. Qt's and PySide6's sources are at https://download.qt.io/official_releases/
"""


def python_packages() -> Iterator[tuple[str, str]]:
    for package in sorted(metadata.distributions(), key=lambda each: each.name.lower()):
        if package.name.lower().replace("_", "-") in _NOT_CARRIED:
            continue
        fields = package.metadata
        said = fields.get_all("License-Expression") or fields.get_all("License") or []
        said += [each for each in fields.get_all("Classifier") or [] if each.startswith("License")]
        files = [
            Path(str(package.locate_file(file)))
            for file in package.files or ()
            if _LICENCE_FILE.search(str(file)) and file.suffix not in (".py", ".pyc", ".pyi")
        ]
        if not (said or files):
            raise SystemExit(f"{package.name} names no licence")
        yield f"{package.name} {package.version}", "\n\n".join([*said, *map(_text, files)])


def python_itself() -> tuple[str, str]:
    places = Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix)
    found = next(path for place in places if (path := place / "LICENSE.txt").exists())
    return f"Python {sys.version.split()[0]}", _text(found)


def system_libraries(folder: Path) -> Iterator[tuple[str, str]]:
    """Those that PyInstaller took from a Debian system, and the licences that they refer to."""
    if shutil.which("dpkg-query") is None:
        return
    names = [f"*/{path.name}" for path in folder.glob("_internal/*.so*") if not path.is_symlink()]
    owners = subprocess.run(["dpkg-query", "-S", *names], capture_output=True, text=True).stdout
    for package in sorted({line.split(":")[0] for line in owners.splitlines()}):
        if (terms := Path("/usr/share/doc") / package / "copyright").exists():
            yield f"{package} (Debian)", _text(terms)
    for name in ("LGPL-2.1", "GPL-2", "Apache-2.0"):
        yield name, _text(_COMMON / name)


def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace")


def write(folder: Path) -> None:
    kept = sorted(Path(__file__).with_name("licence_texts").glob("*.txt"))  # Qt's wheels have none
    parts = [python_itself(), *python_packages(), *system_libraries(folder)]
    parts += [(path.stem, _text(path)) for path in kept]
    rule = "=" * 78
    texts = [f"{rule}\n{name}\n{rule}\n\n{text}\n" for name, text in parts]
    whole = "\n".join([_HEADING, *(name for name, _ in parts), "", *texts])
    (folder / "THIRD-PARTY-LICENCES.txt").write_text(whole, encoding="utf-8")


if __name__ == "__main__":
    write(Path(sys.argv[1]))
