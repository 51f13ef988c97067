"""Faults in the program: a plain message for the operator, and the traceback for the log."""

import logging
import sys
import threading
from types import TracebackType

from PySide6.QtCore import QMessageLogContext, QObject, QtMsgType, Signal, qInstallMessageHandler

from hqdesk.core.errors import InputError

_log = logging.getLogger("hqdesk.window")


class Fault(Exception):
    """Stands in for an unexpected exception, with a message that is fit to show."""


def presentable(error: BaseException) -> InputError | Fault:
    """Log a failure, and give an exception whose text may be shown as it stands."""
    if isinstance(error, InputError):
        _log.info("Refused: %s", error)
        return error
    _log.error("Unexpected failure", exc_info=error)
    return Fault(
        "HQ Desk had an internal error. Try again. If it happens again, pass on the log "
        "file, which is under Help › Open log folder."
    )


class FaultCatcher(QObject):
    """While installed, turns each exception that nothing caught into a message."""

    caught = Signal(str)

    def install(self) -> None:
        self._earlier = sys.excepthook, threading.excepthook
        sys.excepthook, threading.excepthook = self._catch, self._catch_in_thread
        qInstallMessageHandler(_log_qt_message)

    def remove(self) -> None:
        sys.excepthook, threading.excepthook = self._earlier
        qInstallMessageHandler(None)

    def _catch(
        self, _kind: type[BaseException], error: BaseException, _trace: TracebackType | None
    ) -> None:
        self.caught.emit(str(presentable(error)))

    def _catch_in_thread(self, failure: threading.ExceptHookArgs) -> None:
        if failure.exc_value is not None:
            self.caught.emit(str(presentable(failure.exc_value)))


def _log_qt_message(kind: QtMsgType, _where: QMessageLogContext, text: str) -> None:
    grave = kind in (QtMsgType.QtCriticalMsg, QtMsgType.QtFatalMsg)
    _log.log(logging.ERROR if grave else logging.INFO, "Qt: %s", text)
