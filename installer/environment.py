"""The checkout's own Python environment, `.venv`, with the tested version of each package."""

import hashlib
import os
import re
import subprocess
import sys
import tomllib
import venv
from importlib import metadata
from pathlib import Path

from installer import system_packages
from installer.console import SetupError, say

ROOT = Path(__file__).resolve().parents[1]
LOCK_FILE = "requirements.lock"


def prepare(root: Path = ROOT, *, for_tests: bool = False) -> Path:
    """Make or update the environment, and give its interpreter. Costs little when up to date."""
    folder = root / ".venv"
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    stamp = folder / "installed.txt"
    if not _works(python, "-c", "import sys; sys.exit(sys.version_info < (3, 11))"):
        _create(folder)
    digest = _digest(root)
    installed = stamp.read_text(encoding="utf-8").split() if stamp.exists() else []
    if digest in installed and ("dev" in installed or not for_tests):
        return python
    extra = "dev" if for_tests or "dev" in installed else ""
    _provide_pip(python)
    _install(python, root, extra)
    stamp.write_text(f"{digest} {extra}\n", encoding="utf-8")
    return python


def is_complete_here(root: Path = ROOT) -> bool:
    """Whether the running interpreter has each package, no older than the project allows."""
    project = tomllib.loads((root / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    for requirement in project["dependencies"]:
        name, _, least = re.sub(r"\[.*\]", "", requirement).split(",")[0].partition(">=")
        try:
            if _release(metadata.version(name)) < _release(least):
                return False
        except metadata.PackageNotFoundError:
            return False
    return True


def _release(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version)]


def _create(folder: Path) -> None:
    say(f"Making a Python environment in {folder}")
    try:
        venv.create(folder, clear=(folder / "pyvenv.cfg").exists(), symlinks=os.name != "nt")
    except OSError as error:
        advice = "Copy HQ Desk to a folder that you may write to."
        raise SetupError(f"{folder} cannot be made: {error.strerror}. {advice}") from None


def _provide_pip(python: Path) -> None:
    """Debian's Python lacks `ensurepip` until its venv package is installed."""
    if (
        _works(python, "-m", "pip", "--version")
        or _works(python, "-m", "ensurepip")
        or _works(sys.executable, "-m", "pip", "--python", python, "install", "pip")
    ):
        return
    system_packages.install([f"python3.{sys.version_info.minor}-venv"])
    if not _works(python, "-m", "ensurepip"):
        raise SetupError(f"{sys.executable} has neither pip nor ensurepip. Install pip for it.")


def _install(python: Path, root: Path, extra: str) -> None:
    say("Installing Python packages. The first time, this takes a few minutes.")
    pip = [str(python), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    pip += ["--only-binary", ":all:", "--editable", f".[{extra}]" if extra else "."]
    if subprocess.call([*pip, "--constraint", LOCK_FILE], cwd=root, stdout=sys.stderr) == 0:
        return
    say("The tested versions could not be installed. Trying the nearest that this Python has.")
    if subprocess.call(pip, cwd=root, stdout=sys.stderr) != 0:
        raise SetupError(
            "The Python packages could not be installed; pip's reason is above. "
            "Check the network connection and the free disk space, then try again."
        )


def _digest(root: Path) -> str:
    """Of all that an installation rests on. An editable one also records where it is."""
    files = (root / name for name in (LOCK_FILE, "pyproject.toml"))
    return hashlib.sha256(b"".join(map(Path.read_bytes, files)) + os.fsencode(root)).hexdigest()


def _works(*command: str | Path) -> bool:
    try:
        return subprocess.run(command, capture_output=True).returncode == 0
    except OSError:
        return False
