"""What is not read either changes nothing and gets a note, or is refused by name."""

import re
import shlex

import pandas as pd
import pytest

from pyflex.case.fingerprint import case_fingerprint
from pyflex.cli.main import main
from pyflex.sources.load import load_case
from tests.sources.samples import noted, refusal, workbook, write

HOURS = [f"2031-03-10 {hour:02d}:00" for hour in range(4)]
CASE = {
    "units.csv": "unit,pmax_mw,cost_usd_per_mwh,bus\ndam,90,1,hill\nmill,300,28,port\n"
    "jet,60,95,city\n",
    "resources.csv": "resource,kind,bus\nhomes,load,city\n",
    "storage.csv": "unit,power_mw,energy_mwh,bus\ncell,10,40,city\n",
    "lines.csv": "line,from_bus,to_bus,reactance_pu,limit_mw\nhp,hill,port,0.1,70\n"
    "pc,port,city,0.2,260\nch,city,hill,0.1,45\n",
    "outages.csv": "unit,start,end\nmill,2031-03-10 01:00,2031-03-10 03:00\n"
    "jet,2031-03-10 02:00,2031-03-12 00:00\n",
    "forecast.csv": "time,homes\n" + "".join(f"{hour},120\n" for hour in HOURS),
}
NO_COSTS = {"units.csv": "unit,pmax_mw,bus\ndam,90,hill\nmill,300,port\njet,60,city\n"}
NO_LIMITS = {"lines.csv": re.sub(r",\w+\n", "\n", CASE["lines.csv"])}
SPIN = {"services.csv": "service,requirement_mw\nspin,30\n"}
BID = {"bids.csv": "bidder,side,mw,price_usd_per_mwh,bus\nwest,supply,50,31,port\n"}
BURNING = {
    "units.csv": "unit,pmax_mw,cost_usd_per_mwh,fuel,heat_rate_mmbtu_per_mwh,bus\n"
    "dam,90,1,,,hill\nmill,300,28,lng,8,port\njet,60,95,,,city\n"
}


def with_column(files, table, header, cells):
    rows = files[f"{table}.csv"].splitlines()
    added = zip(rows, [header, *cells.split("|")], strict=True)
    return files | {f"{table}.csv": "".join(f"{row},{cell}\n" for row, cell in added)}


def ignored_by(message):
    """The names in the last `system.ignore` that a message shows."""
    setting = shlex.split(message[message.rindex("'system.ignore=") :].rstrip("."))[0]
    return [name.strip('"') for name in setting.partition("[")[2][:-1].split(",")]


def assert_read_past(tmp_path, plain, extended, name):
    case = load_case("folder", write(tmp_path / "extended" / "case", extended))
    expected = load_case("folder", write(tmp_path / "plain" / "case", plain))
    assert case_fingerprint(case) == case_fingerprint(expected)
    assert noted(case, name)


def assert_refused_unless_ignored(tmp_path, plain, extended, name, said):
    folder = write(tmp_path / "extended" / "case", extended)
    message = refusal("folder", folder)
    assert name in message and said in message
    case = load_case("folder", folder, ignore=ignored_by(message))
    expected = load_case("folder", write(tmp_path / "plain" / "case", plain))
    assert case_fingerprint(case) == case_fingerprint(expected)


ORDINARY = {
    "Owner": "Acme|Acme|Borough Power",
    "county": "Travis|Bexar|Travis",
    "State": "TX|OK|TX",
    "commissioned": "1962|1988|2004",
    "In service year": "1950|2000|2000",
    "Start year": "1962|1988|2004",
    "COD": "1962-05-01|1988-01-01|2004-07-15",
    "in_service_date": "1962-05-01|1988-01-01|2004-07-15",
    "EIA ID": "3470|298|55",
    "asset": "100234|100871|204410",
    "n": "1|2|3",
    "Latitude": "30.25|29.5|31.125",
    "lon": "-97.5|-98.25|-96",
    "Voltage (kV)": "138|345|69",
    "length_km": "12|40.5|7",
    "notes": "see page 4||rebuilt in 2019",
    "Status": "Operating|Operating|Operating",
}


@pytest.mark.parametrize(
    ("table", "lacks"), [("units", {}), ("units", NO_COSTS), ("lines", {}), ("lines", NO_LIMITS)]
)
def test_ordinary_columns_are_read_past_whatever_the_table_lacks(tmp_path, table, lacks):
    extended = plain = CASE | lacks
    for header, cells in ORDINARY.items():
        if (table, header) != ("lines", "Status"):
            extended = with_column(extended, table, header, cells)
    assert_read_past(tmp_path, plain, extended, "not read: Owner, county, State")


