"""What the window remembers between starts."""

from pathlib import Path

from PySide6.QtCore import QByteArray, QObject, QSettings

from hqdesk.core.paths import settings_folder

_MOST_RECENT = 8


class Settings(QSettings):
    """People edit and damage this file, so a value of the wrong kind counts as absent."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(str(settings_folder() / "window.ini"), QSettings.Format.IniFormat, parent)

    def text(self, key: str, default: str = "") -> str:
        value = self.value(key)
        return value if isinstance(value, str) else default

    def state(self, key: str) -> QByteArray:
        value = self.value(key)
        return value if isinstance(value, QByteArray) else QByteArray()

    def recent_workspaces(self) -> list[Path]:
        """The latest first."""
        names = (self.text(f"recent/{place}") for place in range(_MOST_RECENT))
        return [Path(name) for name in names if name]

    def add_recent_workspace(self, folder: Path) -> None:
        folders = dict.fromkeys([folder.absolute(), *self.recent_workspaces()])
        for place, each in enumerate(list(folders)[:_MOST_RECENT]):
            self.setValue(f"recent/{place}", str(each))
