"""Every table of a case ends up on one clock."""

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.sources.samples import (
    assert_hours,
    hours,
    noted,
    off_clock,
    on_clock,
    read,
    refused,
    rows_of,
)

WALL = "%Y-%m-%d %H:%M"
DENVER = {"timezone": "America/Denver"}


def both(forecast, actuals):
    return {"forecast.csv": rows_of("time", forecast), "actuals.csv": rows_of("time", actuals)}


def assert_aligned(case, start, count):
    assert_hours(case, start, count)
    assert case.actuals.town.to_dict() == case.forecast.frame.town.to_dict()


@pytest.mark.parametrize(
    ("header", "spelling"),
    [
        ("Time (UTC)", WALL),
        ("timestamp_gmt", WALL),
        ("All times in UTC\ntime", WALL),
        ("Date,Hour (UTC)", "%Y-%m-%d,%H"),
        ("time,Time Zone", f"{WALL},UTC"),
    ],
)
def test_times_that_are_said_to_be_utc(header, spelling):
    files = {"forecast.csv": rows_of(header, hours("2019-07-20 23:00", 3).strftime(spelling))}
    assert_hours(on_clock(files, **DENVER), "2019-07-20 16:00", 3)


@pytest.mark.parametrize(
    ("header", "standard"), [("time (MST)", 9), ("time (MDT)", 8), ("time (UTC+2)", 0)]
)
def test_a_zone_in_the_header(header, standard):
    files = {"forecast.csv": rows_of(header, hours("2019-07-20 09:00", 2))}
    assert_hours(on_clock(files, **DENVER), f"2019-07-20 {standard}:00", 2)


def test_utc_beside_local_time_needs_no_setting():
    times = hours("2019-11-03 06:00", 4, tz="UTC")
    stamps = [f"{t.tz_convert('America/Denver'):{WALL}},{t:{WALL}}" for t in times]
    case = on_clock({"forecast.csv": rows_of("Local time,UTC", stamps)})
    assert_hours(case, "2019-11-02 23:00", 4)
    wrong = {"forecast.csv": rows_of("Local time,UTC", ["2019-11-01 05:00,2019-11-03 05:00"])}
    assert "is not the same moment as UTC" in off_clock(wrong)


def test_a_time_of_issue_in_utc_is_not_the_time():
    stamps = [f"{time},2019-01-19 18:00" for time in hours("2019-01-20", 24)]
    case = on_clock({"forecast.csv": rows_of("time,forecast_time_utc", stamps)})
    assert_hours(case, "2019-01-20", 24)


def test_times_with_no_offset_beside_utc():
    files = both(["2018-01-01 00:00"], ["2018-01-01T07:00Z"])
    assert "no offset, while others are in UTC" in off_clock(files)
    assert_aligned(on_clock(files, **DENVER), "2018-01-01", 1)


def test_utc_among_offsets_is_no_place():
    forecast = ["2019-02-20 00:00+08:00", "2019-02-19T17:00Z", "2019-02-19T18:00Z"]
    assert_aligned(on_clock(both(forecast, hours("2019-02-20", 3))), "2019-02-20", 3)


@pytest.mark.parametrize("zone", [" MDT", "-06:00"])
def test_times_with_no_offset_beside_summer_time(zone):
    files = both(hours("2019-07-20 01:00", 3).strftime(WALL + zone), hours("2019-07-20", 3))
    assert "actuals.csv, column time: these times have no offset" in off_clock(files)
    assert_aligned(on_clock(files, timezone="UTC-7"), "2019-07-20", 3)


@pytest.mark.parametrize("start", ["2019-01-20", "2019-03-10", "2019-11-02 23:00"])
@pytest.mark.parametrize("clock", ["Etc/GMT+7", "America/Denver"])
def test_times_with_no_offset_that_show_their_clock(start, clock):
    times = hours(start, 5, tz="Etc/GMT+7")
    files = both(times.tz_convert("America/Denver"), times.tz_convert(clock).strftime(WALL))
    assert_aligned(on_clock(files), start, 5)


def test_whole_standard_days_on_a_summer_clock_are_starts():
    case = on_clock({"forecast.csv": rows_of("time", hours("2019-07-20 01:00", 24))}, **DENVER)
    assert_hours(case, "2019-07-20", 24)
    assert noted(case, "are read as starts")


def test_utc_that_looks_like_ends_on_the_cases_clock_is_noted():
    case = on_clock({"forecast.csv": rows_of("time_utc", hours("2019-01-20 08:00", 24))}, **DENVER)
    assert_hours(case, "2019-01-20 01:00", 24)
    assert noted(case, "read as starts. If not, set system.time_label")


def test_a_flag_of_daylight_saving_is_not_one_of_the_repeat():
    stamps = [f"2019-11-03 0{h}:00,{on}" for h, on in ((0, 1), (1, 1), (1, 0), (2, 0))]
    header, *rows = rows_of("time,is_dst", stamps).splitlines()
    case = on_clock({"forecast.csv": "\n".join([header, *rows[::-1]])})
    assert_hours(case, "2019-11-02 23:00", 4)


