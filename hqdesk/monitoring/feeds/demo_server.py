"""The demo river as an OPC UA server on this machine alone, for trying the feed."""

import asyncio
import math
import time
from collections.abc import Callable, Mapping
from datetime import UTC
from threading import Event

from asyncua import ua
from asyncua.common.node import Node
from asyncua.server.server import Server
from asyncua.ua.status_codes import StatusCodes

from hqdesk.core.errors import InputError
from hqdesk.core.readings import Reading
from hqdesk.demo.live import LiveDemo
from hqdesk.monitoring.feeds.certificates import DEMO_SERVER_URI, demo_server_identity, fingerprint
from hqdesk.network.cascade import Cascade
from hqdesk.network.series import Quantity, river_series

_HOST = "127.0.0.1"
_TITLE = "HQ Desk demo river (simulated data)"
_NAMESPACE = ua.Int16(1)  # a server's own
_EVERY_S = 2.0


def serve_demo(
    cascade: Cascade, meters: LiveDemo, port: int, on_ready: Callable[[str, str], None], stop: Event
) -> None:
    """Serve until `stop` is set. `on_ready` gets the URL and the certificate's fingerprint."""
    asyncio.run(_serve(cascade, meters, port, on_ready, stop))


async def _serve(
    cascade: Cascade, meters: LiveDemo, port: int, on_ready: Callable[[str, str], None], stop: Event
) -> None:
    identity, server = demo_server_identity(), Server()
    server.set_server_name(_TITLE)
    await server.init()
    await server.set_application_uri(DEMO_SERVER_URI)
    server.set_endpoint(f"opc.tcp://{_HOST}:{port}")
    await server.load_certificate(identity.certificate)
    await server.load_private_key(identity.key)
    server.set_security_policy(
        [
            ua.SecurityPolicyType.Aes256Sha256RsaPss_SignAndEncrypt,
            ua.SecurityPolicyType.Basic256Sha256_SignAndEncrypt,
        ]
    )
    server.set_identity_tokens([ua.AnonymousIdentityToken])
    server.allow_remote_admin(False)
    readings, known = meters.readings(time.time()), river_series(cascade)
    quantities = {name: quantity for name, quantity in known.items() if name in readings}
    await _add_variables(server, quantities)
    await _publish(server, quantities, readings, {})
    try:
        await server.start()
    except OSError:
        raise InputError(f"port {port} is in use or not allowed; choose another") from None
    try:
        assert server.bserver is not None
        on_ready(f"opc.tcp://{_HOST}:{server.bserver.port}", fingerprint(identity.certificate))
        while not stop.is_set():
            await asyncio.sleep(_EVERY_S)
            before, readings = readings, await asyncio.to_thread(meters.readings, time.time())
            await _publish(server, quantities, readings, before)
    finally:
        await server.stop()


def _node(name: str) -> ua.NodeId:
    return ua.NodeId(ua.String(name), _NAMESPACE)


async def _add_variables(server: Server, quantities: Mapping[str, Quantity]) -> None:
    """A folder for each plant and unit. asyncua makes a variable read-only unless told not to."""
    root = await server.nodes.objects.add_folder(_node("river"), ua.QualifiedName(_TITLE, 1))
    folders: dict[str, Node] = {"": root}

    async def folder(path: str) -> Node:
        if path not in folders:
            above, _, name = path.rpartition(".")
            parent = await folder(above)
            folders[path] = await parent.add_folder(_node(f"{path}/"), ua.QualifiedName(name, 1))
        return folders[path]

    for series, quantity in quantities.items():
        owner, _, name = series.rpartition(".")
        parent = await folder(owner)
        variable = await parent.add_variable(_node(series), ua.QualifiedName(name, 1), 0.0)
        if quantity.unit:
            unit = ua.EUInformation(UnitId=-1, DisplayName=ua.LocalizedText(quantity.unit))
            label = ua.QualifiedName("EngineeringUnits")
            await variable.add_property(_node(f"{series}/unit"), label, unit)


async def _publish(
    server: Server,
    quantities: Mapping[str, Quantity],
    readings: Mapping[str, Reading],
    before: Mapping[str, Reading],
) -> None:
    for name in quantities:
        reading = readings[name]
        if name in before and before[name].value == reading.value:
            continue
        code = StatusCodes.BadSensorFailure if math.isnan(reading.value) else StatusCodes.Good
        stamp = ua.DateTime.fromtimestamp(reading.time, UTC)
        value = ua.Variant(reading.value, ua.VariantType.Double)
        data = ua.DataValue(value, ua.StatusCode(ua.UInt32(code)), stamp, stamp)
        await server.write_attribute_value(_node(name), data)
