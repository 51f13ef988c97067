"""A session with an OPC UA server: its security, and its failures in plain words."""

import asyncio
import base64
import logging
import os
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager, suppress

from asyncua import ua
from asyncua.client.client import Client
from asyncua.crypto import security_policies as policies
from asyncua.ua.uaerrors import UaError, UaStatusCodeError

from hqdesk.core.errors import InputError
from hqdesk.monitoring.feeds.certificates import (
    DEMO_SERVER_URI,
    client_identity,
    fingerprint,
    first_of_chain,
)
from hqdesk.monitoring.feeds.settings import PASSWORD_VARIABLE, OpcUaSettings, server_url
from hqdesk.monitoring.feeds.tags import NODE_ID
from hqdesk.network.cascade import Cascade

NETWORK_ERRORS = (OSError, TimeoutError, UaError)
TIMEOUT_S = 8.0
_GOODBYE_S = 0.7
_SESSION_MS = 60_000
_POLICIES: tuple[type[policies.SecurityPolicy], ...] = (
    policies.SecurityPolicyAes256Sha256RsaPss,
    policies.SecurityPolicyBasic256Sha256,
    policies.SecurityPolicyAes128Sha256RsaOaep,
)
_LOGIN_FAULTS = ("BadUserAccessDenied", "BadIdentityTokenRejected", "BadIdentityTokenInvalid")


class LoginRefused(InputError):
    """Trying again soon could lock the account."""


def _has_no_login(record: logging.LogRecord) -> bool:
    """asyncua's debug log has every request in full, and this one carries the password."""
    arguments = record.args if isinstance(record.args, tuple) else ()
    return not any(isinstance(each, ua.ActivateSessionRequest) for each in arguments)


logging.getLogger("asyncua.client.ua_client.UASocketProtocol").addFilter(_has_no_login)


def check_access(settings: OpcUaSettings, password: str | None) -> None:
    """Raise `InputError` for what can be seen to be wrong or unsafe without the server."""
    server_url(settings.url)
    if settings.security == "none":
        if settings.user or password:
            raise InputError("A user and a password need a signed and encrypted session.")
    elif not settings.server_certificate:
        raise InputError("Fetch the server's certificate and trust it first.")
    if settings.user and not (password or os.environ.get(PASSWORD_VARIABLE)):
        raise InputError(f"Enter the password of {settings.user} in the feed's settings.")


async def secure_endpoints(url: str) -> list[tuple[type[policies.SecurityPolicy], bytes]]:
    """The acceptable policies that a server offers, best first, each with its certificate."""
    endpoints = await Client(server_url(url), TIMEOUT_S).connect_and_get_server_endpoints()
    found = [
        (policy, first_of_chain(endpoint.ServerCertificate))
        for policy in _POLICIES
        for endpoint in endpoints
        if endpoint.SecurityPolicyUri == policy.URI
        and endpoint.SecurityMode == ua.MessageSecurityMode.SignAndEncrypt
        and endpoint.ServerCertificate
    ]
    if not found:
        raise InputError(
            "The server offers no signed and encrypted session with Basic256Sha256 or better."
        )
    return found


@asynccontextmanager
async def connected(
    settings: OpcUaSettings, password: str | None, cascade: Cascade
) -> AsyncIterator[tuple[Client, list[str]]]:
    """A client in session, and the server's namespaces."""
    check_access(settings, password)
    client = Client(server_url(settings.url), TIMEOUT_S, watchdog_intervall=TIMEOUT_S)
    client.name = client.description = "HQ Desk"
    client.session_timeout = _SESSION_MS
    if settings.security != "none":
        await _secure(client, settings)
    if settings.user:
        client.set_user(settings.user)
        client.set_password(password or os.environ[PASSWORD_VARIABLE])
    try:
        await _log_in(client, settings)
        namespaces = await client.get_namespace_array()
        if DEMO_SERVER_URI in namespaces and not cascade.simulated:
            raise InputError("This server has the simulated demo river, and this river is real.")
        yield client, namespaces
    finally:
        with suppress(Exception):
            async with asyncio.timeout(_GOODBYE_S):
                await client.disconnect()
        client.disconnect_socket()


async def _secure(client: Client, settings: OpcUaSettings) -> None:
    """The channel is encrypted to the trusted certificate, whatever the server says it has."""
    offered = await secure_endpoints(settings.url)
    for policy, certificate in offered:
        if base64.b64encode(certificate).decode() == settings.server_certificate:
            identity = client_identity()
            client.application_uri = identity.uri
            await client.set_security(
                policy, identity.certificate, identity.key, server_certificate=certificate
            )
            return
    raise InputError(
        "The server's certificate is not the trusted one, so the server was refused. If its "
        f"administrator confirms the new one ({fingerprint(offered[0][1])[:19]} ...), trust it "
        "in the feed's settings."
    )


async def _log_in(client: Client, settings: OpcUaSettings) -> None:
    try:
        await client.connect()
    except UaStatusCodeError as error:
        name = ua.StatusCode(error.code).name
        if name in _LOGIN_FAULTS:
            who = f"the user {settings.user} or the password" if settings.user else "anonymous use"
            raise LoginRefused(f"The server refused {who} ({name}).") from None
        if name.startswith(("BadCertificate", "BadSecurityChecks")) and settings.security != "none":
            raise InputError(
                f"The server does not accept HQ Desk's certificate ({name}). Ask its "
                f"administrator to trust {client_identity().certificate_file}."
            ) from None
        raise


def node_ids(texts: Sequence[str], namespaces: list[str]) -> list[ua.NodeId]:
    """The null id stands for one that this server cannot have."""
    found = []
    for text in texts:
        parts = NODE_ID.fullmatch(text)
        assert parts is not None
        try:
            index = namespaces.index(parts["uri"]) if parts["uri"] else int(parts["index"] or 0)
            kind, identifier = parts["identifier"].split("=", 1)
            if index >= len(namespaces) or (kind == "i" and int(identifier) >> 32):
                found.append(ua.NodeId())
            elif kind == "s":  # asyncua's parser would split it at a semicolon
                found.append(ua.NodeId(ua.String(identifier), ua.Int16(index)))
            else:
                found.append(ua.NodeId.from_string(f"ns={index};{kind}={identifier}"))
        except (ValueError, UaError):
            found.append(ua.NodeId())
    return found


def plain_cause(error: Exception, url: str) -> str:
    """One sentence for an `InputError` or one of `NETWORK_ERRORS`."""
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, UaStatusCodeError):
        return f"{url} answered {ua.StatusCode(error.code).name}."
    if isinstance(error, UaError):
        return f"{url} gave no session: {str(error).rstrip('.')}."
    if isinstance(error, TimeoutError):
        return f"{url} does not answer."
    return f"There is no connection to {url}. Check that the server runs and can be reached."
