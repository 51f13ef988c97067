"""Single questions to an OPC UA server, asked while a feed is being set up."""

import asyncio
from collections.abc import Coroutine, Sequence
from typing import Any, TypeVar

from asyncua import ua
from asyncua.client.client import Client
from asyncua.ua.attribute_ids import AttributeIds
from asyncua.ua.object_ids import ObjectIds

from hqdesk.core.errors import InputError
from hqdesk.core.progress import SILENT, Progress
from hqdesk.formats.matching import SeriesNames
from hqdesk.monitoring.feeds.certificates import ServerCertificate
from hqdesk.monitoring.feeds.opcua_connection import (
    NETWORK_ERRORS,
    connected,
    node_ids,
    plain_cause,
    secure_endpoints,
)
from hqdesk.monitoring.feeds.opcua_stream import faults_text, value_of
from hqdesk.monitoring.feeds.settings import OpcUaSettings, Tag, server_url
from hqdesk.monitoring.feeds.tags import channels_of, unit_for
from hqdesk.storage.workspace import Workspace

_MOST_NODES = 50_000
_NODES_A_CALL = 100
_LONGEST_NAME = 4
"""Of the levels of the server's tree, how many may together name a series."""
_Answer = TypeVar("_Answer")


def fetch_certificate(url: str, progress: Progress = SILENT) -> ServerCertificate:
    """What the server says it has. Only the user can tell whether to trust it."""
    return ServerCertificate.of(_ask(secure_endpoints(url), url, progress)[0][1])


def try_connection(
    workspace: Workspace, settings: OpcUaSettings, password: str | None, progress: Progress = SILENT
) -> str:
    """Read each tag once, and say how it went."""
    channels = channels_of(workspace, settings.tags) if settings.tags else []

    async def read() -> list[ua.DataValue]:
        async with connected(settings, password, workspace.cascade) as (client, namespaces):
            return await _read(client, node_ids([each.node for each in channels], namespaces))

    values = _ask(read(), settings.url, progress)
    causes = {c.series: value_of(c, data)[1] for c, data in zip(channels, values, strict=True)}
    faults = {series: cause for series, cause in causes.items() if cause}
    how = "without security" if settings.security == "none" else "signed and encrypted"
    if not channels:
        return f"Connected, {how}. The tag map is still empty."
    good = (
        f"Connected, {how}. Tags with a good value: {len(causes) - len(faults)} of {len(causes)}."
    )
    return f"{good} {faults_text(faults)}" if faults else good


def propose_tags(
    workspace: Workspace, settings: OpcUaSettings, password: str | None, progress: Progress = SILENT
) -> list[Tag]:
    """The variables that are named like a series. A unit that the server omits is left empty."""
    names = SeriesNames(workspace.cascade)

    async def browse() -> list[Tag]:
        async with connected(settings, password, workspace.cascade) as (client, namespaces):
            found = await _matching_variables(client, names, progress)
            units = await _units(client, list(found))
            return [
                Tag(
                    _node_text(node, namespaces),
                    series,
                    unit if unit_for(names.quantities[series], unit) else "",
                )
                for (node, series), unit in zip(found.items(), units, strict=True)
            ]

    order = {series: place for place, series in enumerate(names.quantities)}
    return sorted(_ask(browse(), settings.url, progress), key=lambda tag: order[tag.series])


def _ask(question: Coroutine[Any, Any, _Answer], url: str, progress: Progress) -> _Answer:
    async def unless_cancelled() -> _Answer:
        task = asyncio.create_task(question)
        while not task.done():
            await asyncio.wait([task], timeout=0.1)
            progress.check()
        return task.result()

    try:
        return asyncio.run(unless_cancelled())
    except NETWORK_ERRORS as error:
        raise InputError(plain_cause(error, server_url(url))) from None


async def _matching_variables(
    client: Client, names: SeriesNames, progress: Progress
) -> dict[ua.NodeId, str]:
    found: dict[ua.NodeId, str] = {}
    level: dict[ua.NodeId, tuple[str, ...]] = {client.nodes.objects.nodeid: ()}
    seen = {client.nodes.server.nodeid}
    while level:
        below = {}
        for path, children in zip(level.values(), await _children(client, [*level]), strict=True):
            for child in children:
                node = ua.NodeId(child.NodeId.Identifier, child.NodeId.NamespaceIndex)
                if node in seen:
                    continue
                seen.add(node)
                own = (*path, child.BrowseName.Name or "")[-_LONGEST_NAME:]
                texts = [".".join(own[start:]) for start in range(len(own))]
                texts += [str(node.Identifier), child.DisplayName.Text or ""]
                series = next(filter(None, map(names.find, texts)), None)
                if series and child.NodeClass == ua.NodeClass.Variable:
                    found[node] = series
                elif child.NodeClass in (ua.NodeClass.Object, ua.NodeClass.Variable):
                    below[node] = own
        if len(seen) > _MOST_NODES:
            raise InputError(f"The server has over {_MOST_NODES:,} nodes. Paste the map instead.")
        progress.report(0, f"Browsing the server: {len(found)} tags found")
        level = below
    return found


async def _children(
    client: Client, nodes: Sequence[ua.NodeId]
) -> list[list[ua.ReferenceDescription]]:
    found = []
    for first in range(0, len(nodes), _NODES_A_CALL):
        wanted = [
            ua.BrowseDescription(
                NodeId=node,
                BrowseDirection=ua.BrowseDirection.Forward,
                ReferenceTypeId=ua.NodeId(ua.Int32(ObjectIds.HierarchicalReferences)),
                IncludeSubtypes=True,
                ResultMask=ua.BrowseResultMask.All,
            )
            for node in nodes[first : first + _NODES_A_CALL]
        ]
        for result in await client.uaclient.browse(ua.BrowseParameters(NodesToBrowse=wanted)):
            references = list(result.References or [])
            while result.ContinuationPoint and len(references) <= _MOST_NODES:
                more = ua.BrowseNextParameters(False, [result.ContinuationPoint])
                (result,) = await client.uaclient.browse_next(more)
                references += result.References or []
            found.append(references)
    return found


async def _units(client: Client, nodes: Sequence[ua.NodeId]) -> list[str]:
    properties = [
        next((c.NodeId for c in children if c.BrowseName.Name == "EngineeringUnits"), ua.NodeId())
        for children in await _children(client, nodes)
    ]
    plain = [ua.NodeId(node.Identifier, node.NamespaceIndex) for node in properties]
    values = [data.Value and data.Value.Value for data in await _read(client, plain)]
    return [v.DisplayName.Text or "" if isinstance(v, ua.EUInformation) else "" for v in values]


async def _read(client: Client, nodes: list[ua.NodeId]) -> list[ua.DataValue]:
    values = []
    for first in range(0, len(nodes), _NODES_A_CALL):
        some = nodes[first : first + _NODES_A_CALL]
        values += await client.uaclient.read_attributes(some, AttributeIds.Value)
    return values


def _node_text(node: ua.NodeId, namespaces: list[str]) -> str:
    """By the namespace's URI, since its index may change when the server restarts."""
    uri = namespaces[node.NamespaceIndex] if node.NamespaceIndex < len(namespaces) else ""
    if not node.NamespaceIndex or not uri or ";" in uri:
        return node.to_string()
    return f"nsu={uri};{node.to_string().partition(';')[2]}"
