import os
import shutil
import subprocess
import sys
import zipfile

import pytest

from installer.environment import ROOT

PLACES = {"hqdesk": "hqdesk"} | {name: f"hqdesk/{name}" for name in ("ui", "resources", "docs")}
OPEN_WINDOW = """
from hqdesk.core.paths import manual_folder, resource
from hqdesk.ui import event_loop

application = event_loop.create_application()
window = event_loop.Window()
print(event_loop.__file__, resource("style.qss"), manual_folder(), sep="\\n")
print(window.grab().isNull())
"""


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """Built from a copy, so that no build folder is left in the checkout or taken from it."""
    source = tmp_path_factory.mktemp("source")
    for folder in (*PLACES, "installer"):
        shutil.copytree(
            ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__")
        )
    for name in ("pyproject.toml", "README.md", "LICENSE", "main.py"):
        shutil.copy(ROOT / name, source)
    build = "from setuptools import build_meta; build_meta.build_wheel('dist')"
    subprocess.run([sys.executable, "-c", build], cwd=source, check=True)
    with zipfile.ZipFile(next((source / "dist").glob("*.whl"))) as archive:
        yield archive


def test_the_wheel_has_every_file_under_one_name_and_runs_outside_the_checkout(wheel, tmp_path):
    packed = {name for name in wheel.namelist() if ".dist-info/" not in name}
    assert packed == {
        f"{place}/{file.relative_to(ROOT / folder).as_posix()}"
        for folder, place in PLACES.items()
        for file in (ROOT / folder).rglob("*")
        if file.is_file() and "__pycache__" not in file.parts and not file.name.startswith(".")
    }
    wheel.extractall(tmp_path)
    command, variables = [sys.executable, "-c", OPEN_WINDOW], os.environ | {"PYTHONPATH": ""}
    done = subprocess.run(command, cwd=tmp_path, env=variables, capture_output=True, text=True)
    package = tmp_path.resolve() / "hqdesk"
    expected = [str(package / name) for name in ("ui/event_loop.py", "resources/style.qss", "docs")]
    assert done.stdout.splitlines() == [*expected, "False"], done.stderr
