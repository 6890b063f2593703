import re
from pathlib import Path

import pytest

from pyflex.case.describe import describe
from pyflex.case.fingerprint import case_fingerprint
from pyflex.sources.load import check_case
from tests.sources.samples import FOLDER, read, refusal, refused

EXAMPLES = Path(__file__).parents[3] / "examples"


def test_all_problems_come_at_once_each_with_its_place_and_a_fix(tmp_path):
    files = {
        "units.csv": "unit,pmin_mw,pmax_mw,initial_mw,strike_up_usd_per_mwh,"
        "strike_down_usd_per_mwh\nA,60,50,,,\nB,0,100,150,,\nC,0,10,,5,9\nA,0,10,,,\n",
        "offers.csv": "unit,up_to_mw,price_usd_per_mwh\nB,50,30\nB,100,20\nZ,5,1\n",
        "storage.csv": "unit,power_mw,energy_mwh,initial_mwh\nS,5,10,11\n",
        "forecast.csv": None,
        "quantiles.csv": "time,percentile,town,farm\n"
        "2018-01-01 00:00,5,900,9\n2018-01-01 00:00,95,950,8\n",
        "actuals.csv": "time,town,farm\n"
        + "".join(f"2018-01-01 00:{minute},5,0\n" for minute in ("00", "05", "05", "10"))
        + "2018-01-01 04:00,5,0\n",
    }
    lines = refused(tmp_path, files).splitlines()[1:]
    expected = [
        "units.csv, row 2, column pmin_mw: A has a minimum of 60 MW, above its maximum of 50",
        "units.csv, row 3, column initial_mw: B starts at 150 MW, above its 100 MW maximum",
        "units.csv, row 4, column strike_up_usd_per_mwh: C has an upward strike of 5, below",
        "units.csv, row 5, column unit: A is a duplicate",
        "offers.csv, row 3, column price_usd_per_mwh: B falls from 30 to 20",
        "offers.csv, row 4, column unit: Z is not in the units table",
        "storage.csv, row 2, column initial_mwh: S starts with 11 MWh but holds 10",
        "quantiles.csv, row 3, column farm: quantiles cross: 9, then 8",
        "quantiles.csv, row 2, column town: the peak load",
        "actuals.csv, row 4, column time: duplicate row for 2018-01-01 00:05",
        "actuals.csv, row 6, column time: gap in time",
    ]
    assert [start for start in expected if not any(start in line for line in lines)] == []
    assert len(lines) == len(expected) and all(". Fix: " in line for line in lines)


def test_a_peak_past_the_fleet_fails_a_check_but_only_warns_a_run(tmp_path):
    files = {"units.csv": "unit,pmax_mw,cost_usd_per_mwh\nA,1000,5\n"}
    assert "1,059.75 MW at 2018-02-13 23:00, but units and storage" in refused(tmp_path, files)
    assert read(tmp_path, files).notes[0].startswith("Load will be shed")


@pytest.mark.parametrize(
    ("files", "said"),
    [
        ({"resources.csv": None}, "there is no resources table"),
        ({"forecast.csv": None}, "there is no forecast"),
        ({"resources.csv": "resource,kind\n"}, "resources.csv: the table has no rows"),
        ({"scenarios.csv": FOLDER["forecast.csv"]}, "there are both forecast and scenarios"),
        ({"units.parquet": "x"}, "units.csv holds the units table too"),
        ({"offer.csv": "x"}, "offer.csv: the name nearly matches the table offers"),
        ({"storage (1).csv": "x"}, "nearly matches the table storage"),
        ({"storage.ods": "x"}, "storage.ods: this kind of file is not read"),
        ({"case.csv": "key,value\nformat_version,2\n"}, "the format is version 2"),
        ({"case.csv": "key,value\nsyntetic,yes\n"}, "row 2, column key: syntetic is unknown"),
        ({"resources.csv": "resource,kind\ntown,load\nfarm,tidal\n"}, "'tidal' is not known"),
        ({"forecast.csv": "time,town\n2018-01-01,5\n"}, "column farm: the column is missing"),
        ({"forecast.csv": "time,town,farm\n2018-01-01,-5,0\n"}, "column town: -5 is out of range"),
    ],
)
def test_a_folder_that_is_no_case(tmp_path, files, said):
    assert said in refused(tmp_path, files)


def test_actuals_keep_their_energy_at_fifteen_minutes(tmp_path):
    rows = [f"2018-02-13 22:{n}0,{mw},0" for n, mw in enumerate((30, 60, 90))]
    case = read(tmp_path, {"actuals.csv": "\n".join(["time,town,farm", *rows])})
    assert case.actuals.town.tolist() == [40, 80]


