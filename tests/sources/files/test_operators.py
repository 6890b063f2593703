"""Invented values in the layouts that operators publish."""

import pandas as pd
import pytest

from tests.sources.samples import hours, noted, read, refused

US = "%m/%d/%Y %I:%M:%S %p"


def folder(kinds, header, rows):
    """The one file serves as the forecast and as the actuals."""
    text = "\n".join([header, *rows, ""])
    resources = "".join(f"{name},{kind}\n" for name, kind in kinds.items())
    return {
        "resources.csv": f"resource,kind\n{resources}",
        "forecast.csv": text,
        "actuals.csv": text,
    }


def assert_series(case, name, start, mw):
    expected = dict(zip(hours(start, len(mw)), mw, strict=True))
    assert case.forecast.frame[name].to_dict() == expected


@pytest.mark.parametrize("zone", [None, "America/Chicago"])
@pytest.mark.parametrize(
    ("date", "ends", "start"),
    [
        ("03/14/2021", ["01:00,N", "02:00,N", "04:00,N", "05:00,N"], "2021-03-14"),
        ("11/07/2021", ["01:00,N", "02:00,N", "02:00,Y", "03:00,N"], "2021-11-06 23:00"),
    ],
)
def test_ercot_by_weather_zone(tmp_path, zone, date, ends, start):
    rows = [f"{date},{end[:5]},{500 + n},9,{509 + n},{end[-1]}" for n, end in enumerate(ends)]
    files = folder({"WEST": "load"}, "OperDay,HourEnding,WEST,EAST,TOTAL,DSTFlag", rows[::-1])
    case = read(tmp_path, files, timezone=zone, date_order="mdy")
    assert_series(case, "WEST", start, [500, 501, 502, 503])


def test_ercot_native_load(tmp_path):
    stamps = ["06/2021 24:00", "07/2021 01:00", "07/2021 02:00", "07/2021 02:00 DST"]
    rows = [f'11/{stamp},"1,00{n}.50"' for n, stamp in enumerate(stamps)]
    case = read(tmp_path, folder({"COAST": "load"}, "Hour Ending,COAST", rows))
    assert_series(case, "COAST", "2021-11-06 22:00", [1000.5, 1001.5, 1002.5, 1003.5])


def test_ercot_quarters_of_an_hour(tmp_path):
    rows = [f"01/20/2021,{h},{q},N,{100 * h + q}" for h in (1, 2) for q in (1, 2, 3, 4)]
    header = "Delivery Date,Delivery Hour,Delivery Interval,Repeated Hour Flag,town"
    case = read(tmp_path, folder({"town": "load"}, header, rows))
    assert_series(case, "town", "2021-01-20", [102.5, 202.5])
    assert case.actuals.town["2021-01-20 00:45"] == 104


def test_a_25th_hour_is_not_guessed(tmp_path):
    rows = [f"2021-11-07,{hour},5" for hour in range(1, 26)]
    said = refused(tmp_path, folder({"town": "load"}, "Delivery Date,Hour Ending,town", rows))
    assert "row 26, column Hour Ending: '25' may be the day's last hour or its repeated one" in said


def test_pjm_metered_load(tmp_path):
    header = (
        "datetime_beginning_utc,datetime_beginning_ept,nerc_region,zone,load_area,mw,is_verified"
    )
    rows = [
        f"{time:{US}},{time.tz_convert('America/New_York'):{US}},RFC,{area},{base + n},True"
        for n, time in enumerate(hours("2021-11-07 04:00", 4, tz="UTC"))
        for area, base in (("AE,AECO", 10), ("AE,VMEU", 20), ("DOM,DOM", 30))
    ]
    case = read(tmp_path, folder({"AECO": "load", "DOM": "load"}, header, rows), date_order="mdy")
    assert_series(case, "AECO", "2021-11-06 23:00", [10, 11, 12, 13])
    assert_series(case, "DOM", "2021-11-06 23:00", [30, 31, 32, 33])
    assert noted(case, "the mw of the series in load_area. These are not read: VMEU.")
    said = refused(tmp_path, folder({"AE": "load"}, header, rows), date_order="mdy")
    assert "row 3, column datetime_beginning_utc: duplicate row for AE" in said


def test_caiso_oasis(tmp_path):
    header = "OPR_DT,OPR_HR,OPR_INTERVAL,INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,TRADING_HUB,"
    times = hours("2021-11-07 07:00", 5).strftime("%Y-%m-%dT%H:%M:%S-00:00")
    rows = [
        f"2021-11-07,{hour},0,{times[n]},{times[n + 1]},{name},{base + n},1"
        for name, base in (("NP15,Wind", 10), ("SP15,Wind", 20), ("SP15,Solar", -0.5))
        for n, hour in ((3, 3), (0, 1), (2, 25), (1, 2))
    ]
    kinds = {"SP15 Wind": "wind", "SP15 Solar": "solar"}
    case = read(tmp_path, folder(kinds, header + "RENEWABLE_TYPE,MW,GROUP", rows))
    assert_series(case, "SP15 Wind", "2021-11-06 23:00", [20, 21, 22, 23])
    assert_series(case, "SP15 Solar", "2021-11-06 23:00", [0, 0.5, 1.5, 2.5])


