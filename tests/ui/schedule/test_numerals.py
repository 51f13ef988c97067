import numpy as np
import pytest

from hqdesk.core.errors import InputError
from ui.panels.schedule.entries import CellRefused
from ui.panels.schedule.numerals import TwoReadings, pasted_numbers, split_block, typed_number


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("12,5", 12.5),
        ("1.234", 1.234),
        ("0,125", 0.125),
        ("1 234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1'234", 1234),
        ("−3", -3),
        (".5", 0.5),
        ("1e3", 1000),
    ],
)
def test_typed_numbers(text, number):
    assert typed_number(text) == number


@pytest.mark.parametrize("text", ["1,234", "nan", "inf", "1e999", "1,2,3", "12 34", "-", "=1+1"])
def test_what_is_no_number_or_two_is_refused(text):
    with pytest.raises(InputError):
        typed_number(text)


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        ("1,234\t2,5\r\n", [[1.234, 2.5]]),
        ("1,234\n2.5\n", [[1234], [2.5]]),
        ("1.234\t1.000.000", [[1234, 1e6]]),
        ("1\N{NO-BREAK SPACE}234\t\n\t7", [[1234, np.nan], [np.nan, 7]]),
    ],
)
def test_one_cell_settles_the_decimal_mark_of_a_block(text, numbers):
    np.testing.assert_array_equal(pasted_numbers(split_block(text)), numbers)


def test_a_block_is_never_guessed():
    with pytest.raises(TwoReadings, match=r"1\.234 or 1234"):
        pasted_numbers(split_block("7\n1.234"))
    with pytest.raises(CellRefused, match="another decimal mark") as refusal:
        pasted_numbers(split_block("1.5\t2\n3\t2,5"))
    assert (refusal.value.row, refusal.value.column) == (1, 1)