@pytest.mark.parametrize(
    ("table", "columns"),
    [
        (
            "units",
            {
                "Nameplate (MW)": "95|320|66",
                "nox_t_per_mwh": "|0.9|0.6",
                "CO2 (t)": "0|1260000|5400",
                "Capex ($/kW)": "2500|1800|700",
                "annual_generation_mwh": "250000|1400000|9000",
                "CHP": "no|yes|no",
                "in_service": "yes|yes|yes",
                "retirement_year": "2060||2035",
                "shifts": "2|3|0",
                "Cost centre": "4410|4420|4415",
                "Net generation (GWh)": "250|1400|9",
                "heat rate (Btu/kWh)": "|9800|12000",
            },
        ),
        (
            "outages",
            {
                "ticket": "41|7",
                "reason": "boiler inspection|blade swap",
                "duration_h": "2|46",
                "type": "Planned|Maintenance",
                "MW lost": "300|60",
                "approved": "yes|yes",
            },
        ),
        ("storage", {"duration_h": "4", "chemistry": "LFP", "year": "2024", "site id": "77"}),
        ("lines", {"r_pu": "0.01|0.02|0.01", "circuit": "1|1|2", "in_service_year": "1970||1999"}),
        ("forecast", {"temperature": "11|10|9|9", "Total": "120|120|120|120", "lmp": "3|4|5|6"}),
    ],
)
def test_a_tables_own_ordinary_columns_are_read_past(tmp_path, table, columns):
    extended = CASE
    for header, cells in columns.items():
        extended = with_column(extended, table, header, cells)
    assert_read_past(tmp_path, CASE, extended, next(iter(columns)))


@pytest.mark.parametrize(
    ("lacks", "table", "header", "cells", "said"),
    [
        ({}, "outages", "Restleistung", "180|", "derate would become a total outage"),
        ({}, "outages", "reduction", "40%|100%", "derate would become a total outage"),
        ({}, "outages", "extent", "Partial|Full", "derate would become a total outage"),
        ({}, "outages", "event", "Forced derate|Planned", "derate would become a total outage"),
        ({}, "outages", "cause", "unit tripped|overhaul", "foresees them all"),
        ({}, "outages", "GADS event", "U1|PO", "foresees them all"),
        ({}, "outages", "known_ahead", "no|yes", "foresees them all"),
        ({}, "outages", "state", "Active|Cancelled", "would happen all the same"),
        (NO_LIMITS, "lines", "Grenzwert", "70|260|45", "would have no limit"),
        (NO_LIMITS, "lines", "summer", "2000|1900|2000", "would have no limit"),
        ({}, "lines", "backward_mw", "20|260|45", "would bear on the result"),
        ({}, "lines", "circuits", "1|2|1", "counts circuits"),
        (NO_COSTS, "units", "Grenzkosten", "1|28|95", "would offer at $0"),
        ({}, "units", "Max GWh/week", "2.5||", "energy budget"),
        ({}, "units", "water", "600||", "energy budget"),
        ({}, "units", "max_starts_per_day", "9|1|3", "would bear on the result"),
        ({}, "units", "adder ($/MWh)", "0|3|4", "would bear on the result"),
        ({}, "units", "in_service", "yes|no|yes", "'no' of mill"),
        ({}, "units", "Betrieb", "1|0|1", "yes of only some rows"),
        ({}, "units", "laid up", "|x|", "yes of only some rows"),
        ({}, "units", "phase", "Operating|Mothballed|Operating", "'Mothballed' of mill"),
        ({}, "units", "Retires", "|2029|2040", "'2029' of mill"),
        ({}, "units", "CO2 (kg/MWh)", "0|900|600", "rename it co2_t_per_mwh"),
        (BID, "bids", "Peak only", "yes", "would hold in other hours"),
        (BID, "bids", "class", "Virtual", "would be physical"),
        ({}, "storage", "eta", "0.7", "could be an efficiency"),
        ({}, "storage", "pumping_mw", "6", "would bear on the result"),
        ({}, "forecast", "offshore wind", "5|6|7|8", "no resource has that name"),
        ({}, "forecast", "dam", "50|50|20|20", "named for a unit"),
    ],
)
def test_a_column_that_matters_is_refused(tmp_path, lacks, table, header, cells, said):
    extended = with_column(CASE | lacks, table, header, cells)
    assert_refused_unless_ignored(tmp_path, CASE | lacks, extended, f"column {header}", said)


