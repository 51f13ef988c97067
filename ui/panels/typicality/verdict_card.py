"""The chosen series on the chosen day: its verdict, the reasons, the notes and what to do next."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QWidget

from hqdesk.tasks.typicality.notes import notes_on
from hqdesk.typicality.flags import Status

from ...context import Context
from ...widgets.card import Card
from ...widgets.label import Label
from . import telling
from .desk import Desk
from .note_dialog import NoteDialog


class VerdictCard(Card):
    def __init__(self, context: Context, desk: Desk, parent: QWidget) -> None:
        super().__init__(parent=parent)
        self._context, self._desk = context, desk
        self.reasons = Label("", "body", self, wrap=True)
        self.reasons.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.basis = Label("", "caption", self, wrap=True)
        self.note = QPushButton("&Note or exclude…", self)
        self.review = QPushButton("&Open in Review", self)
        row = QHBoxLayout()
        for button in (self.note, self.review):
            button.setProperty("kind", "small")
            row.addWidget(button)
        row.addStretch()
        self.body.setSpacing(4)
        self.body.addWidget(self.reasons)
        self.body.addWidget(self.basis)
        self.body.addLayout(row)
        self.note.clicked.connect(self._ask_note)
        self.review.clicked.connect(self._open_review)

    def refresh(self) -> None:
        subject = self._desk.subject
        self.note.setEnabled(subject is not None and subject.row is not None)
        title, lines, basis = "Judging…", [], ""
        if subject is not None:
            survey, judgement, row = subject.survey, subject.judgement, subject.row
            title = f"{subject.name}: no measurements"
            if row is not None and judgement.days.measured:
                status = judgement.status(row)
                title = f"{subject.name}: {telling.VERDICTS[status].lower()}"
                lines = telling.reasons(survey, subject.key, row, subject.units)
                if status is Status.FLAGGED and len(lines) > 1:
                    lines = [f"• {line}" for line in lines]
                if rare := telling.how_rare(judgement, row):
                    compared = telling.compared_with(judgement, row, survey.settings.kinds)
                    basis = f"{rare.capitalize()}. {compared}"
                if status is Status.DATA_PROBLEM and subject.day > survey.latest:
                    title, lines = f"{subject.name}: not measured to its end", []
            lines += map(telling.note_text, notes_on(survey.notes, subject.key[0], subject.day))
        self.set_title(title)
        for label, text in ((self.reasons, "\n".join(lines)), (self.basis, basis)):
            label.setText(text)
            label.setVisible(bool(text))

    def _ask_note(self) -> None:
        if (survey := self._desk.survey) is not None:
            dialog = NoteDialog(self._context.plant, self._context.day, survey.notes, self)
            dialog.noted.connect(self._desk.save_note)
            dialog.open()

    def _open_review(self) -> None:
        self._context.show_page("review")
