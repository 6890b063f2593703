"""`case.tables` gives the case again, and an edit of a case is whole or refused."""

import copy
import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import pyflex
from tests.sources.frames.island import frames, island, same
from tests.sources.grids import GRID, RTS_GRID, TEXAS_GRID
from tests.sources.readers.grid_files import MATPOWER, UCJL
from tests.sources.samples import FOLDER, PGLIB_FILE, RTS, asset, read, write

DAY = pd.date_range("2018-01-02", periods=24, freq="h")
FLEET = {
    "units.csv": "unit,technology,pmax_mw,fuel,heat_rate_mmbtu_per_mwh,cost_usd_per_mwh\n"
    "old,coal,600,,,\nnew,ccgt,1200,gas,7,2\n",
    "fuel_prices.csv": "time,gas\n2018-02-01,3\n",
    "offers.csv": "unit,up_to_mw,price_usd_per_mwh\nold,300,20\nold,600,25\n",
    "startups.csv": "unit,after_hours_off,startup_usd\nold,0,900\n",
    "outages.csv": "unit,start,end\nold,2018-02-13 23:00,2018-02-14 00:00\n",
    "storage.csv": "unit,power_mw,energy_mwh,final_mwh,charge_cost_usd_per_mwh\npond,5,20,4,1\n",
    "actuals.csv": "time,town,farm,old\n2018-02-13 22:00,990,31,100\n"
    "2018-02-13 23:00,1090,39,600\n",
}
WITHOUT_COAL = {
    "units.csv": FLEET["units.csv"].replace("old,coal,600,,,\n", ""),
    "actuals.csv": "time,town,farm\n2018-02-13 22:00,990,31\n2018-02-13 23:00,1090,39\n",
} | dict.fromkeys(["offers.csv", "startups.csv", "outages.csv"])
ODD_NAMES = {"units.csv": "unit,pmax_mw,cost_usd_per_mwh\n'#a,900,1\n''=b,900,2\n-3,9,3\n"}
FROM_ONE = {
    "forecast.csv": "hour beginning,town,farm\n"
    + "".join(f"{time},900,5\n" for time in DAY + pd.Timedelta(hours=1))
}
QUANTILES = {
    "forecast.csv": None,
    "quantiles.csv": "time,percentile,town,farm\n2018-02-13 22:00,5,9,1\n"
    "2018-02-13 22:00,95,11,4\n",
}
UNSHED = {"resources.csv": "resource,kind,sheddable\ntown,load,\nfarm,fixed,no\n"}
DAYS_APART = {f"days/{day}/wind/A.csv": asset(20) for day in ("20180102", "20180105")}
SYSTEMS = {
    "fleet": ("folder", FOLDER | FLEET, "", {}),
    "grid": ("folder", FOLDER | GRID, "", {}),
    "grid ignored": ("folder", FOLDER | GRID, "", {"ignore": ["lines"]}),
    "fuel ignored": ("folder", FOLDER | FLEET, "", {"ignore": ["fuel_prices"]}),
    "odd names": ("folder", FOLDER | ODD_NAMES, "", {}),
    "from one o'clock": ("folder", FOLDER | FROM_ONE, "", {}),
    "quantiles": ("folder", FOLDER | QUANTILES, "", {}),
    "not sheddable": ("folder", FOLDER | UNSHED, "", {}),
    "built in": ("ercot_like", {}, None, {"scale": 0.02, "battery_gw": 0.1, "buyers": 6}),
    "days apart": ("ercot_like", DAYS_APART, None, {"scale": 0.02, "scenarios": "days"}),
    "rts_gmlc": ("rts_gmlc", RTS, "", {}),
    "rts_gmlc grid": ("rts_gmlc", RTS_GRID, "", {}),
    "texas7k": ("texas7k", TEXAS_GRID, "", {"exclude": ["wind"]}),
    "pglib": ("pglib", PGLIB_FILE, "case.json", {}),
    "ucjl": ("ucjl", {"case": UCJL}, "case", {}),
    "matpower": ("matpower", {"case": MATPOWER}, "case", {}),
}


@pytest.mark.parametrize("name", SYSTEMS)
def test_the_tables_of_every_system_give_the_same_case(tmp_path, monkeypatch, name):
    system, files, path, options = SYSTEMS[name]
    monkeypatch.chdir(write(tmp_path, files))
    case = pyflex.load_case(system, None if path is None else tmp_path / path, **options)
    again = pyflex.make_case(**case.tables)
    assert same(again, case) and same(pyflex.make_case(**again.tables), case)
    assert (again.name, again.synthetic) == (case.name, case.synthetic)
    assert again.single_horizon == case.single_horizon
    assert "ignore" in options or len(again.notes) == len(case.notes)


