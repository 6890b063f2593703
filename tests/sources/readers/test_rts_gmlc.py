import gzip
import json
import math

import pytest
from pytest import approx

from pyflex.sources.load import check_case, load_case
from tests.sources.samples import RTS, periods, pointers, refusal, write

POINTERS = "Source/timeseries_pointers.csv"


def read(folder, files=(), **options):
    return load_case("rts_gmlc", write(folder, RTS | dict(files)), **options)


def test_the_least_data_set_by_hand(tmp_path):
    case = read(tmp_path)
    # G1 burns 1,200 MMBtu/h at 100 MW, for $2,400, of which 100 MW at $18 is energy.
    assert case.units.no_load_usd_per_h.tolist() == approx([600, 300])
    assert case.offers.up_to_mw.tolist() == [150, 200, 50]
    assert case.offers.price_usd_per_mwh.tolist() == approx([18, 20, 44])
    # The 4 h minimum down time outlasts the hot start.
    assert case.startups.to_numpy().tolist() == [["G1", 4, 450], ["G1", 12, 650], ["G2", 0, 70]]
    assert case.units.ramp_up_mw_per_h.tolist() == [120, math.inf]
    assert case.forecast.frame.loc["2020-03-01 02:00"].to_dict() == {"load_1": 152, "W1": 20.5}
    assert case.actuals.load_1.iloc[:4].tolist() == [100, 100, 101, 101]
    assert case.services.empty and case.units.initial_hours.isna().all()


def test_the_optional_files_and_the_other_layout(tmp_path):
    by_day = "Year,Month,Day,{}\n2020,3,1,{}\n".format(*[",".join(map(str, range(1, 25)))] * 2)
    files = {
        POINTERS: RTS[POINTERS] + "DAY_AHEAD,Reserve,Reg_Up,Requirement,..\\SERIES\\reg.csv\n",
        "series/Reg.csv.gz": gzip.compress(by_day.encode()),
        "series/REAL_TIME.csv": periods("W1,1", lambda n: f"10,{n}", 288),
        "Source/reserves.csv": "Reserve Product,Requirement (MW)\nSpin_Up_R1,5\nSpin_Up_R2,6\n"
        "Reg_Up,99\nFlex_Up,7\n",
        "Source/initial_status.csv": "G2,G1\n-3,8\n0,120\n",
        "Source/gen.csv": RTS["Source/gen.csv"] + "S,STORAGE,20" + "," * 17 + "\n",
        "Source/storage.csv": "GEN UID,Max Volume GWh,Initial Volume GWh,position\n"
        "S,0.08,0.01,head\nS,0.08,0.07,tail\n",
    }
    case = read(tmp_path, files)
    assert case.requirements.iloc[2].to_dict() == {"spin": 5 + 6 + 3, "reg_up": 3}
    assert case.services.includes.to_dict() == {"spin": "reg_up", "reg_up": ""}
    assert case.actuals.load_1.iloc[:2].tolist() == [1, 4]
    assert case.units[["initial_hours", "initial_mw"]].to_numpy().tolist() == [[8, 120], [-3, 0]]
    assert case.storage.loc["S", ["power_mw", "energy_mwh", "initial_mwh"]].tolist() == [20, 80, 10]
    assert "Left out, as IR or FO takes their place: Flex_Up." in case.notes


STORES = (
    "GEN UID,Storage,Max Volume GWh,Initial Volume GWh,Inflow Limit GWh,Rating MVA,"
    "Charge Efficiency,Discharge Efficiency,Min SoC,Charge Cost,position\n"
    "G1,cell,0.1,0.05,0.03,30,0.9,0.8,0.2,2,\nW1,tank,0.02,,0.004,5,,,,,\n"
    "H9,lake,1,0.5,0.2,50,,,,,head\n"
)


def test_prescients_stores_by_hand(tmp_path):
    case = read(tmp_path, {"Source/storage.csv": STORES})
    # Of the cell's 100 MWh, 80 can be drawn, and 64 reach the bus; of its first 50, 24 do.
    assert case.storage.index.tolist() == ["cell", "tank"]
    assert case.storage.iloc[:, :4].to_numpy().ravel() == approx([30, 64, 0.72, 24, 5, 20, 1, 0])
    notes = " ".join(case.notes)
    for said in ("Charge Cost of cell", "Limit GWh: tank", "not storage: lake"):
        assert said in notes
    assert read(tmp_path, exclude=["cell"]).storage.index.tolist() == ["tank"]
    assert read(tmp_path, exclude=["storage"]).storage.empty


