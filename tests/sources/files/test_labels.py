"""Which end of its interval a stamp marks."""

import pytest

from tests.sources.samples import (
    assert_hours,
    hours,
    noted,
    off_clock,
    on_clock,
    read,
    rows_of,
    workbook,
)

DAY = "2019-05-20"
ENDS = hours(f"{DAY} 01:00", 24).strftime("%Y-%m-%d %H:%M")
COUNTED = [f"{DAY},{hour}" for hour in range(1, 25)]


@pytest.mark.parametrize(
    ("header", "stamps"),
    [
        ("Hour Ending", ENDS[:5]),
        ("interval_end", ENDS[:1]),
        ("Demand by hour-ending, MW\ntime", ENDS[:5]),
        ("time", [f"05/20/2019 {hour:02d}:00" for hour in range(1, 25)]),
        ("Date,Hour", COUNTED),
        ("Date,HE", COUNTED[:5]),
        ("Date,Time Ending", [f"{DAY},{hour % 24}:00" for hour in range(1, 25)]),
        ("time,Hour Ending", [f"{stamp},{n + 1}" for n, stamp in enumerate(ENDS)]),
    ],
)
def test_ends_that_the_file_makes_certain(header, stamps):
    case = on_clock({"forecast.csv": rows_of(header, stamps)})
    assert_hours(case, DAY, len(stamps))
    assert noted(case, "forecast.csv: the times are read as the ends of intervals")


@pytest.mark.parametrize(
    ("header", "stamps"),
    [
        ("Interval End,Interval Start", [f"{DAY} {h + 1}:00,{DAY} {h}:00" for h in range(3)]),
        ("time,Hour Ending", [f"{DAY} {hour}:00,{hour + 1}" for hour in range(3)]),
        ("Date,Hour", [f"{DAY},0{hour}:00-0{hour + 1}:00" for hour in range(3)]),
        ("Date,Period", COUNTED),
        ("Changed from hour ending to hour beginning\ntime", hours(DAY, 3)),
    ],
)
def test_starts_beside_a_mention_of_ends(header, stamps):
    assert_hours(on_clock({"forecast.csv": rows_of(header, stamps)}), DAY, len(stamps))


@pytest.mark.parametrize(
    ("header", "stamps", "as_starts"),
    [
        ("time", ENDS, f"{DAY} 01:00"),
        ("Date,Hour", COUNTED[:5], f"{DAY} 01:00"),
        ("Date,Time", [f"{DAY},{hour % 24}:00" for hour in range(1, 25)], None),
    ],
)
def test_stamps_that_leave_it_open_name_the_setting(header, stamps, as_starts):
    files = {"forecast.csv": rows_of(header, stamps)}
    assert "ends of intervals. Fix: set system.time_label" in off_clock(files)
    assert_hours(on_clock(files, time_label="end"), DAY, len(stamps))
    if as_starts:
        assert_hours(on_clock(files, time_label="start"), as_starts, len(stamps))


def test_the_setting_is_for_the_tables_that_do_not_say(tmp_path):
    files = {
        "forecast.csv": rows_of("Hour beginning", hours(DAY, 2)),
        "actuals.csv": rows_of("time", hours(f"{DAY} 00:05", 6, "5min")),
    }
    case = read(tmp_path, files, time_label="end")
    assert_hours(case, DAY, 2)
    assert case.actuals.town.to_dict() == dict(zip(hours(DAY, 2, "15min"), [101, 104], strict=True))
    assert noted(case, "forecast.csv: system.time_label does not apply")


def test_a_title_in_a_worksheet(tmp_path):
    rows = [["MW, hour ending"], ["time", "town", "farm"], [ENDS[0], 100, 0], [ENDS[1], 101, 0]]
    files = {"forecast.csv": None, "forecast.xlsx": workbook({"a": rows})}
    assert_hours(read(tmp_path, files), DAY, 2)


def test_ends_whose_step_changes(tmp_path):
    stamps = [*hours(f"{DAY} 01:00", 14), *hours(f"{DAY} 14:30", 20, "30min")]
    town = read(tmp_path, {"forecast.csv": rows_of("Period end", stamps)}).forecast.frame.town
    assert list(town.index) == list(hours(DAY, 24))
    assert town.tolist() == [*range(100, 114), *(114.5 + 2 * n for n in range(10))]
