"""Garbage collection in the window's thread only.

Python collects cycles in whichever thread happens to allocate. A Qt object destroyed that way
in a worker crashes the process, so automatic collection is off while any worker runs.
"""

import gc
import sys
import time
from typing import ClassVar

from PySide6.QtCore import QObject, QTimer

from .heap import return_free_memory

_INTERVAL_MS = 500
_MANY_MODULES = 20
_RETURN_S = 5.0


class Collector(QObject):
    _holders: ClassVar[set[int]] = set()
    _modules: ClassVar[int] = 0
    _returned: ClassVar[float] = 0.0

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._timer = QTimer(self, interval=_INTERVAL_MS)
        self._timer.timeout.connect(self._collect)

    def take_over(self) -> None:
        self._holders.add(id(self))
        gc.disable()
        if not self._timer.isActive():
            self._timer.start()

    def hand_back(self) -> None:
        self._timer.stop()
        self._holders.discard(id(self))
        if not self._holders:
            gc.enable()

    def _collect(self) -> None:
        if len(sys.modules) > Collector._modules + _MANY_MODULES:
            # What imports leave is never freed, and walking it again would stall the window.
            Collector._modules = len(sys.modules)
            gc.freeze()
        counts, thresholds = gc.get_count(), gc.get_threshold()
        if counts[0] > thresholds[0]:
            gc.collect(1 if counts[1] > thresholds[1] else 0)
        # A full collection stalls the window, so it waits for far longer than Python's would.
        if counts[2] > 10 * thresholds[2] > 0:
            gc.collect()
        if time.monotonic() - Collector._returned > _RETURN_S:
            Collector._returned = time.monotonic()
            return_free_memory()