@pytest.mark.parametrize(
    ("files", "name"),
    [
        ({"Source/storage.csv": STORES + "G2,unrated,0.02,,,,1,,,,\n"}, "unrated"),
        ({"Source/gen.csv": RTS["Source/gen.csv"] + "S,STORAGE,20" + "," * 17 + "\n"}, "S"),
        ({"Source/reserves.csv": "Reserve Product,Requirement (MW)\nQuick,5\n"}, "Quick"),
        ({POINTERS: RTS[POINTERS] + "DAY_AHEAD,Generator,G1,Fuel Price,../gas.csv\n"}, "G1"),
    ],
)
def test_what_lies_outside_the_readers_scope_is_refused_unless_ignored(tmp_path, files, name):
    assert f"'system.ignore=[{name}]'" in refusal("rts_gmlc", write(tmp_path, RTS | files))
    case = read(tmp_path, files, ignore=[name])
    assert case.units.index.tolist() == ["G1", "G2"]
    assert name not in [*case.storage.index, *case.services.index]


@pytest.mark.parametrize(
    ("rows", "mw", "said"),
    [
        ("6,-2\n", [100, 0], "start from PMin MW: G1."),
        ("6,-2\n,\n,\n", [100, 0], "start from PMin MW: G1."),
        ("6,-2\n130,25\n4,4\n", [130, 0], "read as 0 MW: G2."),
    ],
)
def test_the_first_output_is_that_of_prescients_reader(tmp_path, rows, mw, said):
    case = read(tmp_path, {"Source/initial_status.csv": f"G1,G2\n{rows}"})
    assert case.units.initial_mw.tolist() == mw
    assert any(note.endswith(said) for note in case.notes)


def test_an_impossible_first_state_is_traced_to_its_cell(tmp_path):
    write(tmp_path, RTS | {"Source/initial_status.csv": "G1,G2\n6,0\n30,0\n"})
    message = refusal("rts_gmlc", tmp_path)
    assert "initial_status.csv, row 2, column G2: a status of 0" in message
    assert "initial_status.csv, row 3, column G1: the unit is on at 30 MW" in message


def test_a_restart_before_the_hot_time_is_noted(tmp_path):
    assert not any("Hot Hr" in note for note in read(tmp_path).notes)
    gen = RTS["Source/gen.csv"].replace("1,3,12", "6,8,12")
    case = read(tmp_path, {"Source/gen.csv": gen})
    assert case.units.min_down_h["G1"] == 4
    assert any(note.endswith("wait for Start Time Hot Hr: G1.") for note in case.notes)


def test_an_area_written_with_a_point_is_not_a_second_load(tmp_path):
    stated = "Simulation_Parameters;DAY_AHEAD;REAL_TIME\nPeriod_Resolution;3.600;1 800\n"
    files = {"Source/bus.csv": "Area,MW Load\n1.0,80\n", "Source/simulation_objects.csv": stated}
    assert read(tmp_path, files).resources.index.tolist() == ["load_1", "W1"]


def test_day_ahead_series_alone(tmp_path):
    assert read(tmp_path, {POINTERS: pointers("DAY_AHEAD")}).actuals is None


def test_a_unit_with_no_series_is_named_with_the_setting_that_leaves_it_out(tmp_path):
    files = {"series/REAL_TIME.csv": periods("1", str)}
    message = refusal("rts_gmlc", write(tmp_path, RTS | files))
    assert "have no series: W1" in message and "system.exclude=[wind]" in message
    case = read(tmp_path, files, exclude=["wind"])
    assert case.resources.index.tolist() == ["load_1"]
    assert "Left out by system.exclude: 1 unit(s) of 60 MW (W1)." in case.notes
    assert "'W9' is no unit" in refusal("rts_gmlc", tmp_path, exclude=["W9"])


@pytest.mark.parametrize(
    ("file", "old", "new", "said"),
    [
        ("Source/gen.csv", "200,100", "200,300", "gen.csv, row 2, column PMin MW: G1 has a min"),
        ("Source/gen.csv", "200,100", "200,300", "Fix: lower PMin MW or raise PMax MW"),
        ("Source/gen.csv", "9000,10000", "9000,8000", "row 2, column HR_incr_*: G1 falls"),
        ("Source/gen.csv", "9000,10000", "9000,", "the fuel curve of G1 is incomplete"),
        ("Source/gen.csv", "PMin MW", "PMin kW", "the header nearly matches PMin MW"),
        ("series/DAY_AHEAD.csv", "2020,3,1,24,", "2020,3,2,24,", "row 25, column Period: gap in"),
        ("series/DAY_AHEAD.csv", "154,20.5", "154,-9", "row 6, column W1: -9 is out of range"),
        (POINTERS, "REAL_TIME.csv", "gone.csv", "there is no file ../series/gone.csv"),
    ],
)
def test_a_fault_is_traced_to_its_file(tmp_path, file, old, new, said):
    assert said in refusal("rts_gmlc", write(tmp_path, RTS | {file: RTS[file].replace(old, new)}))


def test_periods_must_agree_with_the_stated_resolution(tmp_path):
    stated = "Simulation_Parameters,DAY_AHEAD,REAL_TIME\nPeriod_Resolution,3600,300\n"
    write(tmp_path, RTS | {"Source/simulation_objects.csv": stated})
    assert "48 periods of 5 minutes do not make a day" in refusal("rts_gmlc", tmp_path)


