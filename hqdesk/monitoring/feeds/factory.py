"""The feed that a workspace's settings name."""

from threading import Event

from hqdesk.core.errors import InputError
from hqdesk.demo.workflow import demo_origin
from hqdesk.monitoring.feeds.demo import DemoFeed
from hqdesk.monitoring.feeds.feed import Feed, FeedStatus, Listener
from hqdesk.monitoring.feeds.settings import FeedSettings
from hqdesk.storage.workspace import Workspace

_FOLLOWING = "Read-only: this window shows what another HQ Desk records."


def make_feed(
    workspace: Workspace, settings: FeedSettings, password: str | None = None
) -> Feed | None:
    """None for the kind "none". Settings that cannot work give a feed that tells why."""
    if workspace.read_only:
        return _Idle(FeedStatus(True, _FOLLOWING))
    try:
        return checked_feed(workspace, settings, password)
    except InputError as error:
        return _Idle(FeedStatus(False, str(error)))


def checked_feed(
    workspace: Workspace, settings: FeedSettings, password: str | None = None
) -> Feed | None:
    """As `make_feed`, but settings that cannot work raise `InputError`.

    Generated and measured history never mix: the demo feed runs only in the demo's workspace,
    and no other feed stores anything there.
    """
    if settings.kind == "none":
        return None
    origin = demo_origin(workspace)
    if settings.kind == "demo":
        if origin is None:
            raise InputError(
                "The demo feed runs only in the demo's workspace. Choose another feed."
            )
        if workspace.practice_clock is not None:
            from hqdesk.monitoring.feeds.practice import PracticeFeed

            return PracticeFeed(workspace, origin)
        return DemoFeed(workspace, origin)
    if settings.kind == "folder":
        if origin is not None:
            raise InputError(
                "The demo's history is generated, so files cannot be added to it. "
                "Make a workspace for your own river."
            )
        from hqdesk.monitoring.feeds.folder import FolderFeed

        return FolderFeed(workspace, settings.folder)
    from hqdesk.monitoring.feeds.opcua import OpcUaFeed

    return OpcUaFeed(workspace, settings.opcua, password, stores=origin is None)


class _Idle:
    def __init__(self, status: FeedStatus) -> None:
        self._status = status

    def run(self, listener: Listener, stop: Event) -> None:
        listener.on_status(self._status)
        stop.wait()