def test_a_column_that_calls_outages_forced_or_planned_is_read(tmp_path):
    files = with_column(CASE, "outages", "Art", "Unplanned outage|Scheduled")
    outages = load_case("folder", write(tmp_path, files)).outages.set_index("unit")
    assert outages.forced.to_dict() == {"mill": True, "jet": False}


ORDINARY_FILES = {
    "README.txt": "Our grid, as of March 2031.\nThe mill is out on 2031-03-10, for 2 hours.\n",
    "notes.csv": "date,author,comment\n2031-03-10,AB,checked the mill\n",
    "Lizenz.txt": "Geschützt".encode("cp1252"),
    "map.png": b"\x89PNG",
    "plant list.csv": "name,owner,fuel,capacity_mw,built,online,retires,lat,lon\n"
    "dam,Acme,water,92,1962,1962-05-01,2070-01-01,30.1,-97.2\n"
    "mill,Acme,lng,310,1988,1988-01-01,2045-01-01,29.9,-97.9\n"
    "old mill,Acme,coal,40,1931,1931-01-01,1990-01-01,29.8,-97.8\n",
    "units_old.csv": "unit,pmax_mw\ndam,80\nmill,300\n",
    "storage_notes.txt": "The cell was bought in 2024.\n",
    "outages_2029.csv": "unit,start,end\nmill,2029-03-10,2029-03-11\n",
    "line lengths.csv": "from,to,km\nhill,port,12\nport,city,30\n",
    "weather.csv": "time,temperature\n" + "".join(f"{hour},11\n" for hour in HOURS),
    "contacts.csv": "name,phone\nAB,5550100\n",
    "empty.csv": "",
}


@pytest.mark.parametrize("lacks", [{}, NO_COSTS, BURNING, {"outages.csv": None}])
def test_ordinary_files_are_read_past(tmp_path, lacks):
    assert_read_past(tmp_path, CASE | lacks, CASE | lacks | ORDINARY_FILES, "plant list.csv")


PRICED = BURNING | {"fuel_prices.csv": "time,lng\n2031-03-01,9\n"}
NO_LINES = {"lines.csv": None}


@pytest.mark.parametrize(
    ("lacks", "name", "text", "said"),
    [
        ({}, "Revision.csv", "Block;von;bis\ndam;09.03.2031;11.03.2031\n", "into outages"),
        ({}, "trips.txt", "who\tfrom\tto\ndam\t2031-01-05\t9999-12-31\n", "into outages"),
        ({}, "curves.csv", "gen,mw,price\nmill,100,20\nmill,300,31\n", "its column"),
        ({}, "hydro.csv", "plant,daily_mwh\ndam,500\n", "column daily_energy_mwh"),
        ({}, "ties.csv", "name,way,MW,price\nwest,import,50,31\n", "name it bids"),
        ({}, "funds.csv", "trader,max_mw\nfund,50\n", "name it traders"),
        (SPIN, "ordc.csv", "what,MW,price\nspin,9,900\nspin,30,45\n", "name it service_curves"),
        ({}, "new build.csv", "unit,pmax_mw\nccgt,400\n", "the columns of units"),
        ({}, "start costs.csv", "unit,hot,cold\ndam,0,0\nmill,9,30\njet,2,4\n", "column hot"),
        ({}, "dc.csv", "name,from,to,MW\ndc,hill,port,50\n", "branches that the case lacks"),
        ({}, "2031.csv", "unit,start,end\nDam 1,2031-03-10,2031-03-11\n", "into outages"),
        ({}, "bess.csv", "site,MW,MWh\nquay,20,80\n", "into storage"),
        ({}, "reserves.csv", "product,MW\nSpinning Reserve,30\n", "name it services"),
        ({}, "metered.csv", f"stamp,homes\n{HOURS[0]},118\n", "name it actuals"),
        (BURNING, "JKM.csv", "Date,Close\n2031-03-07,11.2\n", "name it fuel_prices"),
        (BURNING, "commodities.csv", "what,usd\nlng,11.2\n", "name it fuel_prices"),
        (PRICED, "march.csv", "day,lng\n2031-03-09,14\n", "into fuel_prices"),
        (NO_LINES, "Netz.csv", "a,b,x,s\nhill,port,0.1,70\nport,city,0.2,260\n", "name it lines"),
        (NO_LINES, "ntc.csv", "from,to,mw\nhill,port,70\nport,city,260\n", "name it links"),
        (NO_LINES, "lines.json", "{}", "this kind of file is not read"),
        (NO_LINES, "buses.csv", "bus\nhill\nport\ncity\n", "would be a copper plate"),
        (NO_LIMITS, "ratings.csv", "circuit,normal\nhp,70\npc,260\n", "would have no limit"),
    ],
)
def test_a_file_that_matters_is_refused(tmp_path, lacks, name, text, said):
    assert_refused_unless_ignored(tmp_path, CASE | lacks, CASE | lacks | {name: text}, name, said)


