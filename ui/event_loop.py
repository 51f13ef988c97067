"""The life of the Qt application, from its start to the end of the process."""

import logging
import os
import signal
import sys
from pathlib import Path

from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QApplication

from hqdesk import __version__
from hqdesk.core.logs import start_logging

from .faults import FaultCatcher
from .heap import share_one_heap
from .icons import application_icon
from .shell.window import Window

_LAST_WAIT_S = 3.0
_SWITCH_S = 0.0005
_NARROWER_FONTS = ("Inter", "Noto Sans", "Open Sans", "Cantarell", "Liberation Sans")
_log = logging.getLogger("hqdesk.window")


def run_window(folder: Path | None, read_only: bool = False) -> int:
    """Show `folder`, or else the last workspace, or at first start the demo."""
    share_one_heap()
    start_logging()
    _log.info("HQ Desk %s starts", __version__)
    # Python's own handler would turn Ctrl+C in the terminal into a fault message.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    application = create_application()
    window = Window()
    window.workspaces.read_only = read_only
    faults = FaultCatcher(application)
    faults.caught.connect(window.context.complain)
    faults.install()
    window.show()
    window.workspaces.open_at_start(folder)
    status = application.exec()
    faults.remove()
    watch_ended = window.context.watch.stop(_LAST_WAIT_S)
    if not (window.context.jobs.close(_LAST_WAIT_S) and watch_ended):
        # Python would wait for the thread. Leaving loses nothing: writes are all-or-nothing.
        _log.warning("Left a job that did not stop")
        window.settings.sync()
        logging.shutdown()
        os._exit(status)
    return status


def create_application() -> QApplication:
    # Each call from Qt into Python waits this long for a busy worker, and a repaint has hundreds.
    sys.setswitchinterval(_SWITCH_S)
    application = QApplication(sys.argv[:1])
    application.setApplicationName("HQ Desk")
    application.setApplicationVersion(__version__)
    application.setDesktopFileName("hqdesk")
    application.setWindowIcon(application_icon())
    font = application.font()
    if font.family() in ("Sans Serif", "DejaVu Sans"):  # the fallback of a bare Linux, and wide
        better = next(filter(QFontDatabase.hasFamily, _NARROWER_FONTS), None)
        if better is not None:
            font.setFamily(better)
            application.setFont(font)
    return application
