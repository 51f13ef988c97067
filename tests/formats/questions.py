"""Asserting on what a refusal asks the user, and not on its wording."""

from contextlib import contextmanager

import pytest

from hqdesk.formats.options import Ambiguous


@contextmanager
def asks(option, *choices, column=None, naming=None):
    """The block raises `Ambiguous` for `option`, whose choices begin with `choices`.

    `naming` is a pattern for the place or the value that the message must name.
    """
    with pytest.raises(Ambiguous, match=naming) as caught:
        yield
    question = caught.value
    assert (question.option, question.choices[: len(choices)]) == (option, choices)
    assert column in (None, question.column)
    assert f"--{option.replace('_', '-')} " in str(question)
