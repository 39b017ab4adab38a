"""Totals by hour and week, and the view by time."""

import pytest

import cosim


def run(**time):
    return cosim.run({"extends": "paper-full", "time": {"timezone": "Europe/Berlin"} | time})


def test_the_repeated_hour_is_two():
    result = run(start="2024-10-27T01:30", duration="3h", step="15min")
    totals = result.totals("hour")
    labels = ["01:00+02:00", "02:00+02:00", "02:00+01:00", "03:00+01:00"]
    assert totals["hour"].tolist() == [f"2024-10-27 {label}" for label in labels]
    expected = result.by_time[["hours", "profit"]].resample("h").sum()
    assert totals[["hours", "profit"]].to_numpy() == pytest.approx(expected.to_numpy())
    assert result.timeseries.index.tolist() == list(range(12))


def test_a_long_row_is_shared_among_its_hours():
    result = run(start="2024-06-03", duration="3h", step="90min")
    first, second = result.timeseries["profit"]
    totals = result.totals("hour")
    assert totals["hours"].tolist() == pytest.approx([1, 1, 1])
    expected = [first * 2 / 3, (first + second) / 3, second * 2 / 3]
    assert totals["profit"].tolist() == pytest.approx(expected)


def test_a_week_starts_on_monday():
    totals = run(start="2024-10-20", duration="9d", step="1d").totals("week")
    assert totals["week"].tolist() == ["2024-10-14", "2024-10-21", "2024-10-28"]
    assert totals["hours"].tolist() == [24, 169, 24]