def test_storage_defaults(tmp_path):
    store = read(tmp_path, {"storage.csv": "unit,power_mw,energy_mwh\nS,5,10\n"}).storage.loc["S"]
    assert (store.initial_mwh, store.round_trip_efficiency) == (5, 0.85)
    # Most of the capacity offers $20.25.
    strikes = [store.strike_up_usd_per_mwh, store.strike_down_usd_per_mwh]
    assert strikes == pytest.approx([20.25 / 0.85, 20.25 * 0.85])


def test_a_stated_strike_on_the_wrong_side_of_its_offer_is_noted(tmp_path):
    units = (
        "unit,pmax_mw,cost_usd_per_mwh,strike_up_usd_per_mwh,strike_down_usd_per_mwh\n"
        "dearer,900,70,40,40\ncheaper,900,10,40,40\nspread,900,30,35,25\n"
    )
    up, down = read(tmp_path, {"units.csv": units}).notes
    assert "upward strike is below the highest offer for dearer ($40 against $70)." in up
    assert "downward strike is above the lowest offer for cheaper ($40 against $10)." in down


def test_what_was_understood(tmp_path):
    facts = describe(read(tmp_path))
    assert facts["Units"] == "3 with 1,290 MW; 3 fast, 1 must run"
    assert facts["Load"] == "town; forecast from 900 MW to 1,100 MW"
    assert facts["Forecast"] == "a point forecast, 2018-02-13 22:00 to 2018-02-14 00:00"


def test_the_example_workbook_is_the_example_folder():
    folder, book = (check_case("folder", EXAMPLES / name) for name in ("island", "island.xlsx"))
    assert case_fingerprint(folder) == case_fingerprint(book)


def test_the_template_has_the_columns_that_its_page_shows():
    page = (EXAMPLES.parent / "docs" / "own-data.md").read_text("utf-8")
    step = page[page.index("## 2.") : page.index("## 3.")]
    shown = re.findall(r"^\| (.*) \|\n\| ---", step, re.MULTILINE)
    for table, header in zip(("units", "resources", "forecast"), shown, strict=True):
        columns = (EXAMPLES / "island" / f"{table}.csv").read_text().splitlines()[0].split(",")
        assert set(header.split(" | ")) <= set(columns)


@pytest.mark.parametrize(
    ("system", "path", "options", "said"),
    [
        ("folder", None, {}, "system=folder needs system.path"),
        ("folder", "nowhere", {}, "no file or folder nowhere"),
        ("ercot_like", ".", {}, "the built-in system reads no file"),
        ("folder", ".", {"scale": 2}, "system.scale does not apply to system=folder"),
        ("folder", ".", {"timezone": "Texas"}, "system.timezone must be"),
        ("folder", ".", {"encoding": "hex"}, "system.encoding must be"),
        ("plexos", ".", {}, "system must be one of"),
    ],
)
def test_a_request_that_cannot_be_met(system, path, options, said):
    assert said in refusal(system, path, **options)


def test_links_alone_make_a_network_with_buses_shares_and_interfaces(tmp_path):
    files = {
        "units.csv": "unit,pmax_mw,cost_usd_per_mwh,bus\ncoal,1200,20,west\n",
        "resources.csv": "resource,kind,bus\ntown,load,\nfarm,wind,west\n",
        "buses.csv": "bus\nwest\nmid\neast\n",
        "shares.csv": "resource,bus,share\ntown,mid,0.25\ntown,east,0.75\n",
        "links.csv": "line,from_bus,to_bus,max_mw\na,west,mid,400\nb,west,east,900\n",
        "interfaces.csv": "interface,line,max_mw\nexport,a,1000\nexport,b,\n",
    }
    case = read(tmp_path, files)
    assert case.network.lines.empty and case.network.links.max_mw.tolist() == [400, 900]
    assert case.network.buses.index.tolist() == ["west", "mid", "east"]
    assert case.network.interfaces is not None
    assert not any("not read" in note.lower() for note in case.notes)


def test_what_an_earlier_release_exported_opens_with_warnings_in_place_of_errors(tmp_path):
    files = {
        "case.csv": "key,value\nformat_version,1\n",
        "units.csv": "unit,pmax_mw,cost_usd_per_mwh,startup_usd,fuel,heat_rate_mmbtu_per_mwh,"
        "no_load_mmbtu_per_h,startup_mmbtu,flex_bid_down_usd_per_mw\nA,1200,,,oil,,,,0\n",
        "offers.csv": "unit,up_to_mw,price_usd_per_mwh,heat_rate_mmbtu_per_mwh\nA,1200,2,9100\n",
        "fuel_prices.csv": "time,oil\n2016-01-01,9\n2016-02-01,11\n",
    }
    heat, stale = read(tmp_path, files).notes
    assert heat.startswith("Warning: offers.csv") and stale.startswith("Warning: fuel_prices.csv")
    later = {"case.csv": files["case.csv"] + "exported_by,0.3.0\n"}
    assert "2 problems" in refused(tmp_path, files | later)
