import gzip
import json

import numpy as np
import pytest

from pyflex.case.limits import LIMITS
from pyflex.errors import InputError
from pyflex.settings import Solver
from pyflex.sources.load import load_case
from tests.properties.simulation import simulate
from tests.sources.readers.grid_files import UCJL
from tests.sources.readers.ucjl_model import awkward_case, least_cost, random_case
from tests.sources.samples import refusal, write

STORE = """"Storage units": {"s": {"Bus": "e", "Maximum level (MWh)": 50, "Charge cost ($/MW)": 0,
"Maximum charge rate (MW)": 9, "Maximum discharge rate (MW)": 9, "Discharge cost ($/MW)": 0}},"""


def read(folder, text=UCJL):
    return load_case("ucjl", write(folder, {"case.json": text}) / "case.json")


def edited(old, new, text=UCJL):
    assert old in text
    return text.replace(old, new, 1)


def test_a_gzipped_case_by_hand(tmp_path):
    case = read(tmp_path, gzip.compress(UCJL.encode()))
    coal, gas = case.units.loc["coal"], case.units.loc["gas"]
    assert case.offers.to_numpy().tolist() == [["coal", 60, 10], ["coal", 100, 15], ["gas", 50, 40]]
    assert (coal.no_load_usd_per_h, coal.initial_hours, coal.ramp_down_mw_per_h) == (300, -7, 35)
    assert (coal.startup_limit_mw, coal.shutdown_limit_mw, coal.services) == (55, 22, "r1")
    assert (gas.min_up_h, gas.ramp_up_mw_per_h, gas.services) == (1, np.inf, "none")
    assert case.forecast.frame.to_dict("list") == {
        "load e": [60, 90],
        "load w": [10, 0],
        "injection w": [0, 5],
        "farm": [8, 9],
    }
    assert (case.lost_load_price, case.requirements.r1.tolist()) == (800, [3, 4])
    network, lines = case.network, case.network.lines
    assert (network.usual, network.shared_overloads) == ("n-1", True)
    assert (lines.reactance_pu / lines.reactance_pu["ne"]).tolist() == pytest.approx([1, -0.25, 2])
    assert lines.limit_mw.tolist() == [70, 50, np.inf]
    assert lines.emergency_limit_mw.tolist() == [77, np.inf, np.inf]
    assert lines.contingency.tolist() == [False, True, False]


def test_the_layout_of_2020_has_one_reserve_that_units_sell_unless_told_not_to(tmp_path):
    data = json.loads(UCJL)
    data |= {"Parameters": {"Time (h)": 2}, "Reserves": {"Spinning (MW)": 6}}
    units = data["Generators"]
    del units["farm"], units["coal"]["Type"], units["coal"]["Reserve eligibility"]
    units["gas"]["Provides spinning reserves?"] = False
    case = read(tmp_path, json.dumps(data))
    assert case.units.sells_reserves.tolist() == [True, False]
    assert (case.requirements.spin.tolist(), case.lost_load_price) == ([6, 6], 1000)


@pytest.mark.parametrize("seed", range(12))
def test_a_random_case_costs_what_the_formats_own_model_gives(tmp_path, seed):
    data = random_case(seed)
    day = simulate(read(tmp_path, json.dumps(data)))
    assert day.cost("da") + day.total("da_shortfalls", "usd") == pytest.approx(
        least_cost(data), abs=0.01
    )


