"""The dialog that chooses where live measurements come from."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDialogButtonBox, QFormLayout, QWidget

from hqdesk.core.progress import Progress
from hqdesk.core.timeline import day_text
from hqdesk.monitoring.feeds.certificates import ServerCertificate
from hqdesk.monitoring.feeds.settings import FeedSettings, Tag, load_feed_settings
from hqdesk.monitoring.feeds.tags import BadTag

from ...context import Context
from ...jobs import short_work
from ...widgets.form_dialog import FormDialog
from ...widgets.inputs import push_button
from ...widgets.label import Label
from . import feed_work
from .feed_forms import FolderForm, OpcUaForm, add_field, choice, select

_JOB = "river.feed_dialog"
_MARGIN = 24
_INTRO = "Where the River page gets its present values. HQ Desk only reads, and never commands."
_KINDS = {
    "none": "No live feed",
    "demo": "Demo river (simulated)",
    "folder": "Watched folder",
    "opcua": "OPC UA server",
}
_ABOUT = {
    "none": "The page shows the stored history only.",
    "demo": "The demo river is simulated as the clock runs. Only the demo's workspace can use it.",
    "folder": "CSV and Excel exports are imported as they arrive. The files are never changed.",
    "opcua": "Values show as they change, and are stored every 5 minutes (but not in the demo).",
}


class FeedDialog(FormDialog):
    """Show it with `open`. It deletes itself when closed."""

    chosen = Signal(object, object)
    """The `FeedSettings`, already saved, and the password or None."""

    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__("Live feed", _INTRO, "Use this feed", parent, 1040)
        self._jobs, self._workspace = context.jobs, context.workspace
        self._saved = FeedSettings()
        self.kind = choice(self, _KINDS)
        self.about = Label("", "muted", self)
        top = QFormLayout()
        top.setHorizontalSpacing(16)
        add_field(top, "Source", self.kind, self.about, stretching=1)
        self.folder, self.opcua = FolderForm(self), OpcUaForm(self)
        self.form.addRow(top)
        self.form.addRow(self.folder)
        self.form.addRow(self.opcua)
        self.test = push_button("Test", self)
        self.buttons.addButton(self.test, QDialogButtonBox.ButtonRole.ResetRole)
        self.test.clicked.connect(self._try_out)
        self.opcua.fetch.clicked.connect(self._fetch)
        self.opcua.propose.clicked.connect(self._propose)
        self.opcua.url.textEdited.connect(self._drop_question)
        self.kind.currentIndexChanged.connect(self._drop_question)
        self.kind.currentIndexChanged.connect(self._show_kind)
        self.finished.connect(self._drop_question)
        context.workspace_changed.connect(self.reject)
        self._show_kind()
        self._lock(True)
        self._start("", short_work(load_feed_settings, self._workspace), self._show_settings)

    def submit(self) -> None:
        self._lock(True)
        work = partial(feed_work.save, self._workspace, self._settings(), self._password())
        self._start("Saving…", work, self._finish)

    def _settings(self) -> FeedSettings:
        """Only the form in view counts: a mistake in a hidden one must not block it."""
        settings = replace(self._saved, kind=self.kind.currentData())
        if settings.kind == "folder":
            return replace(settings, folder=self.folder.settings())
        if settings.kind == "opcua":
            return replace(settings, opcua=self.opcua.settings())
        return settings

    def _password(self) -> str | None:
        return self.opcua.given_password() if self.kind.currentData() == "opcua" else None

    def _try_out(self) -> None:
        work = partial(feed_work.try_out, self._workspace, self._settings(), self._password())
        self._start("Testing…", work, self._say)

    def _fetch(self) -> None:
        work = partial(feed_work.fetch, self.opcua.url.text())
        self._start("Asking the server for its certificate…", work, self._show_certificate)

    def _propose(self) -> None:
        work = partial(feed_work.propose, self._workspace, self.opcua.settings(), self._password())
        self._start("Browsing the server…", work, self._show_proposal)

    def _start(
        self, doing: str, work: Callable[[Progress], Any], on_result: Callable[[Any], None]
    ) -> None:
        self._say(doing)
        self._jobs.start(_JOB, "Live feed", work, on_result, self._show_failure, quiet=True)

    def _drop_question(self) -> None:
        """An answer about another address or kind must not arrive later."""
        self._jobs.void(_JOB)
        self._say("")

    def _say(self, text: str) -> None:
        self.objection.setText(text)
        self.objection.setVisible(bool(text))
        self._refit()

    def _refit(self) -> None:
        self._column.invalidate()
        self._column.activate()
        self._fit()
        room = self.screen().availableGeometry()
        overhang = self.geometry().bottom() + _MARGIN - room.bottom()
        if self.isVisible() and overhang > 0:  # it grows downward, taking its buttons along
            self.move(self.x(), max(self.y() - overhang, room.top()))

    def _lock(self, is_locked: bool) -> None:
        for widget in (self.kind, self.folder, self.opcua, self.test, self.confirm):
            widget.setEnabled(not is_locked)

    def _show_kind(self) -> None:
        kind = self.kind.currentData()
        self.about.setText(_ABOUT[kind])
        self.form.setRowVisible(self.folder, kind == "folder")
        self.form.setRowVisible(self.opcua, kind == "opcua")
        self.test.setVisible(kind in ("folder", "opcua"))
        self.test.setText("Test the newest file" if kind == "folder" else "Test connection")
        self._refit()

    def _show_settings(self, settings: FeedSettings) -> None:
        self._saved = settings
        self._lock(False)
        self.folder.show_settings(settings.folder)
        self.opcua.show_settings(settings.opcua)
        select(self.kind, settings.kind)
        (self.opcua.password if settings.needs_password else self.kind).setFocus()

    def _show_certificate(self, certificate: ServerCertificate) -> None:
        about = f"{certificate.subject:.90}, valid until {day_text(certificate.expires)}"
        if self.opcua.show_certificate(certificate.der, about):
            self._say("This is not the certificate that was trusted. Ask the administrator why.")
        elif self.opcua.trust.isChecked():
            self._say("The server still has the trusted certificate.")
        else:
            self._say("Trust it only if the server's administrator has the same fingerprint.")
        self.opcua.trust.setFocus()

    def _show_proposal(self, tags: list[Tag]) -> None:
        new = self.opcua.add_tags(tags)
        if not tags:
            self._say("No tag of the server is named like a series. Type or paste the map.")
        else:
            self._say(f"Tags added: {len(new)}. Check them, and fill in any missing unit.")

    def _show_failure(self, error: Exception) -> None:
        self._lock(False)
        self._say(str(error))
        if isinstance(error, BadTag):
            self.opcua.tags.point_at(error.row, error.column)

    def _finish(self, saved: tuple[FeedSettings, str | None]) -> None:
        self.accept()
        self.chosen.emit(*saved)