def test_a_repeat_that_was_dropped_is_a_small_gap_where_the_zone_is_certain(tmp_path):
    rows = "".join(f"2019-11-03 0{h}:00,{mw},0\n" for h, mw in ((0, 10), (1, 20), (2, 40)))
    case = read(tmp_path, {"forecast.csv": f"time (MPT),town,farm\n{rows}"})
    assert case.forecast.frame.town.tolist() == [10, 20, 30, 40]


@settings(derandomize=True, deadline=None, database=None, max_examples=20)
@given(
    st.sampled_from(
        [
            *(("America/Chicago", -6, day) for day in ("2019-03-09", "2019-11-02")),
            *(("Europe/Madrid", 1, day) for day in ("2019-03-30", "2019-10-26")),
            ("Australia/Sydney", 10, "2019-04-06"),
        ]
    ),
    st.sampled_from(["15min", "60min"]),
    st.sampled_from(["start", "start's clock", "end's clock"]),
)
def test_no_hour_is_lost_or_doubled(place, step, stamped):
    zone, ahead, day = place
    standard, step = hours(f"{day} 22:00", 32, step), pd.Timedelta(step)
    moments = (standard - pd.Timedelta(hours=ahead)).tz_localize("UTC").tz_convert(zone)
    wall = {
        "start": moments.tz_localize(None),
        "start's clock": moments.tz_localize(None) + step,
        "end's clock": (moments + step).tz_localize(None),
    }[stamped]
    text = rows_of("time" if stamped == "start" else "interval ending", wall)
    town = on_clock({"forecast.csv": text}, timezone=zone).forecast.frame.town
    assert town.to_dict() == dict(zip(standard, range(100, 132), strict=True))


FLEET = {
    "units.csv": "unit,pmax_mw,fuel,heat_rate_mmbtu_per_mwh\nA,2000,gas,7\n",
    "forecast.csv": rows_of("time", hours("2019-07-20 02:00", 4)),
    "fuel_prices.csv": "date,gas\n2019-07-01,3\n2019-07-20,4\n",
}


@pytest.mark.parametrize(
    ("outages", "start", "end"),
    [
        ("start,end\nA,2019-07-20 03:10,2019-07-20 24:00", "02:10", "23:00"),
        ("Start (UTC),End (UTC)\nA,07/20/2019 09:10,07/20/2019 12:00", "02:10", "05:00"),
        ("start,end\nA,2019-07-20T09:10Z,2019-07-20 08:00-04:00", "02:10", "05:00"),
        (
            "Start Date,Start Time,End Date,End Time\nA,20.07.2019,3:10,20.07.2019,6:00",
            "02:10",
            "05:00",
        ),
    ],
)
def test_outages_are_moments_on_the_cases_clock(tmp_path, outages, start, end):
    case = read(tmp_path, FLEET | {"outages.csv": f"unit,{outages}"}, time_label="end", **DENVER)
    assert case.outages[["start", "end"]].iloc[0].tolist() == [
        pd.Timestamp(f"2019-07-20 {clock}") for clock in (start, end)
    ]
    # A date alone is a day of the case, whatever the zone and the label.
    assert list(case.fuel_prices.index) == list(pd.to_datetime(["2019-07-01", "2019-07-20"]))


def test_an_outage_in_the_repeated_hour_needs_its_offset(tmp_path):
    outages = {"outages.csv": "unit,start,end\nA,2019-11-03 01:30,2019-11-04 00:00"}
    said = refused(tmp_path, FLEET | outages, **DENVER)
    assert "outages.csv, row 2, column start: 2019-11-03 01:30 came twice" in said


def test_prices_by_the_ends_of_their_periods_are_refused(tmp_path):
    files = FLEET | {"fuel_prices.csv": "Month end,gas\n2019-06-30,3\n2019-07-31,4\n"}
    assert "column Month end: the header speaks of ends" in refused(tmp_path, files)


def test_monthly_prices_are_not_taken_for_days(tmp_path):
    files = FLEET | {"fuel_prices.csv": "time,gas\n01/05/2019,3\n01/06/2019,4\n01/07/2019,5\n"}
    assert "day and month cannot be told apart" in refused(tmp_path, files)
    assert read(tmp_path, files, date_order="dmy").fuel_prices.index.month.tolist() == [5, 6, 7]


@pytest.mark.parametrize(
    ("header", "stamps", "starts"),
    [
        ("time", ["2019-07-19 24:00", "2019-07-20 05:00"], ["19 23:00", "20 04:00"]),
        ("time_utc", ["2019-07-20 07:00", "2019-07-20 11:00"], ["20 00:00", "20 04:00"]),
        ("Date,Hour Ending", ["2019-07-20,2", "2019-07-20,6"], ["20 00:00", "20 04:00"]),
    ],
)
def test_offers_hold_from_a_time_on_the_cases_clock(tmp_path, header, stamps, starts):
    offers = f"{header},unit,up_to_mw,price_usd_per_mwh\n{stamps[0]},A,2000,1\n{stamps[1]},A,2000,2"
    case = read(tmp_path, FLEET | {"offers.csv": offers}, **DENVER)
    assert case.offers.time.tolist() == [pd.Timestamp(f"2019-07-{start}") for start in starts]
