"""`pyflex.make_case` on what a pandas user has at hand."""

import decimal

import numpy as np
import pandas as pd
import pytest

import pyflex
from tests.sources.frames.island import frames, island, same
from tests.sources.grids import GRID
from tests.sources.samples import read

SERIES = ("forecast", "actuals")


def by_name(rows):
    return rows.set_index(rows.columns[0])


def timed(rows):
    return rows.assign(time=pd.to_datetime(rows.time)).set_index("time")


def each(change, *names):
    def changed(tables):
        return tables | {name: change(tables[name]) for name in names or tables}

    return changed


FORMS = {
    "as read": dict,
    "names in the index": each(by_name),
    "names in an unnamed index": each(lambda rows: by_name(rows).rename_axis(None)),
    "names in both": each(lambda rows: rows.set_index(rows.columns[0], drop=False)),
    "times in the index": each(timed, *SERIES),
    "times under another name": each(lambda rows: timed(rows).rename_axis("snapshot"), *SERIES),
    "periods": each(lambda rows: timed(rows).to_period("h"), *SERIES),
    "a fixed zone": each(lambda rows: timed(rows).tz_localize("Etc/GMT+6"), *SERIES),
    "summer time": each(
        lambda rows: timed(rows).tz_localize("Etc/GMT+6").tz_convert("America/Chicago"), *SERIES
    ),
    "gaps in the index": each(lambda rows: rows.set_axis(rows.index * 3 + 7)),
    "a repeated index": each(lambda rows: rows.set_axis(rows.index % 2)),
    "shuffled hours": each(lambda rows: rows.sample(frac=1, random_state=0), *SERIES),
    "nullable types": each(pd.DataFrame.convert_dtypes),
    "arrow types": each(lambda rows: rows.convert_dtypes(dtype_backend="pyarrow")),
    "objects": each(lambda rows: rows.astype(object)),
    "text": each(lambda rows: rows.astype("str")),
    "categories": each(lambda rows: rows.astype("category")),
    "single precision": each(lambda rows: by_name(rows).astype("float32"), *SERIES),
    "decimals": each(lambda rows: rows.assign(pmax_mw=rows.pmax_mw.map(decimal.Decimal)), "units"),
    "extra columns": each(lambda rows: rows.assign(owner=[["a"]] * 6, county="Bay"), "units"),
    "a saved index": each(lambda rows: rows.reset_index(names="Unnamed: 0")),
    "flags": each(lambda rows: rows.assign(must_run=[False, "no", 0, None, "N", 0.0]), "units"),
    "empty tables": lambda tables: tables | {"offers": pd.DataFrame(), "outages": None},
    "facts in a dictionary": lambda tables: tables | {"case": {"synthetic": True}},
}


@pytest.fixture(scope="module")
def example():
    return island()


@pytest.mark.parametrize("form", FORMS)
def test_an_ordinary_frame_gives_the_folders_case_and_is_not_changed(example, form):
    tables = FORMS[form](frames())
    given = {name: rows for name, rows in tables.items() if isinstance(rows, pd.DataFrame)}
    before = {name: rows.copy() for name, rows in given.items()}
    assert same(pyflex.make_case(**tables), example)
    for name, rows in given.items():
        pd.testing.assert_frame_equal(rows, before[name])


def test_times_in_utc_go_on_the_clock_that_is_named(example):
    in_utc = each(lambda rows: timed(rows).tz_localize("Etc/GMT+6").tz_convert("UTC"), *SERIES)
    assert same(pyflex.make_case(**in_utc(frames()), timezone="America/Chicago"), example)


def test_buses_may_be_whole_numbers_even_beside_an_empty_cell(tmp_path):
    folder = read(tmp_path, GRID | {"units.csv": "unit,pmax_mw,cost_usd_per_mwh,bus\nc,1200,2,1\n"})
    tables = frames(tmp_path)
    assert tables["resources"].bus.dtype == float and tables["lines"].from_bus.dtype == int
    assert same(pyflex.make_case(**tables), folder)


@pytest.mark.parametrize("names", [["time", "scenario"], [None, None]])
def test_scenarios_may_have_an_index_of_two_levels(names):
    hours = pd.date_range("2030-01-01", periods=2, freq="h")
    index = pd.MultiIndex.from_product([hours, [2011, 998]], names=names)
    case = pyflex.make_case(
        units=pd.DataFrame({"pmax_mw": 9, "cost_usd_per_mwh": 1}, ["gas"]),
        resources=pd.DataFrame({"kind": "load"}, ["town"]),
        scenarios=pd.DataFrame({"town": [1, 2, 3, 4]}, index),
    )
    rows = case.tables["scenarios"]
    assert rows.scenario.tolist() == ["998", "2011"] * 2
    assert rows.town.tolist() == [2, 1, 4, 3]


