import datetime as dt

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pyflex.sources.files.times.parse import read_stamps
from tests.sources.samples import assert_hours, hours, read, refused, rows_of, workbook

SPELLINGS = [
    *("%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M:%S.000", "%Y/%m/%d %H:%M", "%Y%m%d%H%M", "%Y%m%dT%H%M%S"),
    *("%d-%b-%Y %H:%M", "%d%b%Y:%H:%M:%S", "%a, %d %B %Y %H:%M", "%B %d, %Y %I:%M %p"),
]


def forecast(times):
    return {"forecast.csv": rows_of("time", times)}


@settings(derandomize=True, deadline=None, database=None, max_examples=40)
@given(st.datetimes(dt.datetime(1970, 1, 1), dt.datetime(2069, 1, 1)))
def test_any_time_in_any_spelling(time):
    time = time.replace(second=0, microsecond=0)
    stamps = read_stamps(time.strftime(spelling) for spelling in SPELLINGS)
    assert (stamps[["dmy", "mdy"]] == time).all(axis=None)
    month_first = f"{time.month}/{time.day}/{time:%y %I:%M %p}"
    stamps = read_stamps([f"{time:%d.%m.%Y %H:%M}", month_first])
    assert stamps.dmy[0] == stamps.mdy[1] == time


def test_a_spreadsheets_count_of_days():
    assert read_stamps(["43101.04167"]).dmy[0] == dt.datetime(2018, 1, 1, 1)


def test_what_no_calendar_or_clock_has():
    dates = ["2018-02-29", "2018-13-01", "2018-00-10", "1 Foo 2018", "1899-12-31", "5"]
    clocks = ["24:01", "23:60", "23:59:60", "13:00 pm", "01:00+15:00"]
    assert not read_stamps([*dates, *(f"2018-01-01 {clock}" for clock in clocks)]).is_time.any()


@pytest.mark.parametrize("spelling", ["%m/%d/%Y %H:%M", "%d/%m/%y %H:%M", "%d.%m.%Y %H:%M"])
@pytest.mark.parametrize("start", ["2018-03-13 10:00", "2018-03-04 23:00"])
def test_dates_that_a_spreadsheet_rewrote(tmp_path, spelling, start):
    assert_hours(read(tmp_path, forecast(hours(start, 3).strftime(spelling))), start, 3)


@pytest.mark.parametrize(("order", "day"), [("dmy", "2018-04-03"), ("mdy", "2018-03-04")])
def test_day_and_month_that_cannot_be_told_apart(tmp_path, order, day):
    files = forecast(["03/04/2018 00:00", "03/04/2018 01:00"])
    assert "row 2, column time: day and month cannot be told apart" in refused(tmp_path, files)
    assert_hours(read(tmp_path, files, date_order=order), day, 2)


@pytest.mark.parametrize(
    ("day", "standard"), [("2018-03-11", "2018-03-11"), ("2018-11-04", "2018-11-03 23:00")]
)
def test_chicago_loses_and_doubles_no_hour(tmp_path, day, standard):
    times, zone = hours(day, 6, tz="America/Chicago"), {"timezone": "America/Chicago"}
    clock = forecast(times.strftime("%Y-%m-%d %H:%M"))
    assert_hours(read(tmp_path, clock, **zone), standard, 6)
    assert "set system.timezone" in refused(tmp_path, clock)
    assert_hours(read(tmp_path, forecast(times)), standard, 6)
    assert_hours(read(tmp_path, forecast(times.strftime("%Y-%m-%d %H:%M %Z"))), standard, 6)
    assert_hours(read(tmp_path, forecast(times.tz_convert("UTC")), **zone), standard, 6)
    table = pd.DataFrame({"town": range(100, 106), "farm": 0}, index=times.rename("time"))
    files = {"forecast.csv": None, "forecast.parquet": table.to_parquet()}
    assert_hours(read(tmp_path, files), standard, 6)


def test_each_scenario_has_its_own_repeated_hour(tmp_path):
    clock = [f"2018-11-04 0{hour}:00" for hour in (0, 1, 1, 2)]
    rows = [f"{time},{k},{10 * k + n},0" for k in (1, 2) for n, time in enumerate(clock)]
    files = {"forecast.csv": None, "scenarios.csv": "\n".join(["time,scenario,town,farm", *rows])}
    values = read(tmp_path, files, timezone="America/Chicago").forecast.values
    assert values[:, 0].tolist() == [[10, 11, 12, 13], [20, 21, 22, 23]]


@pytest.mark.parametrize(
    ("times", "said"),
    [
        ([f"2018-11-04 0{hour}:00" for hour in (2, 1, 1, 0)], "2018-11-04 01:00 came twice"),
        ([f"2018-11-04 0{hour}:00" for hour in (0, 1, 2)], "2018-11-04 01:00 came twice"),
        (hours("2018-03-11", 4), "row 4, column time: the clocks of America/Chicago skipped"),
        (["2018-01-01 23:00", "2018-01-01 24:30"], "'2018-01-01 24:30' is not a date and time"),
        (["2018-02-30 00:00"], "'2018-02-30 00:00' is not a date and time"),
        (["13/01/2018 00:00", "01/13/2018 01:00"], "in the order of the others"),
    ],
)
def test_times_that_are_named_in_an_error(tmp_path, times, said):
    assert said in refused(tmp_path, forecast(times), timezone="America/Chicago")


def split(header, times, spelling):
    text = forecast(times.strftime(spelling))["forecast.csv"]
    return {"forecast.csv": text.replace("time", header)}


@pytest.mark.parametrize(
    ("header", "spelling"),
    [
        *(("Date,Hour", "%Y-%m-%d,%H"), ("Hour,Delivery Date", "%H,%d.%m.%Y")),
        *(("Date,Time", "%m/%d/%Y,%I:%M %p"), ("day,hr", "%d %b %Y,%H.0")),
        *(("Year,Month,Day,Hour", "%Y,%m,%d,%H"), ("Date,Day,Hour,Minute", "%Y%m%d,%a,%H,0")),
        *(("Date,Hour", "%Y-%m-%d %H:%M,%H"), ("time,Date,Hour", "%d %b %Y %H:%M,x,y")),
    ],
)
def test_a_time_in_several_columns(tmp_path, header, spelling):
    files = split(header, hours("2018-03-04 22:00", 4), spelling)
    assert_hours(read(tmp_path, files), "2018-03-04 22:00", 4)


@pytest.mark.parametrize("hour", [lambda time: time.hour, lambda time: time.time()])
def test_a_date_and_an_hour_in_typed_cells(tmp_path, hour):
    rows = [[t.date(), hour(t), 100 + n, 0] for n, t in enumerate(hours("2018-03-04", 3))]
    names = ["Date", "Hour", "town (MW)", "farm (MW)"]
    for name, data in (
        ("forecast.xlsx", workbook({"a": [names, *rows]})),
        ("forecast.parquet", pd.DataFrame(rows, columns=names).to_parquet()),
    ):
        case = read(tmp_path / name, {"forecast.csv": None, name: data})
        assert_hours(case, "2018-03-04", 3)


def test_hours_that_are_headed_as_starts_need_not_begin_at_midnight(tmp_path):
    files = split("Date,Hour Beginning", hours("2018-03-04 05:00", 3), "%Y-%m-%d,%H")
    assert_hours(read(tmp_path, files), "2018-03-04 05:00", 3)
