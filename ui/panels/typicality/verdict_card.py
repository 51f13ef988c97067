"""The chosen series on the chosen day: its verdict, the reasons, whether it mattered, the notes."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from hqdesk.typicality.events import Event
from hqdesk.typicality.flags import Status
from hqdesk.typicality.notes import notes_on
from hqdesk.typicality.text import verdict

from ...context import Context
from ...widgets.card import Card
from ...widgets.inputs import push_button
from ...widgets.label import Label
from ...widgets.layouts import STRETCH, add_to, row_of
from . import words
from .desk import Subject, TypicalityState
from .note_dialog import NoteDialog


class VerdictCard(Card):
    def __init__(self, context: Context, desk: TypicalityState, parent: QWidget) -> None:
        super().__init__(parent=parent)
        self._context, self._desk = context, desk
        self.most_reasons = 3
        self.reasons = Label("", "body", self, wrap=True)
        self.reasons.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.basis = Label("", "caption", self, wrap=True)
        self.mattered = Label("", "title", self, wrap=True)
        self.consequences = Label("", "body", self, wrap=True)
        self.consequences.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.consequences.setContentsMargins(0, 0, 0, 4)
        self.note = push_button("&Note or exclude…", self, self._ask_note, "small")
        self.review = push_button("&Open in Review", self, self._open_review, "small")
        row = row_of(self.note, self.review, STRETCH)
        add_to(
            self.body, self.mattered, self.consequences, self.reasons, self.basis, row, spacing=4
        )

    def refresh(self) -> None:
        subject = self._desk.subject
        self.note.setEnabled(subject is not None and subject.row is not None)
        title, lines, basis = "Judging…", [], ""
        if subject is not None:
            survey, judgement, row = subject.survey, subject.judgement, subject.row
            title = f"{subject.name}: no measurements"
            if row is not None and judgement.days.measured:
                status = judgement.status(row)
                so_far = " so far" * bool(survey.so_far(row))
                title = f"{subject.name}: {words.VERDICTS[status].lower()}{so_far}"
                lines = words.reasons(survey, subject.key, row, subject.units)
                if status is Status.FLAGGED and len(lines) > 1:
                    lines = [f"• {line}" for line in lines[: self.most_reasons]]
                basis = words.basis(survey, subject.key, row)
                if survey.too_early(row):
                    title = f"{subject.name}: too early to judge"
            lines += map(words.note_text, notes_on(survey.notes, subject.key[0], subject.day))
        self.set_title(title)
        _put(self.reasons, "\n".join(lines))
        _put(self.basis, basis)
        self._show_consequences(subject)

    def _show_consequences(self, subject: Subject | None) -> None:
        """Of a flagged day, at the chosen plant."""
        mattered, text, offer = "", "", False
        if subject and (row := subject.row) is not None and subject.judgement.flagged[row]:
            day, text = subject.day, "Finding the consequences…"
            if effects := subject.effects:
                event = Event([subject.key], day, day, row)
                lines = effects.lines(event, words.amounts(subject.units))
                if not (is_over := day <= subject.survey.latest):
                    lines = lines[:-1]  # only a whole day is reviewed
                mattered = verdict(lines)
                level, buffer, *rest = (f"{line.title}: {line.text}" for line in lines)
                text = "\n".join([level, buffer, " · ".join(rest)])
                offer = is_over and effects.loss(day).state in ("not reviewed", "out of date")
        _put(self.mattered, mattered)
        _put(self.consequences, text)
        self.review.setText("Review this day n&ow" if offer else "&Open in Review")

    def _ask_note(self) -> None:
        if (survey := self._desk.survey) is not None:
            dialog = NoteDialog(self._context.plant, self._context.day, survey.notes, self)
            dialog.noted.connect(self._desk.save_note)
            dialog.open()

    def _open_review(self) -> None:
        self._context.show_page("review")


def _put(label: Label, text: str) -> None:
    label.setText(text)
    label.setVisible(bool(text))
