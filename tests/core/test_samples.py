import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_equal

from hqdesk.core.samples import Samples
from hqdesk.core.timeline import HOUR, Timeline

NAN = np.nan


def means(*rows):
    """From (first minute, last minute, value)."""
    starts, ends, values = np.array(rows).T
    return Samples(ends.astype(np.int64) * 60, (ends - starts).astype(np.int64) * 60, values * 1.0)


def rows(samples):
    ends = samples.times // 60
    return list(zip(ends - samples.spans_s // 60, ends, samples.values, strict=True))


def by_minute(samples):
    """The oracle's form: a value for each minute that a period covers."""
    minutes = {minute: value for start, end, value in rows(samples) for minute in range(start, end)}
    return pd.Series(minutes).reindex(range(12 * 60))


@st.composite
def irregular(draw):
    pieces = st.tuples(st.sampled_from([0, 0, 0, 4, 20]), st.integers(1, 70), st.floats(-1e4, 1e4))
    gaps, spans, values = map(
        np.array, zip(*draw(st.lists(pieces, min_size=1, max_size=8)), strict=True)
    )
    return Samples(60 * np.cumsum(gaps + spans), 60 * spans, values)


def test_a_mean_is_weighted_by_time_and_needs_three_quarters_of_its_step():
    samples = means((0, 15, 100), (15, 90, 20), (90, 105, 50), (120, 164, 7))
    assert_allclose(samples.step_means(Timeline(0, HOUR, 4)), [40, 30, NAN, NAN])


def test_one_wild_value_spoils_only_its_own_step():
    samples = means((0, 60, 1e30), (60, 120, 0.1))
    assert samples.step_means(Timeline(0, HOUR, 2))[1] == 0.1


@given(irregular(), st.sampled_from([15, 30, 60]), st.integers(0, 3))
def test_step_means_agree_with_pandas(samples, minutes, first_hour):
    dense = by_minute(samples)[first_hour * 60 :]
    steps = dense.set_axis(pd.to_datetime(dense.index, unit="m")).resample(f"{minutes}min")
    expected = steps.mean().where(steps.count() >= 0.75 * minutes)
    timeline = Timeline(first_hour * HOUR, minutes * 60, len(expected))
    assert_allclose(samples.step_means(timeline), expected, atol=1e-9)


def test_three_quarters_in_uneven_pieces_are_enough():
    samples = means(*((minute, minute + 1, 2) for minute in range(45)))
    assert samples.step_means(Timeline(0, HOUR, 1)) == pytest.approx([2])


@given(st.lists(st.tuples(st.integers(1, 60), st.floats(0, 500)), min_size=1, max_size=20))
def test_readings_agree_with_pandas(pieces):
    intervals, values = map(np.array, zip(*pieces, strict=True))
    minutes, wanted = np.cumsum(intervals), np.arange(0, 1300, 15)
    dense = pd.Series(values, minutes).reindex(range(1300)).interpolate(limit_area="inside")
    assert_allclose(
        Samples.readings(minutes * 60, values).at(wanted * 60), dense[wanted], atol=1e-9
    )


def test_readings_are_not_bridged_over_more_than_an_hour():
    samples = Samples.readings(np.array([0, 1, 2, 3]) * HOUR, np.array([1, 2, NAN, 4]))
    assert_equal(samples.at(np.arange(-1, 8) * 1800), [NAN, 1, 1.5, 2, NAN, NAN, NAN, 4, NAN])


def test_nothing_measured_gives_nan():
    nothing, timeline = Samples.joined([]), Timeline(0, HOUR, 1)
    assert np.isnan([*nothing.step_means(timeline), *nothing.at(timeline.edges)]).all()


def test_an_older_mean_keeps_the_rest_of_its_period():
    both = means((0, 60, 1), (60, 120, 2)).overlaid(means((15, 30, 8), (50, 70, 9)))
    assert rows(both) == [(0, 15, 1), (15, 30, 8), (30, 50, 1), (50, 70, 9), (70, 120, 2)]


def test_a_newer_reading_replaces_only_that_of_its_instant():
    both = means((0, 0, 1), (10, 10, 2)).overlaid(means((5, 5, 8), (10, 10, 9)))
    assert rows(both) == [(0, 0, 1), (5, 5, 8), (10, 10, 9)]


@given(irregular(), irregular())
def test_overlaying_takes_the_newer_wherever_it_is_known(older, newer):
    both = older.overlaid(newer)
    assert_equal(by_minute(both).to_numpy(), by_minute(newer).fillna(by_minute(older)).to_numpy())
    assert (np.diff(both.times) >= both.spans_s[1:]).all()
    assert rows(both.overlaid(newer)) == rows(both)