def test_an_outage_with_no_end_may_end_at_the_last_time_that_pandas_has():
    start = pd.Timestamp("2024-06-04")
    outages = pd.DataFrame({"unit": ["bay_cc"], "start": start, "end": pd.Timestamp.max})
    assert pyflex.make_case(**frames(), outages=outages).outages.end[0].year > 2100


def test_a_later_change_to_a_frame_does_not_reach_the_case(example):
    tables = frames()
    mw = timed(tables["forecast"]).to_numpy(copy=True)
    like = timed(tables["forecast"])
    tables["forecast"] = pd.DataFrame(mw, like.index, like.columns, copy=False)
    case = pyflex.make_case(**tables)
    mw *= 2
    tables["units"].loc[0, "pmax_mw"] = 1
    tables["actuals"]["town"].array[0] = 1
    assert same(case, example) and same(pyflex.make_case(**case.tables), example)


def wrong_unit(rows):
    return rows.assign(pmin_mw=rows.pmin_mw.mask(rows.unit == "hill_ct_1", 99))


@pytest.mark.parametrize(
    ("table", "change", "message"),
    [
        ("units", wrong_unit, "units, row 3, column pmin_mw: hill_ct_1 has a minimum of 99"),
        ("units", lambda rows: wrong_unit(rows)[2:], "units, row 3, column pmin_mw"),
        ("units", lambda rows: wrong_unit(rows)[::-1], "units, row 3, column pmin_mw"),
        ("units", lambda rows: by_name(wrong_unit(rows)), r"units, row 3 \(hill_ct_1\), column"),
        ("units", lambda rows: rows.assign(pmax_mw="big"), "units, row 0, column pmax_mw: 'big'"),
        ("units", lambda rows: rows.assign(pmax_mw=[[1]] * 6), "units, row 0, column pmax_mw"),
        ("units", lambda rows: rows.assign(pmax_mw=True), "units, row 0, column pmax_mw"),
        ("units", lambda rows: rows.assign(pmax_mw=1j), "units, row 0, column pmax_mw"),
        ("units", lambda rows: rows.assign(min_up_h=pd.Timedelta("1h")), "column min_up_h"),
        ("units", lambda rows: rows.drop(columns="unit"), "units, column unit: the column is"),
        ("units", lambda rows: rows[[]], "units: there are no columns"),
        ("units", lambda rows: rows.assign(in_service=False), r"ignore=\['units.in_service'\]"),
        ("synthetic", lambda rows: True, "give it in the case table"),
        ("units", lambda rows: rows[:0], "units: the table has no rows"),
        ("units", lambda rows: pd.concat([rows, rows.pmax_mw], axis=1), "are both pmax_mw"),
        ("units", lambda rows: pd.concat({"a": rows}, axis=1), "units: the columns have several"),
        ("units", lambda rows: rows.pmax_mw, "units: this is a Series"),
        ("units", lambda rows: None, "there is no units table"),
        ("storage", lambda rows: rows.assign(energy_mwh=np.nan), "storage, row 0, column energy"),
        ("forecast", lambda rows: rows.drop(columns="time"), "forecast, column time"),
        ("forecast", lambda rows: rows.drop(columns="town"), "forecast, column town"),
        ("forecast", lambda rows: rows.drop(index=range(30, 40)), "row 40.*make_case's timezone"),
        ("forecast", lambda rows: None, "there is no forecast"),
        ("outage", lambda rows: pd.DataFrame({"unit": []}), r"rename it outages.*ignore=\['outa"),
    ],
)
def test_a_mistake_is_named_with_its_table_and_row(table, change, message):
    tables = frames()
    tables[table] = change(tables.get(table))
    with pytest.raises(pyflex.InputError, match=message):
        pyflex.make_case(**tables)


@pytest.mark.parametrize(
    ("column", "cells", "message"),
    [
        ("cost_usd_per_mwh", [900, 0, 0], "row 0, column cost_usd_per_mwh: town is a load"),
        ("capacity_mw", [np.nan, 80, 80], "row 1, column capacity_mw: the forecast of ridge_wind"),
    ],
)
def test_a_cell_of_resources_that_cannot_hold_is_refused_unless_ignored(column, cells, message):
    tables = frames()
    tables["resources"][column] = cells
    with pytest.raises(pyflex.InputError, match=message):
        pyflex.make_case(**tables)
    case = pyflex.make_case(**tables, ignore=f"resources.{column}")
    assert case.resources.cost_usd_per_mwh.town == 0
    assert case.resources.capacity_mw.ridge_wind >= tables["forecast"].ridge_wind.max()
    assert same(pyflex.make_case(**case.tables), case)
