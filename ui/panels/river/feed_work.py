"""What the feed dialog does on worker threads. asyncua is first imported there."""

from dataclasses import replace

from hqdesk.core.progress import Progress
from hqdesk.monitoring.feeds.certificates import ServerCertificate
from hqdesk.monitoring.feeds.factory import checked_feed
from hqdesk.monitoring.feeds.folder_check import check_folder, try_folder
from hqdesk.monitoring.feeds.settings import (
    FeedSettings,
    OpcUaSettings,
    Tag,
    save_feed_settings,
    server_url,
)
from hqdesk.storage.workspace import Workspace


def save(
    workspace: Workspace, settings: FeedSettings, password: str | None, progress: Progress
) -> tuple[FeedSettings, str | None]:
    if settings.kind == "opcua":
        url = server_url(settings.opcua.url)
        settings = replace(settings, opcua=replace(settings.opcua, url=url))
    checked_feed(workspace, settings, password)
    if settings.kind == "folder":
        check_folder(workspace, settings.folder)
    progress.check()
    save_feed_settings(workspace, settings)
    return settings, password


def try_out(
    workspace: Workspace, settings: FeedSettings, password: str | None, progress: Progress
) -> str:
    if settings.kind == "folder":
        return try_folder(workspace, settings.folder, progress)
    from hqdesk.monitoring.feeds.opcua_probe import try_connection

    return try_connection(workspace, settings.opcua, password, progress)


def fetch(url: str, progress: Progress) -> ServerCertificate:
    from hqdesk.monitoring.feeds.opcua_probe import fetch_certificate

    return fetch_certificate(url, progress)


def propose(
    workspace: Workspace, settings: OpcUaSettings, password: str | None, progress: Progress
) -> list[Tag]:
    from hqdesk.monitoring.feeds.opcua_probe import propose_tags

    return propose_tags(workspace, settings, password, progress)
