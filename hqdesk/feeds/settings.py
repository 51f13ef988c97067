"""Which feed a workspace has. There is no field for a password, so none can be stored."""

import json
import os
from dataclasses import asdict, dataclass, field
from typing import Literal
from urllib.parse import urlsplit

from pydantic import TypeAdapter

from hqdesk.errors import InputError
from hqdesk.formats.options import ReadOptions
from hqdesk.tasks.demo import demo_origin
from hqdesk.workspace import Workspace

FeedKind = Literal["none", "demo", "folder", "opcua"]
PASSWORD_VARIABLE = "HQDESK_OPCUA_PASSWORD"
_KIND = "feed"
_FORMAT = 1
"""A new field with a default needs no new format: releases pass over fields they do not know."""
_OPC_PORT = 4840


@dataclass(frozen=True)
class FolderSettings:
    path: str = ""
    options: ReadOptions = field(default_factory=ReadOptions)
    whole_files: bool = False
    """Files appear only when complete, so a last row without a line break can be trusted."""


@dataclass(frozen=True)
class Tag:
    node: str
    """An OPC UA node id, such as `nsu=urn:plant;s=Forebay` or `ns=2;i=1043`."""
    series: str
    unit: str = ""
    """That of the server's values. Empty for a state."""


@dataclass(frozen=True)
class OpcUaSettings:
    url: str = ""
    security: Literal["encrypted", "none"] = "encrypted"
    server_certificate: str = ""
    """The one certificate that the user has trusted, as DER in base 64."""
    user: str = ""
    """Empty for an anonymous session."""
    tags: tuple[Tag, ...] = ()


@dataclass(frozen=True)
class FeedSettings:
    """The settings of the kinds not chosen are kept, for when the user returns to them."""

    kind: FeedKind = "none"
    folder: FolderSettings = field(default_factory=FolderSettings)
    opcua: OpcUaSettings = field(default_factory=OpcUaSettings)

    @property
    def needs_password(self) -> bool:
        """The user must be asked for one, since the environment has none."""
        has_user = self.kind == "opcua" and bool(self.opcua.user)
        return has_user and not os.environ.get(PASSWORD_VARIABLE)


def load_feed_settings(workspace: Workspace) -> FeedSettings:
    document = workspace.documents.latest(_KIND)
    if document is None:
        return FeedSettings("demo" if demo_origin(workspace) else "none")
    try:
        if json.loads(document.body)["format"] <= _FORMAT:
            return TypeAdapter(FeedSettings).validate_json(document.body)
    except (ValueError, KeyError, TypeError):
        pass
    raise InputError(
        "The feed's settings are damaged or were saved by a newer HQ Desk. Choose the feed again."
    )


def save_feed_settings(workspace: Workspace, settings: FeedSettings) -> None:
    if settings.opcua.url:
        server_url(settings.opcua.url)  # whatever the kind, since a password could be in it
    workspace.documents.add(_KIND, "", json.dumps({"format": _FORMAT} | asdict(settings)))


def server_url(text: str) -> str:
    """With its port. No message repeats the text, which may hold a password."""
    if "@" in text:
        raise InputError(
            "The server's address must not hold a user or a password. They have their own fields."
        )
    try:
        parts = urlsplit(text.strip())
        plain = not (parts.query or parts.fragment or " " in parts.netloc)
        if parts.scheme == "opc.tcp" and parts.hostname and plain:
            port = f":{_OPC_PORT}" if parts.port is None else ""
            return f"opc.tcp://{parts.netloc.rstrip(':')}{port}{parts.path}"
    except ValueError:
        pass
    raise InputError("The server's address must look like opc.tcp://host:4840.")
