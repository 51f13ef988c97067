"""The one door to a river, for scripts, the command line and the window."""

from hqdesk.api.results import inner
from hqdesk.api.river import River

__all__ = ["River", "inner"]
