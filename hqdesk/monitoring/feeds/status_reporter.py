"""Reporting a feed's status only when it changes."""

import logging

from hqdesk.monitoring.feeds.feed import FeedStatus, Listener

_log = logging.getLogger(__name__)


class StatusReporter:
    def __init__(self, listener: Listener) -> None:
        self._listener = listener
        self._told: FeedStatus | None = None

    def tell(self, healthy: bool, text: str) -> None:
        status = FeedStatus(healthy, text)
        if status == self._told:
            return
        if not (healthy and self._told and self._told.healthy):
            _log.log(logging.INFO if healthy else logging.WARNING, "%s", text)
        self._told = status
        self._listener.on_status(status)
