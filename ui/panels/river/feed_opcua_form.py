"""The fields of an OPC UA server."""

import base64
from dataclasses import astuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QLineEdit, QWidget

from hqdesk.monitoring.feeds.certificates import fingerprint
from hqdesk.monitoring.feeds.settings import OpcUaSettings, Tag

from ...widgets.inputs import push_button
from ...widgets.label import Label
from ...widgets.layouts import STRETCH, add_to, row_of
from .feed_fields import add_field, choice, select, two_columns
from .feed_grid import TextGrid

_SECURITY = {"encrypted": "Signed and encrypted", "none": "None: open to reading and forging"}


class OpcUaForm(QWidget):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._certificate = b""
        form, side = two_columns(self)
        self.url = QLineEdit(self, placeholderText="opc.tcp://host:4840")
        self.url.textEdited.connect(self._forget_certificate)
        add_field(form, "Server", self.url)
        self.security = choice(self, _SECURITY)
        self.security.currentIndexChanged.connect(self._enable)
        add_field(form, "Security", self.security)
        self.fetch = push_button("Fetch certificate", self)
        self.issued_to = Label("", "caption", self, wrap=True)
        self.fingerprint = Label("", "body", self)
        self.fingerprint.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.fingerprint.setAccessibleName("Fingerprint")
        self.trust = QCheckBox("It is the server's own: trust it", self)
        add_field(form, "Certificate", self.fetch)
        add_field(form, "SHA-256", self.fingerprint)
        add_field(form, "", self.issued_to)
        add_field(form, "", self.trust)
        self.user = QLineEdit(self, placeholderText="Empty for anonymous use")
        self.password = QLineEdit(self, placeholderText="Never saved")
        self.password.setEchoMode(QLineEdit.EchoMode.Password)
        add_field(form, "User", self.user)
        add_field(form, "Password", self.password)

        self.tags = TextGrid("Tag map", ["Node", "Series", "Unit"], [190, 70], self)
        self.propose = push_button("Propose from server", self)
        self.paste = push_button("Paste", self, self.tags.paste)
        self.remove = push_button("Remove rows", self, self.tags.remove_selected)
        buttons = row_of(self.propose, self.paste, self.remove, (STRETCH, 1))
        add_to(side, Label("Tag map", "title", self), (self.tags, 1), buttons)
        self._forget_certificate()

    def show_settings(self, settings: OpcUaSettings) -> None:
        self.url.setText(settings.url)
        select(self.security, settings.security)
        self.user.setText(settings.user)
        self.tags.set_rows(map(astuple, settings.tags))
        if settings.server_certificate:
            self.show_certificate(base64.b64decode(settings.server_certificate), "Trusted earlier.")
            self.trust.setChecked(True)

    def show_certificate(self, der: bytes, about: str) -> bool:
        """Trust never carries over to another certificate. True if one was trusted before it."""
        was_trusted, is_new = self.trust.isChecked(), der != self._certificate
        self.trust.setChecked(was_trusted and not is_new)
        self._certificate = der
        groups = fingerprint(der).split()
        lines = " ".join(groups[:8]), " ".join(groups[8:])
        self.fingerprint.setText("\n".join(lines) if der else "Not fetched")
        self.issued_to.setText(about)
        self._enable()
        return was_trusted and is_new

    def add_tags(self, tags: list[Tag]) -> list[Tag]:
        """Those of series that have no row yet, which are returned."""
        rows = self.tags.rows()
        taken = {series.casefold() for _, series, _ in rows}
        new = [tag for tag in tags if tag.series.casefold() not in taken]
        self.tags.set_rows([*rows, *map(astuple, new)])
        return new

    def settings(self) -> OpcUaSettings:
        trusted = self._certificate if self.trust.isChecked() else b""
        return OpcUaSettings(
            self.url.text().strip(),
            self.security.currentData(),
            base64.b64encode(trusted).decode(),
            self.user.text().strip() if self._is_secure else "",
            tuple(Tag(*row) for row in self.tags.rows()),
        )

    def given_password(self) -> str | None:
        has_user = self._is_secure and self.user.text().strip()
        return (self.password.text() or None) if has_user else None

    @property
    def _is_secure(self) -> bool:
        return self.security.currentData() != "none"

    def _forget_certificate(self) -> None:
        self.show_certificate(b"", "Compare it with the one that the server's administrator has.")

    def _enable(self) -> None:
        for field in (self.fetch, self.fingerprint, self.user, self.password):
            field.setEnabled(self._is_secure)
        self.trust.setEnabled(self._is_secure and bool(self._certificate))
