"""Alerts over time: delays against chatter, acknowledgement, shelving, and what to log."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

from hqdesk.core.schema import stored
from hqdesk.monitoring.alerts import AlertCondition, AlertKind, Key, findings
from hqdesk.monitoring.state import RiverState
from hqdesk.network.cascade import Cascade

DELAY_S = 30.0
"""A condition must last so long to raise an alert, and be gone so long to clear it."""

Happening = Literal["raised", "cleared", "acknowledged", "shelved", "unshelved"]


@dataclass(frozen=True)
class Alert:
    finding: AlertCondition
    """The latest that was known."""
    since: float
    acknowledged: bool = False
    shelved_until: float | None = None
    unconfirmed: bool = False
    """Its data has failed, so it can be neither confirmed nor cleared."""

    @property
    def key(self) -> Key:
        return self.finding.kind, self.finding.plant


@stored("time happening kind plant text until user")
@dataclass(frozen=True)
class LogEntry:
    time: float
    happening: Happening
    kind: str
    plant: str | None
    """Its id."""
    text: str
    until: float | None = None
    user: str = ""
    """Who did it, if a person did."""


class AlarmList:
    def __init__(self, cascade: Cascade, log: Iterable[LogEntry] = ()) -> None:
        """An earlier `log`, the oldest first, restores acknowledgements and shelves."""
        self._cascade = cascade
        self._active: dict[Key, Alert] = {}
        self._changing: dict[Key, float] = {}
        self._shelves: dict[Key, float] = {}
        self._earlier: dict[Key, tuple[float, bool]] = {}
        self._entries: list[LogEntry] = []
        for entry in log:
            self._restore(entry)

    @property
    def alerts(self) -> tuple[Alert, ...]:
        """Shelved ones last, and before them the acknowledged; then by urgency."""
        order = list(AlertKind)
        alerts = (replace(a, shelved_until=self._shelves.get(a.key)) for a in self._active.values())
        return tuple(
            sorted(
                alerts,
                key=lambda a: (
                    bool(a.shelved_until),
                    a.acknowledged,
                    order.index(a.key[0]),
                    a.since,
                ),
            )
        )

    def take_entries(self) -> list[LogEntry]:
        """What has happened since this was last asked."""
        entries, self._entries = self._entries, []
        return entries

    def update(self, state: RiverState, feed_error: str = "", delay_s: float = DELAY_S) -> None:
        now = state.time
        for key in [key for key, until in self._shelves.items() if until <= now]:
            self.unshelve(key, now)
        found = findings(self._cascade, state, feed_error, {*self._active, *self._earlier})
        for key in dict.fromkeys([*found, *self._active, *self._changing, *self._earlier]):
            finding, alert = found.get(key), self._active.get(key)
            unknown = key in found and finding is None
            if alert is not None:
                self._active[key] = replace(
                    alert, finding=finding or alert.finding, unconfirmed=unknown
                )
            if key in self._earlier and not unknown:
                since, acknowledged = self._earlier.pop(key)
                if finding is not None:
                    self._active[key] = Alert(finding, since, acknowledged)
                else:
                    self._note(now, "cleared", key, "It had ended when the watch resumed.")
            elif unknown or (finding is None) == (alert is None):
                self._changing.pop(key, None)
            elif now - self._changing.setdefault(key, now) >= delay_s or _at_once(finding):
                del self._changing[key]
                if finding is not None:
                    self._active[key] = Alert(finding, now)
                self._note(now, "cleared" if finding is None else "raised", key)
                if finding is None:
                    del self._active[key]

    def acknowledge(self, key: Key, now: float, user: str = "") -> None:
        if key in self._active and not self._active[key].acknowledged:
            self._active[key] = replace(self._active[key], acknowledged=True)
            self._note(now, "acknowledged", key, user=user)

    def shelve(self, key: Key, now: float, seconds: float, user: str = "") -> None:
        """Keep it quiet for so long, even if it clears and comes again."""
        if key in self._active:
            self._shelves[key] = now + seconds
            self._note(now, "shelved", key, until=now + seconds, user=user)

    def unshelve(self, key: Key, now: float, user: str = "") -> None:
        """It asks for attention anew."""
        if self._shelves.pop(key, None) is not None and key in self._active:
            self._active[key] = replace(self._active[key], acknowledged=False)
            self._note(now, "unshelved", key, user=user)

    def _note(
        self,
        now: float,
        what: Happening,
        key: Key,
        text: str = "",
        until: float | None = None,
        user: str = "",
    ) -> None:
        kind, row = key
        if not text:
            words = self._active[key].finding.words()
            text = str(words) if what == "raised" else words.cause
        plant = None if row is None else self._cascade.ids[row]
        self._entries.append(LogEntry(now, what, kind.value, plant, text, until, user))

    def _restore(self, entry: LogEntry) -> None:
        ids = self._cascade.ids
        if entry.kind not in {kind.value for kind in AlertKind} or entry.plant not in (None, *ids):
            return
        key = AlertKind(entry.kind), None if entry.plant is None else ids.index(entry.plant)
        if entry.happening == "raised":
            self._earlier[key] = entry.time, False
        elif entry.happening == "cleared":
            self._earlier.pop(key, None)
        elif entry.happening == "shelved":
            self._shelves[key] = entry.until or 0
        elif key in self._earlier:
            self._earlier[key] = self._earlier[key][0], entry.happening == "acknowledged"
        if entry.happening == "unshelved":
            self._shelves.pop(key, None)


def _at_once(finding: AlertCondition | None) -> bool:
    """A level at its limit is raised without delay; its deadband keeps it from chattering."""
    return finding is not None and finding.kind.is_alarm
