"""Which feed a workspace has. There is no field for a password, so none can be stored."""

import os
from dataclasses import dataclass, field
from typing import Literal
from urllib.parse import urlsplit

from hqdesk.core.errors import InputError
from hqdesk.core.schema import stored
from hqdesk.demo.workflow import demo_origin
from hqdesk.formats.options import ReadOptions
from hqdesk.storage.documents import DocumentType
from hqdesk.storage.workspace import Workspace

FeedKind = Literal["none", "demo", "folder", "opcua"]
PASSWORD_VARIABLE = "HQDESK_OPCUA_PASSWORD"
_OPC_PORT = 4840


@stored("path options whole_files")
@dataclass(frozen=True)
class FolderSettings:
    path: str = ""
    options: ReadOptions = field(default_factory=ReadOptions)
    whole_files: bool = False
    """Files appear only when complete, so a last row without a line break can be trusted."""


@stored("node series unit")
@dataclass(frozen=True)
class Tag:
    node: str
    """An OPC UA node id, such as `nsu=urn:plant;s=Forebay` or `ns=2;i=1043`."""
    series: str
    unit: str = ""
    """That of the server's values. Empty for a state."""


@stored("url security server_certificate user tags")
@dataclass(frozen=True)
class OpcUaSettings:
    url: str = ""
    security: Literal["encrypted", "none"] = "encrypted"
    server_certificate: str = ""
    """The one certificate that the user has trusted, as DER in base 64."""
    user: str = ""
    """Empty for an anonymous session."""
    tags: tuple[Tag, ...] = ()


@stored("kind folder opcua")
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


_SETTINGS = DocumentType[FeedSettings]("feed", FeedSettings, format=1)


def load_feed_settings(workspace: Workspace) -> FeedSettings:
    document = workspace.documents.latest(_SETTINGS.kind)
    if document is None:
        return FeedSettings("demo" if demo_origin(workspace) else "none")
    try:
        return _SETTINGS.read(document)
    except InputError as cause:
        raise InputError(f"{cause} Choose the feed again.") from None


def save_feed_settings(workspace: Workspace, settings: FeedSettings) -> None:
    if settings.opcua.url:
        server_url(settings.opcua.url)  # whatever the kind, since a password could be in it
    _SETTINGS.add(workspace.documents, settings)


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