def test_the_tables_are_copies_of_those_given():
    case = island()
    tables = case.tables
    assert set(tables) == set(frames())
    for name in ("units", "storage", "services", "resources", "actuals", "forecast"):
        given = frames()[name]
        given = given.assign(time=pd.to_datetime(given.time)) if "time" in given else given
        pd.testing.assert_frame_equal(tables[name], given, check_dtype=False)
        tables[name].iloc[0, -1] = 0.5
    assert same(pyflex.make_case(**case.tables), island())


def test_an_edited_offer_moves_the_default_strikes(tmp_path):
    tables = read(tmp_path, FLEET).tables
    tables["offers"]["price_usd_per_mwh"] *= 2
    strikes = pyflex.make_case(**tables).units.filter(like="strike")
    assert strikes.loc["old"].tolist() == [50, 40]


@pytest.mark.slow
def test_a_unit_that_is_dropped_or_retired_takes_its_rows_with_it(tmp_path):
    case = read(tmp_path / "a", FLEET)
    by_hand = read(tmp_path / "b", FLEET | WITHOUT_COAL)
    tables = case.tables
    tables["units"] = tables["units"].query("technology != 'coal'")
    assert same(pyflex.make_case(**tables), by_hand)
    tables["storage"].loc[1] = ["lake", 1, 2, 1, 0]
    assert list(pyflex.make_case(**tables).storage.index) == ["pond", "lake"]
    for future in (case.retire("old"), case.retire(["old"]), case.retire(technology="Coal")):
        assert same(future, by_hand) and future.source == case.source
        assert "What-if: without old." in future.notes
    assert case.retire("pond").storage.empty
    assert case.retire("new").fuel_prices is None


def test_a_renamed_or_misspelt_unit_does_not_lose_its_offers(tmp_path):
    case = read(tmp_path, FLEET)
    for table in ("units", "offers"):
        tables = case.tables
        tables[table] = tables[table].replace({"old": "olde"})
        with pytest.raises(pyflex.InputError, match=r"offers, row 0, column unit.*case\.retire"):
            pyflex.make_case(**tables)


def test_scaling_takes_forecast_actuals_and_capacity_together():
    tables = frames()
    for name in ("forecast", "actuals"):
        tables[name]["ridge_wind"] *= 2
    tables["resources"].loc[1, "capacity_mw"] = 320
    by_hand = pyflex.make_case(**tables)
    assert same(island().scale("wind", 2), by_hand)
    assert same(island().scale("ridge_wind", 4).scale("wind", 0.5), by_hand)
    assert island().scale("load", 0).resources.capacity_mw.town == np.inf


@pytest.mark.slow
def test_generated_scenarios_are_scaled_and_follow_their_resources():
    case = pyflex.load_case(scale=0.02, buyers=4)
    before = case.forecast.scenarios(DAY, 5)
    assert list(case.resources.index) == ["load", "wind_1", "wind_2", "solar"]
    windy = case.scale("wind", 3)
    assert np.array_equal(windy.forecast.scenarios(DAY, 5), before * np.c_[[1, 3, 3, 1]])
    assert np.array_equal(windy.actuals, case.actuals * [1, 3, 3, 1])
    totals = windy.forecast.pooled().scenarios(DAY, 5)
    assert totals[:, 1] == pytest.approx(3 * before[:, 1:3].sum(axis=1))
    assert not hasattr(case.scale("wind_1", 3).forecast, "pooled")
    # An older release's folder is matched by the recipe alone, which an edited case has left.
    assert not hasattr(windy.forecast, "recipe") and not same(windy, case)

    tables = case.tables
    tables["resources"] = tables["resources"].iloc[[3, 0]]
    tables["actuals"] = tables["actuals"][["time", "load", "solar"]]
    assert np.array_equal(pyflex.make_case(**tables).forecast.scenarios(DAY, 5), before[:, [3, 0]])
    tables["resources"] = tables["resources"].replace({"kind": {"solar": "fixed"}})
    with pytest.raises(pyflex.InputError, match="have no fixed named solar"):
        pyflex.make_case(**tables)
    with pytest.raises(pyflex.InputError, match=r"case\.scale"):
        tables["scenarios"]["load"] *= 2


