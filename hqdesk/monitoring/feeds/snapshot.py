"""What the watch hands to the window."""

from dataclasses import dataclass

from hqdesk.monitoring.alarm_list import Alert
from hqdesk.monitoring.feeds.feed import FeedStatus
from hqdesk.monitoring.feeds.replay import ReplayClock
from hqdesk.monitoring.feeds.settings import FeedSettings
from hqdesk.monitoring.settings import Range, WatchSettings
from hqdesk.monitoring.state import RiverState
from hqdesk.storage.following import ChangeEvent


@dataclass(frozen=True)
class Snapshot:
    """All that the window shows of the watch."""

    state: RiverState | None
    """That of the replay, if there is one."""
    obstacle: str
    """Why there is no state."""
    alerts: tuple[Alert, ...]
    """Those of `state`. A replay's are not logged, and cannot be acknowledged or shelved."""
    live_alerts: tuple[Alert, ...]
    live_age_s: float | None
    """Of the present's oldest forebay or outflow."""
    replay: ReplayClock | None
    feed: FeedSettings
    feed_status: FeedStatus
    settings: WatchSettings
    proposed_ranges: dict[str, Range]
    complaint: str
    """Why a setting or the log could not be stored. It is told once."""
    change: frozenset[ChangeEvent] = frozenset()
    """What other programs have stored. It too is told once."""
