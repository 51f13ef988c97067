"""Makes the manual's pictures from the live window, on the demo river.

Run `python -m installer.screenshots [NAME ...]` in the project's environment. It needs no display
with `QT_QPA_PLATFORM=offscreen`, and leaves the user's settings alone.
"""

import argparse
import os
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from PIL import Image
from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QDialog, QPushButton, QTabBar

from hqdesk.core.paths import demo_folder, manual_folder
from ui.event_loop import create_application
from ui.shell.manual.topics import tab_title
from ui.shell.window import Window

_SIZE = 1440, 860
_WIDE_SIZE = 1880, 1040
"""For the River page, which then has the schematic beside the plant's plots."""
_QUIET_S, _LONGEST_S = 1.5, 600
PICTURES: dict[str, tuple[str, ...]] = {
    "river": ("river",),
    "schedule": ("schedule", "Optimize…"),
    "review": ("review", "Day"),
    "trend": ("review", "Trend"),
    "typicality": ("typicality",),
    "outlook": ("outlook",),
    "studies": ("studies",),
    "data": ("data", "Calibration"),
}
"""Each with its page, and the tabs and buttons to press there."""


def main() -> None:
    parser = argparse.ArgumentParser(description="Make the manual's pictures.")
    parser.add_argument("names", nargs="*", help=f"of {', '.join(PICTURES)} (default: all)")
    parser.add_argument("--demo", type=Path, help="a demo workspace to use (default: a new one)")
    parser.add_argument("--folder", type=Path, default=manual_folder() / "images")
    options = parser.parse_args()
    if unknown := set(options.names) - set(PICTURES):
        parser.error(f"no picture is named {', '.join(sorted(unknown))}")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home:
        os.environ["HQDESK_HOME"] = home
        create_application()
        window = Window()
        window.context.theme.apply("light")
        window.show()
        try:
            window.workspaces.open_at_start(options.demo or demo_folder())
            _settle(window, lambda: window.context.has_workspace)
            if not window.context.workspace.cascade.simulated:
                parser.error("the pictures are to show simulated data only")
            _settle(window, lambda: _is_live(window))
            for name in options.names or PICTURES:
                print(take(window, name, options.folder), flush=True)
        finally:
            window.context.watch.stop(10)
            window.context.jobs.close(10)


def take(window: Window, name: str, folder: Path) -> Path:
    page, *presses = PICTURES[name]
    window.resize(*(_WIDE_SIZE if page == "river" else _SIZE))
    window.context.set_plant_index(0 if page == "outlook" else 1)  # the top lake has the inflow
    window.context.show_page(page)
    _settle(window)
    for title in presses:
        _press(window, title)
        _settle(window)
    if window.notice.isVisible():
        raise SystemExit(f"The window complains on the {page} page, so no picture was taken.")
    window.pages.setFocus()
    window.grab().save(str(path := folder / f"{name}.png"))
    with Image.open(path) as full:  # a palette takes a third of the room
        small = full.convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE, kmeans=3)
    small.save(path, optimize=True)
    return path


def _is_live(window: Window) -> bool:
    picture = window.context.watch.snapshot
    return picture is not None and picture.live_age_s is not None and picture.live_age_s < 20


def _press(window: Window, title: str) -> None:
    """A dialog that it opens is accepted as it stands."""
    page = window.pages.built[window.pages.key]
    for bar in page.findChildren(QTabBar):
        if title in (titles := [tab_title(bar, index) for index in range(bar.count())]):
            bar.setCurrentIndex(titles.index(title))
            return
    buttons = {each.text().replace("&", ""): each for each in page.findChildren(QPushButton)}
    buttons[title].click()
    for dialog in window.findChildren(QDialog):
        for button in dialog.findChildren(QPushButton):
            if button.isDefault() and button.isVisible():
                button.click()


def _settle(window: Window, is_ready: Callable[[], bool] = lambda: True) -> None:
    """Wait until no job has run for a while, as one often starts the next."""
    start = busy = time.monotonic()
    while (now := time.monotonic()) < busy + _QUIET_S:
        if now > start + _LONGEST_S:
            raise SystemExit("The window did not come to rest.")
        if not (window.context.jobs.idle and is_ready()):
            busy = now
        loop = QEventLoop()
        QTimer.singleShot(50, loop.quit)
        loop.exec()


if __name__ == "__main__":
    main()