@pytest.mark.slow
def test_an_awkward_case_costs_what_the_formats_own_model_gives_or_is_refused(tmp_path):
    cleared = 0
    for seed in range(40):
        data = awkward_case(seed)
        try:
            case = read(tmp_path, json.dumps(data))
        except InputError as refused:
            assert "system.ignore" in str(refused) or least_cost(data) is None, seed
            continue
        day = simulate(case)
        usd = day.table("da_solves").objective_usd.sum()
        assert usd == pytest.approx(least_cost(data), abs=0.01), seed
        cleared += 1
    assert cleared >= 15


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ('"Bus": "n",', '"Bus": "n", "Latitude": 41.2,', "not read: Latitude"),
        ("[500, 900, 1500]", "[500, 900, 1000]", "raised to that of the MW before: coal"),
        ("[100, 250]", "[100, 50]", "raised to the one before: coal"),
        (": 22,", ": 19,", "never stop"),
        (": 70,", ": 0,", "allows no flow, and these have one: ne"),
    ],
)
def test_what_is_repaired_or_left_out_is_noted(tmp_path, old, new, said):
    assert not any(said in note for note in read(tmp_path).notes)
    assert any(said in note for note in read(tmp_path, edited(old, new)).notes)


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ('"0.4"', '"0.6"', "Version: this must be a version up to 0.5"),
        ('"0.4"', '"0.4", "Time step (min)": 15', "steps are of 15 minutes"),
        ('(h)": 2,', '(h)": 1e11,', "days is past the limit"),
        ("800", "[800, 900]", "Power balance penalty ($/MW): pyflex cannot change this"),
        ("[60, 90]", "[60]", "Buses, e, Load (MW): this must be a list of 2 numbers"),
        ('"Bus": "n"', '"Bus": "x"', "coal, Bus: x is not in Buses"),
        ('"Target bus": "w"', '"Target bus": "x"', "ew, Target bus: x is not in Buses"),
        (": -40", ": 0", "ew, Susceptance (S): this must be a number other than 0"),
        (": 70,", ": [70, 60],", "Normal flow limit (MW): pyflex cannot change this"),
        ('["ew"]', '["ew", "ne"]', "Affected lines: this is the loss of 2 lines"),
        ('["ew"]', '["ew"], "Affected generators": ["gas"]', "the loss of a generator"),
        ('["ew"]', '["we"]', "we is not in Transmission lines"),
        ('["r1"]', '["r2"]', "r2 is not in Reserves"),
        ("spinning", "flexiramp", "this one is flexiramp"),
        ("Transmission lines", "Transmission Lines", "Fix: write Transmission lines"),
        ("[20, 60,", "[[20, 25], 60,", "cannot change a minimum"),
        (": 30}", ': 30, "Commitment status": [true, null]}', "cannot hold a unit on"),
        (": 30}", ': 30, "Must run?": "no"}', "Must run?: this must be true or false"),
        ('"s": {', '"s": {"Minimum level (MWh)": 10,', "Initial level (MWh): this must be within"),
        ('"s": {', '"s": {"Last period minimum level (MWh)": 19,', "that the store can reach"),
        ("[100, 250]", '[100, 250], "Commitment status": [true, false]', "hour 2 breaks"),
        ('rate (MW)": 9', 'rate (MW)": 8', "differ"),
    ],
)
def test_a_case_that_is_faulty_or_cannot_be_represented(tmp_path, old, new, said):
    write(tmp_path, {"case.json": edited(old, new, "{" + STORE + UCJL[1:])})
    assert said in refusal("ucjl", tmp_path / "case.json")


def test_too_many_buses_are_refused_before_they_are_read(tmp_path):
    data = json.loads(UCJL) | {"Buses": dict.fromkeys(range(LIMITS["buses"] + 1))}
    write(tmp_path, {"case.json": json.dumps(data)})
    assert "buses is past the limit" in refusal("ucjl", tmp_path / "case.json")


@pytest.mark.parametrize(
    ("name", "bound", "cost"),
    [("case118", 5_765_741.47, 5_766_283.50), ("case300", 19_779_491.78, 19_779_491.78)],
)
def test_a_case_with_no_line_limits_has_its_published_cost(shared, name, bound, cost):
    """From UnitCommitment.jl's benchmark/tables/reference.csv at commit 88621cd."""
    case = load_case("ucjl", shared / "data" / "ucjl" / f"{name}-2017-02-01.json.gz")
    day = simulate(case, solver=Solver(gap=1e-4), day_hours=36)
    assert bound - 0.01 <= day.cost("da") <= cost * (1 + 1e-4)
