"""Small inputs in every format, as text by file name, and ways to write and read them."""

import csv
import io
import json
from types import SimpleNamespace

import openpyxl
import pandas as pd
import pytest

from pyflex.case.model import PointForecast
from pyflex.case.problems import Problems
from pyflex.case.schema import TABLES, Column
from pyflex.errors import InputError
from pyflex.sources.files.case_tables import TimedTables
from pyflex.sources.files.dialect import Dialect
from pyflex.sources.files.formats.delimited import read_delimited
from pyflex.sources.load import check_case, load_case

FOLDER = {
    "units.csv": "unit,pmin_mw,pmax_mw,cost_usd_per_mwh,must_run\n"
    "Müller,100.5,1200,20.25,yes\n001,0,50,35,no\nNA,5,40,60,no\n",
    "resources.csv": "resource,kind\ntown,load\nfarm,wind\n",
    "forecast.csv": "time,town,farm\n2018-02-13 22:00,1000.5,30\n2018-02-13 23:00,1100,40.25\n"
    "2018-02-14 00:00,900,50\n",
}


def periods(names, rows, count=24, first=1, days=(1,)):
    """A series file with a row for each period. `rows` gives the values from the period."""
    lines = [f"2020,3,{day},{n + first},{rows(n)}" for day in days for n in range(count)]
    return "\n".join([f"Year,Month,Day,Period,{names}", *lines, ""])


def pointers(*stages):
    rows = ["Simulation,Category,Object,Parameter,Data File"]
    for stage in stages:
        rows.append(f"{stage},Area,1,MW Load,../series/{stage}.csv")
        rows.append(f"{stage},Generator,W1,PMax MW,../series/{stage}.csv")
    return "\n".join([*rows, ""])


RTS = {
    "Source/gen.csv": "GEN UID,Unit Type,PMax MW,PMin MW,Ramp Rate MW/Min,Min Down Time Hr,"
    "Fuel Price $/MMBTU,Output_pct_0,Output_pct_1,Output_pct_2,HR_avg_0,HR_incr_1,HR_incr_2,"
    "Start Time Hot Hr,Start Time Warm Hr,Start Time Cold Hr,Start Heat Hot MBTU,"
    "Start Heat Warm MBTU,Start Heat Cold MBTU,Non Fuel Start Cost $\n"
    "G1,STEAM,200,100,2,4,2,0.5,0.75,1,12000,9000,10000,1,3,12,100,200,300,50\n"
    "G2,CT,50,25,,,4,0.5,1,,14000,11000,,,,,,,,70\n"
    "W1,WIND,60,0,,,,,,,,,,,,,,,,\n",
    "Source/timeseries_pointers.csv": pointers("DAY_AHEAD", "REAL_TIME"),
    "series/DAY_AHEAD.csv": periods("1,W1", lambda n: f"{150 + n},20.5"),
    "series/REAL_TIME.csv": periods("W1,1", lambda n: f"10,{100 + n}", 48),
}
TEXAS = {
    "TX_Data/SourceData/gen.csv": "GEN UID,Unit Type,Fuel,Status,PMin MW,PMax MW,"
    "Ramp Rate MW/Min,Fixed Cost($/hr),MW Break 1,MWh Price 1,MW Break 2,MWh Price 2\n"
    "A,Coal,SUB (Coal),Open,40,300,0,900,40,20.5,170,24\n"
    "W,Turbine,WND (Wind),Closed,10,90,0,0,10,4,50,4\n"
    "B,Batteries,OTH (Other),Closed,1,9,0,0,1,80,5,80\n",
    "TX_Data/timeseries_data_files/Load/DAY_AHEAD_regional_Load.csv": periods(
        "Coast,Far_West", lambda n: f"{100 + n},50.5", first=0
    ),
    "TX_Data/timeseries_data_files/Load/REAL_TIME_regional_Load.csv": periods(
        "Far_West,Coast", lambda n: f"55,{110 + n}", first=0
    ),
}
PGLIB = {
    "time_periods": 2,
    "demand": [60, 80.5],
    "reserves": [3, 4],
    "thermal_generators": {
        "G": {
            **{"must_run": 0, "power_output_minimum": 20, "power_output_maximum": 100},
            **{"ramp_up_limit": 30, "ramp_down_limit": 35, "ramp_startup_limit": 25},
            **{"ramp_shutdown_limit": 22, "time_up_minimum": 3, "time_down_minimum": 2},
            **{"power_output_t0": 0, "unit_on_t0": 0, "time_up_t0": 0, "time_down_t0": 7},
            "startup": [{"lag": 2, "cost": 100}, {"lag": 6, "cost": 250}],
            "piecewise_production": [
                {"mw": mw, "cost": cost} for mw, cost in ((20, 500), (60, 900), (100, 1500))
            ],
        }
    },
    "renewable_generators": {
        "free": {"power_output_minimum": [0, 0], "power_output_maximum": [5, 6]},
        "taken": {"power_output_minimum": [7, 8], "power_output_maximum": [7, 8]},
        "both": {"power_output_minimum": [1, 2], "power_output_maximum": [4, 9]},
    },
}
PGLIB_FILE = {"case.json": json.dumps(PGLIB)}