def test_the_sheets_of_a_workbook_are_judged_like_files(tmp_path):
    sheets = {name.removesuffix(".csv"): text for name, text in CASE.items()}
    sheets |= {"Read me": "Our grid", "Plants": ORDINARY_FILES["plant list.csv"]}
    trips = {"Q1 trips": "unit,out,back\ndam,2031-03-10,2031-03-11\n"}
    write(tmp_path, {"plain.xlsx": workbook(sheets), "trips.xlsx": workbook(sheets | trips)})
    assert noted(load_case("folder", tmp_path / "plain.xlsx"), "sheet Plants")
    assert ignored_by(refusal("folder", tmp_path / "trips.xlsx")) == ["Q1 trips"]

    beside = {"units.csv": None, "units.xlsx": workbook({"units": CASE["units.csv"]} | trips)}
    folder = write(tmp_path / "folder", CASE | beside)
    assert "units.xlsx, sheet Q1 trips: it is not read" in refusal("folder", folder)
    assert len(load_case("folder", folder, ignore=["Q1 trips"]).outages) == 2


def test_what_is_ignored_is_left_out_though_it_could_be_read(tmp_path):
    folder = write(tmp_path, CASE)
    case = load_case("folder", folder, ignore=["Outages", "lines.limit_mw", "outtages"])
    assert case.outages is None and (case.network.lines.limit_mw == float("inf")).all()
    assert noted(case, "no file, sheet or column: outtages")
    assert load_case("folder", folder, ignore=["lines.csv"]).network is None


def test_the_setting_that_a_message_shows_works_on_the_command_line(tmp_path, capsys):
    files = with_column(CASE, "outages", '"Left, at Joe\'s [MW]"', "180|")
    files |= {"2031.csv": "unit,start,end\ndam,2031-03-10,2031-03-11\n"}
    command = ["task=check", "system=folder", f"system.path={write(tmp_path, files)}"]
    assert main(command) == 2
    shown = capsys.readouterr()
    assert "No problems found" not in shown.out
    setting = shown.err.rpartition("To leave out all that is not read: ")[2]
    assert main([*command, *shlex.split(setting)]) == 0


@pytest.mark.parametrize(
    ("table", "old", "new"),
    [("lines", "0.2,260", "260"), ("lines", "0.1,45", "0.1"), ("units", "300,28,port", "300")],
)
def test_a_row_that_is_short_of_a_number_is_refused(tmp_path, table, old, new):
    files = CASE | {f"{table}.csv": CASE[f"{table}.csv"].replace(old, new)}
    assert re.search(
        rf"{table}.csv, row \d: the row has", refusal("folder", write(tmp_path, files))
    )


def test_a_row_may_stop_before_cells_that_few_rows_fill(tmp_path):
    units = "unit,pmax_mw,cost_usd_per_mwh,bus,min_up_h,notes\ndam,90,1,hill\nmill,300,28,port\n"
    files = CASE | {"units.csv": units + "jet,60,95,city,2,old\nspare,5,99,city\n"}
    assert load_case("folder", write(tmp_path, files)).units.min_up_h.tolist() == [0, 0, 2, 0]


@pytest.mark.parametrize("end", ["9999-12-31", "12/31/2999 23:59", "2958465", "31.12.2300"])
@pytest.mark.parametrize("timezone", [None, "Europe/Berlin"])
def test_an_outage_may_have_no_end(tmp_path, end, timezone):
    files = CASE | {"outages.csv": f"unit,start,End date\njet,2031-03-10 02:00,{end}\n"}
    outage = load_case("folder", write(tmp_path, files), timezone=timezone).outages.iloc[0]
    assert outage.start == pd.Timestamp(HOURS[2]) and outage.end.year >= 2199
