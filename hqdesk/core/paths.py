"""Where the program's own files and the user's are kept."""

import os
from pathlib import Path

import platformdirs

_APPLICATION = "HQDesk"


def package_folder() -> Path:
    return Path(__file__).resolve().parents[1]


def resource(name: str) -> Path:
    return _shipped("resources") / name


def manual_folder() -> Path:
    return _shipped("docs")


def _shipped(folder: str) -> Path:
    """It is inside the package when that is installed, and beside it in a checkout."""
    package = package_folder()
    return package / folder if (package / folder).is_dir() else package.parent / folder


def _place(name: str, usual: Path) -> Path:
    home = os.environ.get("HQDESK_HOME")
    return Path(home) / name if home else usual


def settings_folder() -> Path:
    return _place("settings", platformdirs.user_config_path(_APPLICATION, appauthor=False))


def log_folder() -> Path:
    return _place("logs", platformdirs.user_log_path(_APPLICATION, appauthor=False))


def demo_folder() -> Path:
    return _place("data", platformdirs.user_data_path(_APPLICATION, appauthor=False)) / "demo"


def practice_folder() -> Path:
    return demo_folder().with_name("practice")
