"""A subscription to an OPC UA server. It reads, and has no code that writes or calls."""

import asyncio
import logging
import time
from collections.abc import Iterator
from threading import Event

from asyncua import ua
from asyncua.client.client import Client
from asyncua.ua.attribute_ids import AttributeIds

from hqdesk.core.errors import InputError
from hqdesk.monitoring.feeds.feed import Listener
from hqdesk.monitoring.feeds.opcua_connection import (
    NETWORK_ERRORS,
    LoginRefused,
    check_access,
    connected,
    node_ids,
    plain_cause,
)
from hqdesk.monitoring.feeds.opcua_stream import Stream, faults_text
from hqdesk.monitoring.feeds.recorder import Recorder
from hqdesk.monitoring.feeds.settings import OpcUaSettings
from hqdesk.monitoring.feeds.status_reporter import StatusReporter
from hqdesk.monitoring.feeds.tags import channels_of
from hqdesk.storage.workspace import Workspace

FIRST_WAIT_S, LONGEST_WAIT_S = 1.0, 30.0
_AFTER_REFUSED_LOGIN_S = 900.0
_STEADY_S = 30.0
"""A session that lasted so long starts the back-off anew."""
_PUBLISH_MS, _KEEP_ALIVE_MS = 50, 1000
_SAMPLING_MS, _QUEUE = 250, 20
_SILENCE_S = 10.0
_ITEMS_A_CALL = 200
_TICK_S = 0.1
_RETRY_STORE_S = 10.0
_CLOCK_REMARK_S = 60
_log = logging.getLogger(__name__)


def back_off() -> Iterator[float]:
    wait_s = FIRST_WAIT_S
    while True:
        yield wait_s
        wait_s = min(2 * wait_s, LONGEST_WAIT_S)


