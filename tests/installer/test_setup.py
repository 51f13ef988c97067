import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import PySide6
import pytest

from installer import environment, system_packages
from installer.console import SetupError

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="system packages are Linux's")


@pytest.fixture
def checkout(tmp_path):
    for name in ("pyproject.toml", environment.LOCK_FILE):
        shutil.copy(environment.ROOT / name, tmp_path)
    return tmp_path


@pytest.fixture
def pip_calls(monkeypatch):
    """Each is the list of words. `pip_calls.statuses` holds exit statuses to give before 0."""

    class Calls(list):
        def __call__(self, command, **_):
            self.append(command)
            return self.statuses.pop(0) if self.statuses else 0

    calls = Calls()
    calls.statuses = []
    monkeypatch.setattr(environment, "_provide_pip", lambda _: None)
    monkeypatch.setattr(subprocess, "call", calls)
    return calls


@pytest.fixture
def programs(tmp_path, monkeypatch):
    """Leaves on the path only `env` and the scripts that the test makes."""
    (tmp_path / "env").symlink_to(shutil.which("env"))
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(system_packages, "LIBRARIES", {"libabsent.so.9": "libabsent9"})
    monkeypatch.setattr(system_packages, "FONT_FOLDERS", ())

    def make(name, script):
        (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / name).chmod(0o755)

    return make


def test_packages_are_installed_only_when_something_changed(checkout, pip_calls):
    python = environment.prepare(checkout)
    assert python.exists()
    environment.prepare(checkout)
    environment.prepare(checkout, for_tests=True)
    environment.prepare(checkout)
    with (checkout / environment.LOCK_FILE).open("a") as lock:
        lock.write("six==1.17.0\n")
    environment.prepare(checkout)
    assert [call[call.index("--editable") + 1] for call in pip_calls] == [".", ".[dev]", ".[dev]"]
    assert all(call[-1] == environment.LOCK_FILE for call in pip_calls)


def test_a_failed_install_is_tried_unlocked_and_is_not_remembered(checkout, pip_calls):
    pip_calls.statuses = [1, 1]
    with pytest.raises(SetupError, match="could not be installed"):
        environment.prepare(checkout)
    environment.prepare(checkout)
    assert ["--constraint" in call for call in pip_calls] == [True, False, True]


def test_an_environment_whose_python_is_gone_is_made_again(checkout, pip_calls):
    environment.prepare(checkout).unlink()
    assert environment.prepare(checkout).exists()
    assert len(pip_calls) == 2


@pytest.mark.parametrize(
    ("requirement", "complete"), [("numpy>=2,<9", True), ("numpy>=99", False), ("absent", False)]
)
def test_missing_or_old_packages_are_noticed(tmp_path, requirement, complete):
    (tmp_path / "pyproject.toml").write_text(f'[project]\ndependencies = ["{requirement}"]')
    assert environment.is_complete_here(tmp_path) is complete


def test_every_requirement_is_locked():
    project = tomllib.loads((environment.ROOT / "pyproject.toml").read_text())["project"]
    wanted = [*project["dependencies"], *project["optional-dependencies"]["dev"]]
    lock = (environment.ROOT / environment.LOCK_FILE).read_text().lower().replace("_", "-")
    locked = set(re.findall(r"^([\w-]+)==", lock, re.MULTILINE))
    assert {re.match(r"[\w-]+", each)[0].lower() for each in wanted} <= locked


@linux_only
@pytest.mark.parametrize("user", [0, 1000])
def test_system_packages_are_installed_where_permitted(programs, monkeypatch, tmp_path, user):
    monkeypatch.setattr(os, "geteuid", lambda: user)
    programs("apt-get", f'echo "$@" >> "{tmp_path}/calls"')
    programs("true", "")
    if user:
        programs("sudo", 'shift; exec "$@"')
    system_packages.provide_for_qt()
    update, install = (tmp_path / "calls").read_text().splitlines()
    assert update.endswith("update")
    assert install.endswith("libabsent9 fonts-dejavu-core")


@linux_only
def test_without_permission_the_exact_line_is_given(programs, monkeypatch):
    monkeypatch.setattr(os, "geteuid", lambda: 1000)
    programs("apt-get", "")
    programs("sudo", "exit 1")
    with pytest.raises(SetupError, match="sudo apt-get install -y libabsent9 fonts-dejavu-core"):
        system_packages.provide_for_qt()


@linux_only
def test_the_list_has_every_system_library_that_qt_links_against():
    qt = Path(PySide6.__file__).parent / "Qt"
    files = [qt / f"plugins/platforms/libq{name}.so" for name in ("xcb", "offscreen")]
    parts = ("Core", "Gui", "Widgets", "DBus", "Svg", "OpenGL", "XcbQpa")
    files += [qt / f"lib/libQt6{part}.so.6" for part in parts]
    pattern = rb"\0(lib(?:xcb|xkb|X|E?GL)[\w-]*\.so\.\d+)(?=\0)"
    named = {name.decode() for file in files for name in re.findall(pattern, file.read_bytes())}
    assert "libxcb-cursor.so.0" in named
    assert named <= set(system_packages.LIBRARIES)