def test_the_published_system_against_pglibs_own_conversion(shared):
    case = check_case("rts_gmlc", shared / "data" / "rts-gmlc")
    theirs = json.loads((shared / "data/pglib-uc/rts_gmlc/2020-07-06.json").read_text())
    assert set(case.units.index) == set(theirs["thermal_generators"])
    for name, unit in theirs["thermal_generators"].items():
        blocks = case.offers[case.offers.unit == name]
        energy = blocks.up_to_mw.diff().fillna(blocks.up_to_mw) @ blocks.price_usd_per_mwh
        at_most = case.units.no_load_usd_per_h[name] + energy
        # gen.csv gives the nuclear unit's last 4 MW no fuel, where pglib-uc prices them.
        point = unit["piecewise_production"][0 if "NUCLEAR" in name else -1]
        assert at_most == approx(point["cost"], rel=1e-3)
        starts = case.startups.startup_usd[case.startups.unit == name]
        assert starts.iloc[-1] == approx(unit["startup"][-1]["cost"], abs=0.01)
    days = case.forecast.frame.loc["2020-07-06":"2020-07-07"]
    assert days.filter(like="load_").sum(axis=1).tolist() == approx(theirs["demand"], abs=0.02)
    assert case.storage.iloc[:, :4].to_numpy().tolist() == [[50, 150, 0.85, 75]]
    assert len(case.actuals) == 366 * 96 and len(case.resources) == 3 + 4 + 25 + 31 + 20
    assert any("212_CSP_1" in note for note in case.notes)
    # Only the lines to buses 207 and 307 are radial in the three-area RTS-96.
    lines, shares = case.network.lines, case.network.shares.set_index(["participant", "bus"]).share
    assert (len(case.network.buses), len(lines), len(case.network.links)) == (73, 120, 1)
    assert lines.from_bus[~lines.contingency].tolist() == ["207", "307"]
    assert shares["load_1", "101"] == approx(108 / 2850) and shares["313_STORAGE_1", "313"] == 1


def test_reserves_are_held_to_their_categories_and_regions(tmp_path):
    header, *rows = RTS["Source/gen.csv"].splitlines()
    rows = [f"{own},{row}" for own, row in zip(["7,Coal", "8,Gas CT", "8,Wind"], rows, strict=True)]
    files = {
        "Source/gen.csv": "\n".join([f"Bus ID,Category,{header}", *rows, ""]),
        "Source/bus.csv": "Bus ID,Area\n7,1\n8.0,2.0\n",
        "Source/storage.csv": STORES,
        "Source/reserves.csv": "Reserve Product,Requirement (MW),Eligible Regions,"
        'Eligible Device SubCategories\nSpin_Up_R1,5,1,"(Coal,Gas CT,Storage)"\nSpin_Up_R2,6,2,\n'
        'Reg_Up,3,"(1,2)",(Gas CT)\nReg_Down,2,3,\n',
    }
    case = read(tmp_path, files)
    assert case.units.services.tolist() == ["spin_up_r1", "spin_up_r2+reg_up"]
    assert case.storage.services.tolist() == ["spin_up_r1", "spin_up_r2"]
    assert case.requirements.iloc[0].tolist() == [5, 6, 3, 2]
    assert case.services.scarcity_usd_per_mw.tolist() == [4500, 4500, 2000, 200]
    assert "No unit or store may sell these, so they fall short: reg_down." in case.notes


def test_small_flaws_in_a_series_are_mended(tmp_path):
    text = RTS["series/DAY_AHEAD.csv"].replace("2020,3,1,5,154,20.5\n", "")
    text = text.replace("158,20.5", "NA,-0.3")
    case = load_case("rts_gmlc", write(tmp_path, RTS | {"series/DAY_AHEAD.csv": text}))
    assert case.forecast.frame.load_1.tolist() == list(range(150, 174))
    assert case.forecast.frame.W1.tolist() == [20.5] * 8 + [0] + [20.5] * 15


@pytest.mark.parametrize("header", ["1.0", "1.00E+00"])
def test_an_areas_number_that_a_spreadsheet_respelt(tmp_path, header):
    text = RTS["series/DAY_AHEAD.csv"].replace("Period,1,", f"Period,{header},")
    assert read(tmp_path, {"series/DAY_AHEAD.csv": text}).forecast.frame.load_1.iloc[0] == 150


def test_the_emission_rate_is_that_at_full_output(tmp_path):
    lines = RTS["Source/gen.csv"].splitlines()
    cells = ["Emissions CO2 Lbs/MMBTU", "120", *[""] * (len(lines) - 2)]
    gen = "".join(f"{line},{cell}\n" for line, cell in zip(lines, cells, strict=True))
    # G1 burns 1,200 MMBtu/h at 100 MW, and then 9 and 10 MMBtu/MWh for 50 MW each.
    tonnes = 120 * (1200 + 450 + 500) / 200 / 2204.62
    rates = read(tmp_path, {"Source/gen.csv": gen}).co2_t_per_mwh
    assert rates.tolist() == approx([tonnes, math.nan], rel=1e-5, nan_ok=True)