class OpcUaFeed:
    def __init__(
        self,
        workspace: Workspace,
        settings: OpcUaSettings,
        password: str | None = None,
        *,
        stores: bool = True,
    ) -> None:
        check_access(settings, password)
        self._workspace, self._settings, self._password = workspace, settings, password
        self._stores = stores
        self._channels = channels_of(workspace, settings.tags)
        quantities = {channel.series: channel.quantity for channel in self._channels}
        self._recorder = Recorder(workspace.history if stores else None, quantities)
        self._not_stored = ""

    def run(self, listener: Listener, stop: Event) -> None:
        asyncio.run(self._run(listener, stop))

    async def _run(self, listener: Listener, stop: Event) -> None:
        status = StatusReporter(listener)
        following = asyncio.create_task(self._keep_following(listener, status))
        retry_at = 0.0
        while not stop.is_set():
            if self._recorder.has_unstored and time.monotonic() >= retry_at:
                await self._store(listener)
                retry_at = time.monotonic() + _RETRY_STORE_S if self._not_stored else 0.0
            await asyncio.sleep(_TICK_S)
        while not following.done():  # asyncua swallows a cancellation at some points
            following.cancel()
            await asyncio.wait([following], timeout=1)
        self._recorder.interrupt()
        if self._recorder.has_unstored:
            await self._store(listener)
            if self._not_stored:
                status.tell(False, f"The last samples were lost: {self._not_stored}")

    async def _store(self, listener: Listener) -> None:
        """In a thread, since another writer may keep it waiting while readings must flow."""
        try:
            await asyncio.to_thread(self._recorder.store)
        except InputError as error:
            self._not_stored = str(error)
        except Exception:
            _log.exception("Storing live samples failed")
            self._not_stored = "HQ Desk had an internal error; the log has the details."
        else:
            self._not_stored = ""
            listener.on_stored()

    async def _keep_following(self, listener: Listener, status: StatusReporter) -> None:
        waits, url = back_off(), self._settings.url
        while True:
            began, least_wait_s = time.monotonic(), 0.0
            try:
                await self._follow(listener, status)
            except LoginRefused as error:
                status.tell(False, f"{error} Check the feed's settings.")
                least_wait_s = _AFTER_REFUSED_LOGIN_S
            except (InputError, *NETWORK_ERRORS) as error:
                status.tell(False, f"{plain_cause(error, url)} Trying again.")
            except Exception:
                _log.exception("The session with %s failed", url)
                status.tell(False, f"The session with {url} failed; see the log. Trying again.")
            self._recorder.interrupt()
            if time.monotonic() - began > _STEADY_S:
                waits = back_off()
            await asyncio.sleep(max(next(waits), least_wait_s))

    async def _follow(self, listener: Listener, status: StatusReporter) -> None:
        """Returns when the subscription is no longer shown to be alive."""
        session = connected(self._settings, self._password, self._workspace.cascade)
        async with session as (client, namespaces):
            stream = Stream(self._channels, listener, self._recorder, time.time(), _SILENCE_S)
            await self._subscribe(client, namespaces, stream)
            while stream.is_alive(time.time()):
                status.tell(*self._state(stream))
                await asyncio.sleep(_TICK_S)
            status.tell(False, f"The connection to {self._settings.url} is lost. Trying again.")

    async def _subscribe(self, client: Client, namespaces: list[str], stream: Stream) -> None:
        """Through the plain services: asyncua's `Subscription` hides keep-alives from its user."""

        def receive(result: ua.PublishResult) -> None:
            stream.receive(result.NotificationMessage, time.time())

        wish = ua.CreateSubscriptionParameters(
            RequestedPublishingInterval=_PUBLISH_MS,
            RequestedLifetimeCount=60 * _KEEP_ALIVE_MS // _PUBLISH_MS,
            RequestedMaxKeepAliveCount=_KEEP_ALIVE_MS // _PUBLISH_MS,
            PublishingEnabled=True,
        )
        granted = await client.uaclient.create_subscription(wish, receive)
        keep_alive_s = granted.RevisedPublishingInterval * granted.RevisedMaxKeepAliveCount / 1000
        if keep_alive_s > 2 * _KEEP_ALIVE_MS / 1000:  # a slower server needs a lower count
            slower = ua.ModifySubscriptionParameters(
                SubscriptionId=granted.SubscriptionId,
                RequestedPublishingInterval=granted.RevisedPublishingInterval,
                RequestedLifetimeCount=granted.RevisedLifetimeCount,
                RequestedMaxKeepAliveCount=max(
                    1, int(_KEEP_ALIVE_MS / granted.RevisedPublishingInterval)
                ),
            )
            new = await client.uaclient.update_subscription(slower)
            keep_alive_s = new.RevisedPublishingInterval * new.RevisedMaxKeepAliveCount / 1000
        stream.silence_s = max(_SILENCE_S, 3 * keep_alive_s)
        nodes = node_ids([channel.node for channel in self._channels], namespaces)
        for first in range(0, len(nodes), _ITEMS_A_CALL):
            handles = range(first, min(first + _ITEMS_A_CALL, len(nodes)))
            request = ua.CreateMonitoredItemsParameters(
                SubscriptionId=granted.SubscriptionId,
                TimestampsToReturn=ua.TimestampsToReturn.Both,
                ItemsToCreate=[_item(handle, nodes[handle]) for handle in handles],
            )
            results = await client.uaclient.create_monitored_items(request)
            for handle, result in zip(handles, results, strict=True):
                if result.StatusCode.is_bad():
                    stream.refuse(self._channels[handle], result.StatusCode.name, time.time())

    def _state(self, stream: Stream) -> tuple[bool, str]:
        if self._not_stored:
            return False, f"Samples are kept in memory until they can be stored: {self._not_stored}"
        if stream.faults:
            return False, faults_text(stream.faults)
        text = f"Connected to {self._settings.url}"
        if self._settings.security == "none":
            text += " without security"
        if abs(stream.server_ahead_s) > _CLOCK_REMARK_S:
            minutes, way = round(abs(stream.server_ahead_s) / 60), stream.server_ahead_s > 0
            text += f", whose clock is {minutes:,} min {'ahead' if way else 'behind'}"
        if not self._stores:
            text += "; nothing is added to the demo's history"
        return True, f"{text}."


def _item(handle: int, node: ua.NodeId) -> ua.MonitoredItemCreateRequest:
    return ua.MonitoredItemCreateRequest(
        ItemToMonitor=ua.ReadValueId(NodeId=node, AttributeId=AttributeIds.Value),
        MonitoringMode=ua.MonitoringMode.Reporting,
        RequestedParameters=ua.MonitoringParameters(
            ClientHandle=handle, SamplingInterval=_SAMPLING_MS, QueueSize=_QUEUE, DiscardOldest=True
        ),
    )
