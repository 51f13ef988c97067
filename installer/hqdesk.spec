# PyInstaller's recipe. `installer/bundle.py` runs it where HQ Desk is installed from its wheel.

import os
import shutil
from importlib.util import find_spec
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_dynamic_libs

package = Path(find_spec("hqdesk").origin).parent
# Commands, pages and tabs are imported by name, which PyInstaller cannot see.
modules = [
    ".".join(path.relative_to(package.parent).with_suffix("").parts).removesuffix(".__init__")
    for path in package.rglob("*.py")
    if path.stem != "__main__"
]
# From where it lies, the checkout would come before the installed package.
entry = shutil.copy(Path(SPECPATH) / "entry.py", workpath)
found = Analysis(
    [entry],
    hiddenimports=[*modules, "highspy_extras", "sklearn.ensemble", "sklearn.neural_network"],
    datas=[each for name in ("hqdesk", "tzdata", "reportlab") for each in collect_data_files(name)],
    binaries=collect_dynamic_libs("highspy_extras"),
    excludes=["tkinter", "readline", "setuptools", "pyqtgraph.examples", "pyqtgraph.opengl"],
)
archive = PYZ(found.pure)
programs = [
    EXE(
        archive,
        found.scripts,
        exclude_binaries=True,
        name=name,
        console=console,
        upx=False,
        icon=os.environ.get("HQDESK_ICON"),
    )
    for name, console in (("hqdesk", False), ("hqdesk-cli", True))
]
COLLECT(*programs, found.binaries, found.datas, name="hqdesk", upx=False)
