"""The dialog that asks what a file leaves open."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from hqdesk.formats.options import Ambiguous, ReadOptions

from .form_dialog import ChoiceDialog
from .label import Label

TABLE_FILES = "Tables (*.csv *.tsv *.txt *.xlsx *.xml);;All files (*)"
_QUESTIONS = {
    "encoding": "Which character set does it use?",
    "sheet": "Which sheet should be read?",
    "decimal": "Which is the decimal mark?",
    "date_order": "In which order are the dates written?",
    "timezone": "Which clock do the times follow?",
    "stamps": "Which end of its period does a time mark?",
    "hour_form": "How are the hours written?",
    "repeats": "Which value should be kept?",
    "unit": "Which unit is the column in?",
    "map": "What does the column hold?",
}
_ANSWERS = {
    ("decimal", "point"): "Point: 1.5 is one and a half",
    ("decimal", "comma"): "Comma: 1,5 is one and a half",
    ("date_order", "dmy"): "Day, month, year",
    ("date_order", "mdy"): "Month, day, year",
    ("date_order", "ymd"): "Year, month, day",
    ("stamps", "start"): "The start: 13:00 stands for 13:00 to 14:00",
    ("stamps", "end"): "The end: 13:00 stands for 12:00 to 13:00",
    ("hour_form", "clock"): "As a clock: 1.50 is 01:50",
    ("hour_form", "decimal"): "As decimals: 1.50 is 01:30",
    ("hour_form", "counted"): "Counted from midnight, up to 25 when the clocks go back",
    ("repeats", "first"): "The one read first",
    ("repeats", "last"): "The one read last",
    ("map", ""): "Leave the column out",
}


class QuestionDialog(ChoiceDialog):
    """A wrong answer would store wrong data, so none is proposed."""

    answered = Signal(object)
    """The options with the answer added."""

    def __init__(
        self, question: Ambiguous, options: ReadOptions, parent: QWidget, file_count: int = 1
    ) -> None:
        title = _QUESTIONS.get(question.option, "How should the file be read?")
        super().__init__(title, f"{question.cause}.", "Continue", parent, 580)
        self._question, self._options = question, options
        texts = [_ANSWERS.get((question.option, choice), choice) for choice in question.choices]
        self.add_choices(title, texts)
        if file_count > 1:
            scope = (
                f"The answer applies to all {file_count} files. If they differ, import each alone."
            )
            self.form.addRow(Label(scope, "caption", self, wrap=True))

    def conclude(self, row: int) -> None:
        question = self._question
        answer: Any = question.choices[row]
        if question.column is not None:
            answer = {**getattr(self._options, question.option), question.column: answer}
        self.answered.emit(replace(self._options, **{question.option: answer}))