def test_an_added_unit_or_store_is_like_a_row_of_the_file(tmp_path):
    more = {
        "units.csv": FOLDER["units.csv"] + "peaker,,70,80,yes\n",
        "storage.csv": "unit,power_mw,energy_mwh\nbattery,5,20\n",
    }
    case = read(tmp_path / "a").add_unit("peaker", pmax_mw=70, cost_usd_per_mwh=80, must_run="yes")
    assert same(case.add_storage("battery", power_mw=5, energy_mwh=20), read(tmp_path / "b", more))


@pytest.mark.parametrize(
    ("what_if", "message"),
    [
        (lambda case: case.scale("coal", 2), "load, wind, solar"),
        (lambda case: case.scale("wind", -1), "0 or more"),
        (lambda case: case.scale("wind", "2"), "0 or more"),
        (lambda case: case.retire("harbor_1"), "no unit or store named harbor_1"),
        (lambda case: case.retire(technology="coal"), "steam"),
        (lambda case: case.retire([]), "no unit is named"),
        (lambda case: case.retire(case.units.index), "units"),
        (lambda case: case.add_unit("new", pmax_mw=5), "new has no cost"),
        (lambda case: case.add_unit("new", pmax=5, cost_usd_per_mwh=1), "write pmax_mw"),
        (lambda case: case.add_unit("#new", pmax_mw=-5, cost_usd_per_mwh=1), "out of range"),
        (lambda case: case.add_unit("town", pmax_mw=5, cost_usd_per_mwh=1), "duplicate"),
        (lambda case: case.add_storage("new", power_mw=5), "row 1, column energy_mwh"),
    ],
)
def test_an_impossible_what_if_is_refused(what_if, message):
    with pytest.raises(pyflex.InputError, match=message):
        what_if(island())


def frames_of(case):
    held = {name: rows for name, rows in vars(case).items() if isinstance(rows, pd.DataFrame)}
    network = {name: getattr(case.network, name) for name in ("buses", "lines", "shares")}
    return held | network | {"forecast": case.forecast.frame}


def set_a_cell(rows):
    rows.loc[rows.index[0], rows.select_dtypes(float).columns[0]] = 0.123


def drop_a_row(rows):
    rows.drop(index=rows.index[0], inplace=True)


def add_a_column(rows):
    rows["more"] = [[1]] * len(rows)


@pytest.mark.filterwarnings("ignore:The inplace keyword")
@pytest.mark.parametrize("edit", [set_a_cell, drop_a_row, add_a_column])
def test_an_edit_in_place_is_refused_before_anything_is_stored(tmp_path, edit):
    units = "unit,pmax_mw,fuel,heat_rate_mmbtu_per_mwh,bus\nold,600,gas,9,1\nnew,1200,gas,7,2\n"
    files = FLEET | GRID | {"units.csv": units}
    files["storage.csv"] = "unit,power_mw,energy_mwh,bus\npond,5,20,2\n"
    files["services.csv"] = "service\nspin\n"
    files["requirements.csv"] = FOLDER["forecast.csv"].replace("town,farm", "#town,spin")
    whole = read(tmp_path / "case", files)
    settings = pyflex.Settings(task="clear", out=tmp_path / "out")
    assert len(frames_of(whole)) == 14
    for name in frames_of(whole):
        case = copy.deepcopy(whole)
        case.refuse_if_edited()
        edit(frames_of(case)[name])
        for use in (pyflex.run, pyflex.tune, lambda case, _: case.tables):
            with pytest.raises(pyflex.InputError, match=r"pyflex\.make_case\(\*\*tables\)"):
                use(case, settings)
    assert not (tmp_path / "out").exists()


def test_replacing_a_field_is_refused_unless_no_result_depends_on_it():
    case = island()
    for changes in (
        {"units": case.units.assign(must_run=0)},
        {"units": None},
        {"actuals": case.actuals * 2},
        {"forecast": replace(case.forecast, frame=case.forecast.frame * 2)},
        {"synthetic": False},
    ):
        with pytest.raises(pyflex.InputError, match=f"The case's {next(iter(changes))} changed"):
            pyflex.run(replace(case, **changes))
    renamed = pickle.loads(pickle.dumps(replace(case, name="other")))
    assert pyflex.make_case(**renamed.tables).name == "other"
    assert "offers" not in renamed.tables
