"""What the watch hands to the window."""

from dataclasses import dataclass

from hqdesk.feeds.feed import FeedStatus
from hqdesk.feeds.replay import Replay
from hqdesk.feeds.settings import FeedSettings
from hqdesk.tasks.following import News
from hqdesk.watch.alert_book import Alert
from hqdesk.watch.settings import Range, WatchSettings
from hqdesk.watch.state import RiverState


@dataclass(frozen=True)
class Picture:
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
    replay: Replay | None
    feed: FeedSettings
    feed_status: FeedStatus
    settings: WatchSettings
    proposed_ranges: dict[str, Range]
    complaint: str
    """Why a setting or the log could not be stored. It is told once."""
    news: frozenset[News] = frozenset()
    """What other programs have stored. It too is told once."""
