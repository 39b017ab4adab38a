import pickle

import pytest

from cosim.errors import InputError
from cosim.readers.files import Files
from cosim.readers.request import FileRequest
from cosim.readers.series import read_series
from cosim.timebase import HOUR_S, Window, parse_zone
from tests.readers.samples import NODES


def test_a_worker_needs_no_disk(save, window, tmp_path):
    files = Files()
    run = window("2024-01-31", 2)
    path = save(NODES)
    read_series(files, FileRequest(path, where=(("node", "A"),)), "power", run, "USD")
    (tmp_path / "data.csv").unlink()
    copy = pickle.loads(pickle.dumps(files))
    other = read_series(copy, FileRequest(path, where=(("node", "B"),)), "power", run, "USD")
    assert list(other.series.values) == [5, 6]


def test_the_columns_of_one_file_are_each_read_by_their_own_keys(save, window):
    files = Files()
    run = window("2024-01-31 01:00", 1)
    path = save(["time,a,b", *(f"2024-01-31 0{hour}:00,{hour},1{hour}" for hour in range(4))])

    def value(column, **keys):
        reading = read_series(files, FileRequest(path, column, **keys), "power", run, "USD")
        return reading.series.values.item()

    assert value("a") == 1
    assert value("b") == 11
    assert value("b", stamp="end") == 12
    assert value("b", timezone="UTC+2") == 13


def test_a_row_without_a_time_is_warned_of_only_in_the_column_that_fills_it(save, window):
    files = Files()
    run = window("2024-01-31", 3)
    rows = [f"2024-01-31 0{hour}:00,{hour},{hour}" for hour in range(3)]
    path = save(["time,a,b", *rows[:2], "2024-01-31 01:99,,7", rows[2]])
    first = read_series(files, FileRequest(path, "a"), "power", run, "USD")
    second = read_series(files, FileRequest(path, "b"), "power", run, "USD")
    assert "is no date and time" not in str(first.warnings)
    assert "is no date and time" in str(second.warnings)


def test_each_column_shows_for_itself_whether_it_pads_the_spring_day(save):
    files = Files()
    midnight_s = 1_678_597_200  # 12 March 2023 in New York.
    run = Window(midnight_s, midnight_s + 3 * HOUR_S, parse_zone("America/New_York"))
    values = ["10,10", "20,11", "30,30", "70,70", *["0,0"] * 20]
    rows = [f"2023-03-12,{hour},{pair}" for hour, pair in enumerate(values, start=1)]
    path = save(["Date,HE,a,b", *rows])
    padded = read_series(files, FileRequest(path, "a"), "power", run, "USD")
    assert list(padded.series.values) == [10, 30, 70]
    with pytest.raises(InputError, match="skips"):
        read_series(files, FileRequest(path, "b"), "power", run, "USD")
