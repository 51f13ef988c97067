"""What the operator at another window has done about the alerts, as its log tells."""

from collections.abc import Iterable
from dataclasses import replace

from hqdesk.monitoring.alarm_list import Alert, LogEntry
from hqdesk.network.cascade import Cascade


class Handling:
    def __init__(self, cascade: Cascade, log: Iterable[LogEntry]) -> None:
        """`log` has the oldest first."""
        self._ids = cascade.ids
        self._acknowledged: dict[tuple[str, str | None], bool] = {}
        self._shelves: dict[tuple[str, str | None], float] = {}
        for entry in log:
            key = entry.kind, entry.plant
            if entry.happening in ("shelved", "unshelved"):
                self._shelves[key] = entry.until or 0
            if entry.happening != "shelved":
                self._acknowledged[key] = entry.happening == "acknowledged"

    def applied(self, alerts: Iterable[Alert], now: float) -> tuple[Alert, ...]:
        """Shelved ones last, and before them the acknowledged."""
        handled = []
        for alert in alerts:
            kind, row = alert.key
            key = kind.value, None if row is None else self._ids[row]
            seen, until = self._acknowledged.get(key, False), self._shelves.get(key, 0)
            shelved_until = until if until > now else None
            handled.append(replace(alert, acknowledged=seen, shelved_until=shelved_until))
        return tuple(sorted(handled, key=lambda a: (bool(a.shelved_until), a.acknowledged)))
