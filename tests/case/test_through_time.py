"""Fuel prices, offers by the hour and outages, as a case folder gives them."""

import numpy as np
import pandas as pd
import pytest

from pyflex.case.costs import costs_at
from pyflex.case.fingerprint import case_fingerprint
from pyflex.case.outages import available_mw
from pyflex.errors import InputError
from pyflex.sources.export import export_case
from pyflex.sources.load import load_case
from tests.sources.samples import write

HOURS = pd.date_range("2021-06-01", periods=4, freq="h")
HOUR = pd.Timedelta(hours=1)
OFFERS = "unit,time,up_to_mw,price_usd_per_mwh,heat_rate_mmbtu_per_mwh\n"
OUTAGES = "unit,start,end,available_mw,forced\n"
PLAIN = {
    "units.csv": "unit,pmin_mw,pmax_mw,cost_usd_per_mwh\ncc,40,100,20\n",
    "resources.csv": "resource,kind\ntown,load\n",
    "forecast.csv": "time,town\n" + "".join(f"{hour},50\n" for hour in HOURS),
}
FLEET = PLAIN | {
    "units.csv": "unit,pmin_mw,pmax_mw,cost_usd_per_mwh,fuel,heat_rate_mmbtu_per_mwh,"
    "no_load_usd_per_h,no_load_mmbtu_per_h,startup_mmbtu\n"
    "cc,40,100,2,Gas.,7,10,30,200\ngt,0,50,,gas,10,,,\nhydro,0,20,5,water,,,,\n",
    "storage.csv": "unit,power_mw,energy_mwh,round_trip_efficiency\ncell,10,20,0.5\n",
    "fuel_prices.csv": "time,gas ($/MMBtu)\n2021-05-01,3\n2021-06-01 02:00,5\n",
    "offers.csv": OFFERS
    + "gt,2021-06-01 01:00,50,4,12\ngt,2021-06-01 01:00,20,1,\n"
    + "gt,,50,,9\ngt,2021-06-01 03:00,50,99,0\n",
    "outages.csv": OUTAGES + "cc,2021-06-01 00:30,2021-06-01 03:00,70,\n"
    "CC,2021-06-01 01:00,2021-06-01 02:00,30,yes\ncell,2021-06-01 03:00,2021-06-02,,\n",
}


def read(folder, files, **options):
    return load_case("folder", write(folder, files), **options)


def test_fuel_is_added_at_its_price_and_strikes_follow_the_curve_in_force(tmp_path):
    costs = costs_at(read(tmp_path, FLEET), HOURS)
    assert costs.no_load[0].tolist() == [100, 100, 160, 160]
    assert costs.start_fuel[0].tolist() == [600, 600, 1000, 1000]
    assert costs.strike_up.tolist() == [
        [23, 23, 37, 37],
        [27, 40, 64, 99],
        [5, 5, 5, 5],
        [46, 46, 74, 74],
    ]
    assert costs.strike_down[1].tolist() == [27, 31, 51, 99]
    assert costs.energy(np.full((3, 4), 30.0))[1].tolist() == [810, 1020, 1660, 2970]


def test_an_interval_has_the_least_that_its_known_outages_leave(tmp_path):
    case = read(tmp_path, FLEET)
    left = available_mw(case, HOURS, HOUR)
    assert left.mw[[0, 3]].tolist() == [[70, 0, 70, 100], [10, 10, 10, 0]]
    assert np.argwhere(left.out).tolist() == [[0, 1], [3, 3]]
    assert available_mw(case, HOURS, HOUR, HOURS[1]).mw[0].tolist() == [70, 70, 70, 100]
    assert available_mw(case, HOURS, HOUR / 4).mw[0, 0] == 100


def test_outages_follow_the_clock_of_the_case(tmp_path):
    rows = OUTAGES + "cc,2021-06-01 01:00,2021-06-01T08:00Z,,\n"
    case = read(tmp_path, PLAIN | {"outages.csv": rows}, timezone="America/Chicago")
    assert case.outages[["start", "end"]].iloc[0].tolist() == [HOURS[0], HOURS[2]]


def test_a_units_column_in_actuals_gives_forced_outages(tmp_path):
    rows = [f"{hour},50,{mw}\n" for hour, mw in zip(HOURS, (120, 60, 60, 0), strict=True)]
    case = read(tmp_path, PLAIN | {"actuals.csv": "time,town,CC\n" + "".join(rows)})
    assert case.outages.to_numpy().tolist() == [
        ["cc", HOURS[1], HOURS[3], 60, True],
        ["cc", HOURS[3], HOURS[3] + HOUR, 0, True],
    ]
    assert list(case.actuals) == ["town"] and any("available" in note for note in case.notes)


