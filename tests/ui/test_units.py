import pytest

from ui.units import Measure, Units, number_text


@pytest.mark.parametrize(
    ("measure", "si", "shown"),
    [
        (Measure.FLOW, 28.316847, "1.00 kcfs"),
        (Measure.LEVEL, 30.48, "100.00 ft"),
        (Measure.LEVEL_DIFFERENCE, 0.0254, "1.0 in"),
        (Measure.VOLUME, 12334.818, "10 acre-ft"),
        (Measure.POWER, 5.0, "5.0 MW"),
    ],
)
def test_us_units(measure, si, shown):
    assert Units.US.text(measure, si).split() == shown.split()
    assert Units.US.to_si(measure, float(shown.split()[0])) == pytest.approx(si)


def test_numbers_have_a_true_minus_and_no_negative_zero():
    assert number_text(-1234.56, 1).split() == ["−1", "234.6"]
    assert number_text(-0.04, 1, signed=True) == "0.0"
    assert number_text(2, signed=True) == "+2"


def test_an_unknown_value_has_no_unit():
    assert Units.METRIC.text(Measure.FLOW, float("nan")) == "–"
