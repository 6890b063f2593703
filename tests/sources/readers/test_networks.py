"""The networks of case folders, RTS-GMLC and Texas-7k, and their export."""

import math

import pandas as pd
import pytest

import pyflex
from pyflex.case.describe import describe
from pyflex.case.fingerprint import case_fingerprint
from pyflex.sources.export import export_case
from pyflex.sources.load import load_case
from tests.sources.grids import BRANCH, GRID, HEAD, RTS_GRID, TEXAS_GRID, with_buses
from tests.sources.samples import (
    RTS,
    asset,
    noted,
    parquet,
    read,
    refused,
    workbook,
    write,
)


def places(case):
    rows = case.network.shares
    return {(who, bus): round(share, 9) for who, bus, share in rows.itertuples(index=False)}


def test_a_folder_and_its_export(tmp_path):
    more = {
        "links.csv": "line,from_bus,to_bus,max_mw,min_mw\n=dc,1,4,30,10\n",
        "buses.csv": "bus,zone,latitude,longitude\n1,N,30.5,-97\n2,N,,\n3,,,\n4,S,,\n",
        "storage.csv": "unit,power_mw,energy_mwh,bus\ncell,5,10,4\n",
        "case.csv": "key,value\nnetwork,N-1\nshared_overloads,yes\nlost_load_price,1000\n",
    }
    case = read(tmp_path / "in", GRID | more)
    assert list(places(case).items()) == [
        *((("coal", "1"), 1), (("gas", "2"), 1), (("cell", "4"), 1)),
        *((("town", "2"), 0.25), (("town", "3"), 0.75), (("farm", "3"), 1)),
    ]
    network = case.network
    assert (network.usual, network.shared_overloads, case.lost_load_price) == ("n-1", True, 1000)
    assert "4 buses, 4 lines and 1 DC link(s); 2 limits from 90 MW" in describe(case)["Network"]
    export_case(case, out := tmp_path / "out")
    again = load_case("folder", out)
    assert case_fingerprint(again) == case_fingerprint(case)
    assert sorted(again.notes) == sorted(case.notes)
    # A second circuit makes the spur a contingency, which the export must not have ruled out.
    lines = pd.read_csv(out / "lines.csv")
    pd.concat([lines, lines[2:3].assign(line="c2")]).to_csv(out / "lines.csv", index=False)
    edited = load_case("folder", out)
    assert edited.network.lines.contingency.all() and not noted(edited, "N-1 skips")


@pytest.mark.parametrize(
    ("limits", "said"), [("auto", {"at hand"}), ("base", set()), ("n-1", {"N-1 skips"})]
)
def test_a_run_has_only_the_notes_on_its_own_limits(tmp_path, limits, said):
    case = read(tmp_path / "in", GRID | {"case.csv": "key,value\nnetwork,none\n"})
    given = {"task": "clear", "products": ["none"], "market": {"network": limits}}
    settings = pyflex.Settings.from_dict(given | {"out": str(tmp_path / "out")})
    notes = " ".join(pyflex.run(case, settings, report=False).summary["notes"])
    assert {words for words in ("at hand", "N-1 skips") if words in notes} == said


def test_numbered_buses_across_kinds_of_file(tmp_path):
    files = GRID | {"units.csv": None, "units.xlsx": workbook({"units": GRID["units.csv"]})}
    files |= {"lines.csv": None, "lines.parquet": parquet(f"{HEAD}\na,1,2,0.1\nb,2,3,0.2\n")}
    case = read(tmp_path, files | {"buses.csv": "bus\n001\n002\n003\n"})
    assert case.network.lines.to_bus.tolist() == ["002", "003"]
    assert ("gas", "002") in places(case) and noted(case, "In units, buses are read thus: 1 as 001")
    message = refused(tmp_path, files | {"buses.csv": "bus\n001\n01\n2\n3\n"})
    assert "the bus 1 of coal is not in the buses table" in message


def test_without_lines_or_links_a_bus_is_only_a_label(tmp_path):
    labelled = {"resources.csv": "resource,kind,bus,Bus ID\ntown,load,7,x\nfarm,wind,,y\n"}
    case = read(tmp_path / "labelled", labelled)
    assert case.network is None and noted(case, "not read: bus, Bus ID")
    assert case_fingerprint(case) == case_fingerprint(read(tmp_path / "plain"))


@pytest.mark.parametrize(
    ("header", "meant"),
    [
        *((header, "limit_mw") for header in ("Rating", "rate_a", "max_mw", "limit (kW)")),
        *(("RATE_C", "emergency_limit_mw"), ("status", "in_service"), ("ratio", "tap_ratio")),
        *(("N-1 limit", "emergency_limit_mw"), ("cap_mw", "limit_mw")),
    ],
)
def test_a_lines_column_in_other_words_is_not_passed_over(tmp_path, header, meant):
    lines = f"{HEAD},{header}\na,1,2,0.1,1\nb,2,3,0.1,1\n"
    assert f"nearly matches {meant}" in refused(tmp_path, GRID | {"lines.csv": lines})


