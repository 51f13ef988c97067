"""The bundle's scripts, around a program that only says its version."""

import os
import shutil
import subprocess
import sys
import tarfile

import pytest

from installer import bundle, licences
from installer.environment import ROOT

linux = pytest.mark.skipif(sys.platform != "linux", reason="the scripts are for Linux")


def unpacked(folder, says):
    program = folder / "made" / "hqdesk"
    (program / "_internal").mkdir(parents=True)
    (program / "_internal" / "library").write_text(says)
    for name in ("hqdesk", "hqdesk-cli"):
        (program / name).write_text(f"#!/bin/sh\n{says}\n")
    with tarfile.open(bundle.linux_archive(program, folder)) as archive:
        archive.extractall(folder / "stick", filter="data")
    return next((folder / "stick").iterdir())


@pytest.fixture
def user(tmp_path):
    home = tmp_path / "Åsa's $home 100%"
    home.mkdir()

    def run(*command):
        variables = {"HOME": str(home), "PATH": os.defpath}
        return subprocess.run(command, env=variables, capture_output=True, text=True)

    return home, run


@linux
def test_install_upgrade_and_uninstall_leave_workspaces_alone(tmp_path, user):
    home, run = user
    kept = home / ".local/share/HQDesk/demo/cascade.toml"
    kept.parent.mkdir(parents=True)
    kept.write_text("mine")
    for version in "12":
        script = unpacked(tmp_path / version, f"echo HQ Desk {version}") / "install.sh"
        assert run(script).stdout.startswith(f"HQ Desk {version} is installed")
        shutil.rmtree(tmp_path / version)
        assert run(home / ".local/bin/hqdesk-cli").stdout == f"HQ Desk {version}\n"
        assert len(list(home.glob(".local/lib/hqdesk/program-*"))) == 1
    entry = (home / ".local/share/applications/hqdesk.desktop").read_text()
    assert f'Exec="{tmp_path}/Åsa\'s \\\\$home 100%%/.local/bin/hqdesk"\n' in entry
    assert run(home / ".local/bin/hqdesk-uninstall").returncode == 0
    assert [path for path in home.rglob("*") if not path.is_dir()] == [kept]


@linux
def test_a_version_that_does_not_run_replaces_nothing(tmp_path, user):
    home, run = user
    run(unpacked(tmp_path / "good", "echo good") / "install.sh")
    failed = run(unpacked(tmp_path / "bad", "exit 1") / "install.sh")
    assert (failed.returncode, "Nothing was changed" in failed.stderr) == (1, True)
    assert run(home / ".local/bin/hqdesk").stdout == "good\n"
    assert len(list(home.glob(".local/lib/hqdesk/program-*"))) == 1


@pytest.mark.skipif(shutil.which("makensis") is None, reason="NSIS is not installed")
def test_the_windows_installer_compiles_without_a_warning(tmp_path, monkeypatch):
    monkeypatch.setattr(bundle, "_WORK", tmp_path)
    (tmp_path / "program").mkdir()
    shutil.copy(ROOT / "LICENSE", tmp_path / "program" / "LICENSE.txt")
    icon = tmp_path / "icon.ico"
    subprocess.run([sys.executable, "-m", "installer.icon", icon], cwd=ROOT, check=True)
    made = bundle.windows_installer(tmp_path / "program", icon, tmp_path)
    assert made.read_bytes()[:2] == b"MZ"


def test_the_licences_name_each_package_with_its_terms(tmp_path):
    licences.write(tmp_path)
    text = (tmp_path / "THIRD-PARTY-LICENCES.txt").read_text(encoding="utf-8")
    for words in (
        "\nnumpy ",
        "NumPy Developers",
        "\nPySide6_Essentials ",
        "Version 3, 29 June 2007",
    ):
        assert words in text