@pytest.mark.slow
def test_the_export_reads_back_the_same_and_each_table_is_in_the_fingerprint(tmp_path):
    case = read(tmp_path / "in", FLEET)
    export_case(case, tmp_path / "out")
    prints = {case_fingerprint(each) for each in (case, load_case("folder", tmp_path / "out"))}
    assert len(prints) == 1
    for name, old, new in (
        ("fuel_prices.csv", ",5", ",6"),
        ("outages.csv", "yes", "no"),
        ("offers.csv", "03:00", "02:00"),
        ("units.csv", ",200", ",201"),
    ):
        prints.add(
            case_fingerprint(read(tmp_path / name, FLEET | {name: FLEET[name].replace(old, new)}))
        )
    assert len(prints) == 5


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("outages", "02:00,30", "00:15,30", r"outages.csv, row 3, column end: .* before it starts"),
        ("outages", "cell", "town", "outages.csv, row 4, column unit: town is not in the units"),
        ("outages", ",70", ",170", "outages.csv, row 2, column available_mw: cc is left with 170"),
        ("outages", "2021-06-02", "soon", "outages.csv, row 4, column .*end: 'soon'"),
        ("units", ",gas,", ",oil,", "units.csv, row 3, column fuel: the fuel oil of gt is not a"),
        ("units", ",Gas.,", ",,", "units.csv, row 2, column fuel: cc burns fuel, but names none"),
        ("fuel_prices", "05-01", "06-01 01:00", "fuel_prices.csv, row 2, column time: prices are"),
        (
            "fuel_prices",
            "02:00",
            "02:30",
            "fuel_prices.csv, row 3, column time: .* not on the hour",
        ),
        ("offers", "gt,,50,,9\n", "", "offers.csv, row 3, column time: gt has no price from"),
        ("offers", "50,,9", "50,,", "offers.csv, row 4, column price_usd_per_mwh: the cell is em"),
        ("offers", "50,4,12", "50,4,8", "offers.csv, row 2, .*gt falls from 31 to 28"),
        ("offers", "03:00,50", "03:00,45", "row 5, .*gt at 2021-06-01 03:00 end at 45 MW"),
    ],
)
def test_a_mistake_is_named_with_its_file_row_and_cause(tmp_path, name, old, new, message):
    text = FLEET[f"{name}.csv"]
    assert text.count(old) == 1
    with pytest.raises(InputError, match=message):
        read(tmp_path, FLEET | {f"{name}.csv": text.replace(old, new)})


def test_heat_rates_need_prices_unless_the_costs_plainly_include_fuel(tmp_path):
    header = "unit,pmin_mw,pmax_mw,cost_usd_per_mwh,fuel,heat_rate_mmbtu_per_mwh\n"
    described = read(tmp_path / "a", PLAIN | {"units.csv": header + "cc,40,100,20,gas,7\n"})
    assert case_fingerprint(described) == case_fingerprint(read(tmp_path / "b", PLAIN))
    assert any("no fuel_prices" in note for note in described.notes)
    with pytest.raises(InputError, match=r"row 2, column fuel: .* its price is missing"):
        read(tmp_path / "c", PLAIN | {"units.csv": header + "cc,40,100,2,gas,7\n"})


def test_a_file_whose_name_only_begins_like_a_new_table_is_passed_over(tmp_path):
    case = read(tmp_path, PLAIN | {"outages_2018.csv": "plant,days\ncc,12\n"})
    assert case.outages is None and any("outages_2018.csv" in note for note in case.notes)


def test_a_small_dip_is_levelled_and_a_block_below_pmin_sets_no_strike(tmp_path):
    rows = "unit,up_to_mw,price_usd_per_mwh\ncc,40,3\ncc,50,30\ncc,60,30.6\ncc,90,29.6\ncc,100,41\n"
    case = read(tmp_path, PLAIN | {"offers.csv": rows})
    # (10 x 30 + 10 x 30.6 + 30 x 29.6) / 50
    assert case.offers.price_usd_per_mwh.tolist() == pytest.approx([3, 29.88, 29.88, 29.88, 41])
    assert case.units.strike_down_usd_per_mwh["cc"] == pytest.approx(29.88)
    assert any("levelled" in note for note in case.notes)


def test_a_cost_on_load_is_left_out_with_a_note_in_an_export_of_the_first_release(tmp_path):
    units = (
        "unit,technology,pmin_mw,pmax_mw,ramp_up_mw_per_h,ramp_down_mw_per_h,startup_limit_mw,"
        "shutdown_limit_mw,no_load_usd_per_h,min_up_h,min_down_h,start_time_h,must_run,"
        "sells_reserves,strike_up_usd_per_mwh,strike_down_usd_per_mwh,flex_bid_up_usd_per_mw,"
        "flex_bid_down_usd_per_mw,initial_mw,initial_hours\n"
        "A,other,0,2000,inf,inf,inf,inf,0,0,0,0,no,yes,30,30,0,0,,\n"
    )
    files = {"units.csv": units, "resources.csv": "resource,kind,cost_usd_per_mwh\ntown,load,9\n"}
    files["offers.csv"] = "unit,up_to_mw,price_usd_per_mwh\nA,2000,30\n"
    case = read(tmp_path, PLAIN | files)
    assert case.resources.cost_usd_per_mwh["town"] == 0
    assert any("cost_usd_per_mwh is left out for town" in note for note in case.notes)


def test_an_empty_cell_amid_a_derate_is_refused(tmp_path):
    rows = [f"{hour},50,{mw}\n" for hour, mw in zip(HOURS, ("", 60, "", 60), strict=True)]
    with pytest.raises(InputError, match=r"row 4, column cc: .* between two times of outage"):
        read(tmp_path, PLAIN | {"actuals.csv": "time,town,CC\n" + "".join(rows)})