def asset(base, kinds=("Actual", "Forecast"), count=3):
    """An ORFEUS file in which scenario k gives base + 10 k + the local hour."""
    hours = ",".join(f"{(6 + hour) % 24:02d}00" for hour in range(24))
    rows = [(kind, 1, base - 1 - n) for n, kind in enumerate(kinds)]
    rows += [("Simulation", k, base + 10 * k) for k in range(1, count + 1)]
    lines = [f"{t},{k}," + ",".join(str(mw + hour) for hour in range(24)) for t, k, mw in rows]
    return "\n".join([f"Type,Index,{hours}", *lines, ""])


def write(folder, files):
    """Write text or bytes by path. None leaves the file out."""
    for name, content in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if content is None:
            path.unlink(missing_ok=True)
        else:
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


def read(folder, files=(), **options):
    """The sample case folder, with some files changed."""
    return load_case("folder", write(folder, FOLDER | dict(files)), **options)


def refusal(system, path, **options):
    with pytest.raises(InputError) as caught:
        check_case(system, path, **options)
    return str(caught.value)


def refused(folder, files=(), **options):
    return refusal("folder", write(folder, FOLDER | dict(files)), **options)


def rows_of(header, stamps, first=100):
    """A table over time in which the town's load rises by 1 MW a row, and the farm is idle."""
    return "\n".join([f"{header},town,farm", *(f"{s},{first + n},0" for n, s in enumerate(stamps))])


def hours(start, count, freq="h", **zone):
    return pd.date_range(start, periods=count, freq=freq, **zone)


def assert_hours(case, start, count):
    """The forecast is that of `rows_of`, from `start`."""
    assert list(case.forecast.hours) == list(hours(start, count))
    assert case.forecast.frame.town.tolist() == list(range(100, 100 + count))


def on_clock(files, **options):
    """The times and the town's load in each table over time, and the notes. Quicker than a case."""
    problems = Problems()
    timed, tables = TimedTables(Dialect(**options), problems), {}
    series = [Column(name, "number", "load", measure="MW") for name in ("town", "farm")]
    for file, text in files.items():
        sheet = read_delimited(text, file, ["time", "town", "farm"], problems)
        tables[file[:-4]] = timed.read(sheet, TABLES[file[:-4]], series)
    timed.settle(tables)
    problems.raise_if_any()
    frames = {name: rows.set_index("time").sort_index() for name, rows in tables.items()}
    forecast = PointForecast(frames.pop("forecast"))
    return SimpleNamespace(forecast=forecast, notes=problems.notes, **frames)


def off_clock(files, **options):
    with pytest.raises(InputError) as caught:
        on_clock(files, **options)
    return str(caught.value)


def noted(case, text):
    return any(text in note for note in case.notes)


def typed_rows(text):
    """CSV text as a spreadsheet would hold it."""

    def typed(cell):
        if cell.replace(".", "").isdigit() and not cell.startswith("00"):
            return float(cell)
        return pd.Timestamp(cell).to_pydatetime() if cell.startswith("2018-") else cell

    return [[typed(cell) for cell in row] for row in csv.reader(io.StringIO(text))]


def workbook(sheets, edit=None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in typed_rows(rows) if isinstance(rows, str) else rows:
            sheet.append(row)
    if edit:
        edit(book)
    book.save(data := io.BytesIO())
    return data.getvalue()


def parquet(text):
    header, *rows = typed_rows(text)
    return pd.DataFrame(rows, columns=header).to_parquet()


def assert_sample(case):
    """The values of `FOLDER`."""
    assert case.units.index.tolist() == ["Müller", "001", "NA"]
    assert case.units[["pmin_mw", "pmax_mw", "must_run"]].to_numpy().tolist() == [
        [100.5, 1200, True],
        [0, 50, False],
        [5, 40, False],
    ]
    assert case.offers.price_usd_per_mwh.tolist() == [20.25, 35, 60]
    assert list(case.forecast.hours) == list(pd.date_range("2018-02-13 22:00", periods=3, freq="h"))
    assert case.forecast.frame.to_numpy().tolist() == [[1000.5, 30], [1100, 40.25], [900, 50]]