@pytest.mark.parametrize(
    "lines",
    [
        "",
        f"{HEAD}\na,1,2,#DIV/0!\nb,2,3,0.1\nc,3,1,-0.01\n",
        f"{HEAD},in_service\na,1,2,0.1,maybe\nb,2,3,0.1,yes\n",
    ],
)
def test_one_mistake_in_lines_gets_one_message(tmp_path, lines):
    files = {"lines.csv": lines, "links.csv": "line,from_bus,to_bus,max_mw\ndc,1,3,30\n"}
    assert refused(tmp_path, GRID | files).startswith("lines.csv")


def test_a_commented_resource_takes_its_shares_with_it(tmp_path):
    files = {"resources.csv": "resource,kind,bus\n#town,load,\nfarm,load,3\n"}
    assert list(places(read(tmp_path, GRID | files)))[2:] == [("farm", "3")]


def test_a_small_rts_gmlc_by_hand(tmp_path):
    case = load_case("rts_gmlc", write(tmp_path, RTS_GRID), exclude=["G2"])
    network = case.network
    assert network.usual == "none" and noted(case, "market.network=base or n-1")
    assert network.lines.reactance_pu.tolist() == pytest.approx([0.1, 0.206, 0.3])
    assert network.lines.limit_mw.tolist() == [175, 400, math.inf]
    assert network.lines.emergency_limit_mw.tolist() == [200, 510, math.inf]
    assert network.links.loc["DC1"].tolist() == ["11", "21", -100, 100]
    assert network.buses.loc["11"].tolist() == ["1", 33, -113]
    loads = {("load_1", "11"): 0.25, ("load_1", "12"): 0.75, ("load_2", "21"): 1}
    assert places(case) == {("G1", "11"): 1, ("W1", "21"): 1} | loads


@pytest.mark.parametrize(
    ("files", "said"),
    [
        ({"Source/branch.csv": None}, "branch.csv: the file is missing"),
        ({"Source/branch.csv": f"{BRANCH}A,11,12,0,1,,,\n"}, "branch.csv, row 2, column X: the"),
        ({"Source/branch.csv": f"{BRANCH}A,11,13,1,1,,,\n"}, "the bus 13"),
        ({"Source/bus.csv": "Bus ID,Area,MW Load\n11,1,0\n12,2,5\n21,2,0\n"}, "of the area 1 has"),
        (with_buses(RTS, 11, 99, 21), "gen.csv, row 3, column Bus ID: the bus 99 of G2 is not"),
    ],
)
def test_a_faulty_network_leaves_the_copper_plate(tmp_path, files, said):
    case = load_case("rts_gmlc", write(tmp_path, RTS_GRID | files))
    assert case.network is None and said in case.network_fault
    assert case.units.index.tolist() == ["G1", "G2"] and noted(case, "cannot be used")


@pytest.mark.parametrize(
    ("file", "old", "new", "said"),
    [
        ("branch", "Tr Ratio", "Tap Ratio", "not read: Tap Ratio"),
        ("branch", "0.1,175", "0.1,", "no Cont Rating, these have no limit: A."),
        ("bus", "1.0,30", "1.0,n/a", "MW Load counts as 0: the bus(es) 12."),
    ],
)
def test_what_is_assumed_of_an_rts_gmlc_grid_is_noted(tmp_path, file, old, new, said):
    file = f"Source/{file}.csv"
    files = RTS_GRID | {file: RTS_GRID[file].replace(old, new)}
    assert noted(load_case("rts_gmlc", write(tmp_path, files)), said)


def test_a_small_texas7k_by_hand(tmp_path):
    case = load_case("texas7k", write(tmp_path, TEXAS_GRID), exclude=["wind"])
    assert case.network.lines.emergency_limit_mw.to_dict() == {"A1": 115, "A2": 50}
    loads = {("Coast", "1"): 0.75, ("Coast", "2"): 0.25, ("Far_West", "3"): 1}
    assert places(case) == {("A", "1"): 1, ("solar", "1"): 0.25, ("solar", "3"): 0.75} | loads


@pytest.mark.parametrize(
    ("site", "spread"), [("Small_Farm", {"3": 1}), ("Elsewhere", {"2": 0.9, "3": 0.1})]
)
def test_scenarios_of_wind_go_to_their_sites(tmp_path, site, spread):
    write(tmp_path, TEXAS_GRID | {f"s/20200301/wind/{site}.csv": asset(5)})
    case = load_case("texas7k", tmp_path, scenarios=tmp_path / "s")
    assert {bus: share for (who, bus), share in places(case).items() if who == "wind"} == spread


def test_a_sum_of_scenarios_lies_where_the_resources_that_it_replaces_did(tmp_path):
    rows = "".join(f"2020-03-01 {hour}:00,300,100\n" for hour in range(24))
    files = {"resources.csv": "resource,kind,bus\ntown,load,\nfarm,load,1\n"}
    files |= {"forecast.csv": f"time,town,farm\n{rows}", "s/20200301/load/All.csv": asset(400)}
    case = read(tmp_path, GRID | files, scenarios=tmp_path / "s")
    loads = {("load", "1"): 0.25, ("load", "2"): 0.1875, ("load", "3"): 0.5625}
    assert places(case) == {("coal", "1"): 1, ("gas", "2"): 1} | loads
    files["s/20200301/solar/New.csv"] = asset(5)
    message = refused(tmp_path, GRID | files, scenarios=tmp_path / "s")
    assert "nothing says where on the network solar is" in message
