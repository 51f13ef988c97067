"""Builds, in `dist`, what installs HQ Desk on a workstation that has neither Python nor network."""

import os
import platform
import shutil
import subprocess
import sys
import tarfile
import venv
from pathlib import Path

if not __package__:  # run as a script
    sys.path[0] = str(Path(__file__).resolve().parents[1])

from hqdesk.version import VERSION
from installer import system_packages
from installer.console import SetupError, say
from installer.environment import LOCK_FILE, ROOT

_HERE = ROOT / "installer"
_WORK = ROOT / "build" / "bundle"
_DIST = ROOT / "dist"
_WINDOWS = os.name == "nt"


def build() -> Path:
    """For the system that it runs on. Gives the file to take to the workstation."""
    system_packages.provide_for_qt()  # what the bundle is to carry must be here to be found
    python, folder = _clean_environment(), _WORK / "dist" / "hqdesk"
    icon = _WORK / "hqdesk.ico"
    _run(python, "-P", _HERE / "icon.py", icon)
    say("Freezing")
    os.environ.update({"HQDESK_ICON": str(icon)} if _WINDOWS else {})
    places = "--distpath", folder.parent, "--workpath", _WORK / "work"
    _run(
        python, "-P", "-m", "PyInstaller", "-y", "--log-level=WARN", *places, _HERE / "hqdesk.spec"
    )
    shutil.copy(ROOT / "LICENSE", folder / "LICENSE.txt")
    _run(python, "-P", _HERE / "licences.py", folder)
    _run(folder / "hqdesk-cli", "--help", quiet=True)  # which imports every command
    _DIST.mkdir(exist_ok=True)
    return windows_installer(folder, icon, _DIST) if _WINDOWS else linux_archive(folder, _DIST)


def linux_archive(folder: Path, into: Path) -> Path:
    """An archive keeps links and permissions, which a USB stick's file system does not."""
    name = f"hqdesk-{VERSION}-linux-{platform.machine()}"
    shutil.copy(ROOT / "resources" / "icons" / "hqdesk.svg", folder)
    for script in (_HERE / "linux").glob("*.sh"):
        Path(shutil.copy(script, folder)).chmod(0o755)

    def of_nobody(member: tarfile.TarInfo) -> tarfile.TarInfo:
        member.uid, member.gid, member.uname, member.gname = 0, 0, "", ""
        return member

    with tarfile.open(path := into / f"{name}.tar.gz", "w:gz", compresslevel=6) as archive:
        archive.add(folder, name, filter=of_nobody)
    return path


def windows_installer(folder: Path, icon: Path, into: Path) -> Path:
    usual = Path(os.environ.get("PROGRAMFILES(X86)", "")) / "NSIS"
    compiler = shutil.which("makensis") or shutil.which("makensis", path=usual)
    if compiler is None:
        raise SetupError(f"The program is in {folder}. For its installer, install NSIS 3.")
    path = into / f"hqdesk-{VERSION}-windows-setup.exe"
    given = {"VERSION": VERSION, "BUNDLE": folder, "ICON": icon, "OUTPUT": path}
    defines = (f"-D{name}={value}" for name, value in given.items())
    _run(compiler, "-V2", "-WX", *defines, _HERE / "windows" / "hqdesk.nsi")
    return path


def _clean_environment() -> Path:
    """With the locked packages and no others, so that nothing else slips into the bundle."""
    say("Installing HQ Desk and PyInstaller in a new environment")
    shutil.rmtree(ROOT / "build" / "lib", ignore_errors=True)  # setuptools keeps removed files
    venv.create(_WORK / "env", clear=True, with_pip=True, symlinks=not _WINDOWS)
    python = _WORK / "env" / ("Scripts/python.exe" if _WINDOWS else "bin/python")
    pip = "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-compile"
    _run(python, *pip, "--constraint", ROOT / LOCK_FILE, f"{ROOT}[bundle]")
    # With this plug-in would come all of GTK, for a look that the window's own theme replaces.
    for plug_in in (_WORK / "env").rglob("libqgtk3.so"):
        plug_in.unlink(missing_ok=True)
    return python


def _run(*command: str | Path, quiet: bool = False) -> None:
    _WORK.mkdir(parents=True, exist_ok=True)
    if subprocess.call(command, cwd=_WORK, stdout=subprocess.DEVNULL if quiet else None) != 0:
        raise SetupError(f"This failed, for the reason above: {' '.join(map(str, command))}")


if __name__ == "__main__":
    try:
        print(build())
    except SetupError as error:
        sys.exit(str(error))