def test_eia_930(tmp_path):
    header = "Balancing Authority,Data Date,Hour Number,Local Time at End of Hour,"
    header += "UTC Time at End of Hour,Demand Forecast (MW),Demand (MW),Net Generation (MW)"
    rows = [
        f'{name},03/14/2021,{n + 1},{end.tz_convert(zone):{US}},{end:{US}},"1,10{n}",{900 + n},7'
        for name, zone in (("CISO", "America/Los_Angeles"), ("ERCO", "America/Chicago"))
        for n, end in enumerate(hours("2021-03-14 01:00", 4, tz=zone).tz_convert("UTC"))
    ]
    case = read(tmp_path, folder({"ERCO": "load"}, header, rows))
    assert_series(case, "ERCO", "2021-03-14", [1100, 1101, 1102, 1103])
    assert case.actuals.ERCO[::4].tolist() == [900, 901, 902, 903]
    api = folder({"ERCO": "load"}, "period,respondent,type,value", ["2021-03-14T07,ERCO,D,900"])
    assert_series(read(tmp_path, api, timezone="America/Chicago"), "ERCO", "2021-03-14", [900])


@pytest.mark.parametrize(
    ("time", "spans", "start"),
    [
        (
            "Time (CET)",
            [f"28.03.2021 0{h}:00 - 28.03.2021 0{h + 1}:00" for h in (0, 1, 2, 3)],
            "2021-03-28",
        ),
        (
            "MTU",
            [f"31.10.2021 0{h}:00 - 31.10.2021 0{h + 1}:00 (CET/CEST)" for h in (2, 2, 3)],
            "2021-10-31 01:00",
        ),
        (
            "MTU (CET/CEST)",
            [
                "31/10/2021 02:00:00 (CEST) - 31/10/2021 02:00:00 (CET)",
                "31/10/2021 02:00:00 (CET) - 31/10/2021 03:00:00",
                "31/10/2021 03:00:00 - 31/10/2021 04:00:00",
            ],
            "2021-10-31 01:00",
        ),
    ],
)
def test_entsoe_load(tmp_path, time, spans, start):
    header = f"{time},Day-ahead Total Load Forecast [MW] - BZN|NL,Actual Total Load [MW] - BZN|NL"
    mw = iter(["50,60", "51,61", "52,62"])
    rows = [f"{span},{',' if span.startswith('28.03.2021 02') else next(mw)}" for span in spans]
    case = read(tmp_path, folder({"NL": "load"}, header, rows))
    assert_series(case, "NL", start, [50, 51, 52])
    assert case.actuals.NL[::4].tolist() == [60, 61, 62]


def test_entsoe_generation(tmp_path):
    span = "20.01.2021 00:00 - 20.01.2021 01:00"
    files = {
        "resources.csv": "resource,kind\nWind Onshore,wind\n",
        "forecast.csv": f"MTU (UTC),Generation - Wind Onshore  [MW] Day Ahead/ BZN|NL,"
        f"Generation - Wind Onshore  [MW] Intraday / BZN|NL\n{span},7,8",
        "actuals.csv": "Area,MTU,Wind Offshore  - Actual Aggregated [MW],"
        f"Wind Onshore  - Actual Aggregated [MW]\nBZN|NL,{span} (UTC),n/e,9",
    }
    case = read(tmp_path, files, timezone="Europe/Amsterdam")
    assert_series(case, "Wind Onshore", "2021-01-20 01:00", [7])
    assert case.actuals["Wind Onshore"]["2021-01-20 01:00"] == 9


def test_long_scenarios(tmp_path):
    rows = [
        f"{name},{k},2021-01-20 0{h}:00,{base + 10 * k + h}"
        for name, base in (("FARM", 0), ("Town", 100))
        for k in (1, 2)
        for h in (0, 1)
    ]
    files = {"forecast.csv": None, "scenarios.csv": "\n".join(["site,scenario,time,MW", *rows])}
    values = read(tmp_path, files).forecast.values
    assert values.tolist() == [[[110, 111], [10, 11]], [[120, 121], [20, 21]]]


def test_long_fuel_prices_each_hold_until_their_own_next(tmp_path):
    files = {
        "units.csv": "unit,pmax_mw,fuel,heat_rate_mmbtu_per_mwh\nA,900,gas,7\nB,900,oil,9\n",
        "fuel_prices.csv": "date,fuel,price\n2018-01-01,gas,3\n2018-01-01,oil,9\n2018-02-14,gas,4",
    }
    prices = read(tmp_path, files).fuel_prices
    assert prices.to_dict("list") == {"gas": [3, 4], "oil": [9, 9]}
    assert prices.index[1] == pd.Timestamp("2018-02-14")


@pytest.mark.parametrize(
    ("header", "cells", "said"),
    [
        ("value", ("90", "-70"), "row 3, column farm: -70 is out of range"),
        ("value", ("90", "lots"), "row 3, column value: 'lots' is not a number"),
        ("value (kW)", ("90", "7"), "unclear which column has their values"),
        ("value,unit", ("90,kW", "7,kW"), "unit says that values are in kW"),
        ("low,high", ("80,90", "6,7"), "unclear which column has their values (low, high)"),
    ],
)
def test_a_long_table_that_is_refused(tmp_path, header, cells, said):
    rows = [f"2021-01-20 00:00,town,{cells[0]}", f"2021-01-20 00:00,farm,{cells[1]}"]
    assert said in refused(
        tmp_path, {"forecast.csv": "\n".join([f"time,resource,{header}", *rows])}
    )


@pytest.mark.parametrize("header", ["farm speed", "farm capacity (MW)", "farm actual", "farm load"])
def test_a_header_that_says_something_else_is_not_the_series(tmp_path, header):
    said = refused(tmp_path, {"forecast.csv": f"time,town,{header}\n2021-01-20 00:00,5,6"})
    assert "farm" in said
