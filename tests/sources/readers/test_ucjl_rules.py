"""UnitCommitment.jl's own rules, on cases whose costs are worked by hand."""

import json

import pytest
from pytest import approx

from pyflex.sources.load import load_case
from tests.properties.simulation import simulate
from tests.sources.samples import refusal, write

MW, USD = "Production cost curve (MW)", "Production cost curve ($)"
STATUS, PENALTY = "Commitment status", "Flow limit penalty ($/MW)"
OFF = {"Initial status (h)": -1, "Initial power (MW)": 0}
STORE = {"Bus": "b", "Maximum level (MWh)": 60, "Charge cost ($/MW)": 0}
STORE |= {"Discharge cost ($/MW)": 0}
STORE |= {"Maximum charge rate (MW)": 25, "Maximum discharge rate (MW)": 25}
LINE = {"Source bus": "a", "Target bus": "b"}
PLAIN_USD = 3 * 70 * 10


def saved(folder, cheap=(), line=(), load=70, **sections):
    """Three hours of load at b, which costs $10 from a (20 to 100 MW) and $45 at b."""
    on = {"Type": "Thermal", "Initial status (h)": 3, "Initial power (MW)": 20}
    data = {
        "Parameters": {"Version": "0.4", "Time horizon (h)": 3},
        "Buses": {"a": {"Load (MW)": 0}, "b": {"Load (MW)": load}},
        "Generators": {
            "cheap": on | {"Bus": "a", MW: [20, 100], USD: [200, 1000]} | dict(cheap),
            "dear": on | {"Bus": "b", MW: [0, 200], USD: [0, 9000]},
        },
        "Transmission lines": {"ab": LINE | {"Susceptance (S)": 5} | dict(line)},
    }
    data |= {name.replace("_", " "): section for name, section in sections.items()}
    data = {name: section for name, section in data.items() if section is not None}
    return write(folder, {"case.json": json.dumps(data)}) / "case.json"


def objective(path, **options):
    return simulate(load_case("ucjl", path, **options)).table("da_solves").objective_usd.sum()


def split(cheap_mwh, load_mwh=210):
    return 10 * cheap_mwh + 45 * (load_mwh - cheap_mwh)


def store(name="s", **keys):
    return {"Storage_units": {name: STORE | keys}}


def interface(**keys):
    return {"Interfaces": {"ab": {"Branches": {"ab": -2}} | keys}}


BY_HAND = {
    "held off within the minimum down time": (
        {"cheap": OFF | {STATUS: [False, None, None], "Minimum downtime (h)": 3}},
        split(70),
    ),
    "held off after the shutdown limit": (
        {"cheap": {STATUS: [None, False, None], "Shutdown limit (MW)": 30}},
        split(30 + 70),
    ),
    "every hour fixed": (
        {"cheap": OFF | {STATUS: [False, True, True], "Minimum downtime (h)": 2}},
        split(140),
    ),
    "a ramp from below the curve": (
        {"cheap": {"Initial power (MW)": 5, "Ramp up limit (MW)": 25}},
        split(30 + 55 + 70),
    ),
    "a start in the first hour is free of the ramp": (
        {"cheap": OFF | {"Must run?": True, "Ramp up limit (MW)": 5, "Startup limit (MW)": 60}},
        split(60 + 65 + 70),
    ),
    "a later start is bound by the ramp": (
        {"cheap": OFF | {"Minimum downtime (h)": 2, "Ramp up limit (MW)": 5}},
        split(25 + 30),
    ),
    "a stop is bound by the ramp": (
        {"cheap": {"Ramp down limit (MW)": 15}, "load": [70, 70, 0]},
        split(50 + 35, 140),
    ),
    "a line's own penalty": (
        {"line": {"Normal flow limit (MW)": 40, PENALTY: 12}},
        PLAIN_USD + 90 * 12,
    ),
    "a penalty of zero": ({"line": {"Normal flow limit (MW)": 40, PENALTY: 0}}, PLAIN_USD),
    "a hard limit": (
        {"line": {"Normal flow limit (MW)": 40, PENALTY: -1}, "load": 250},
        split(120, 720) + 30 * 1000,
    ),
    "an interface": (interface(**{"Net flow lower limit (MW)": -60}), split(90)),
    "an interface's other way": (interface(**{"Net flow upper limit (MW)": 0}), PLAIN_USD),
    "an interface's penalty": (
        interface(**{"Net flow lower limit (MW)": -60, PENALTY: 4}),
        PLAIN_USD + 3 * 80 * 4,
    ),
    "a store that may end empty": (store(**{"Initial level (MWh)": 50}), PLAIN_USD - 500),
    "a store that must end fuller": (
        store(**{"Last period minimum level (MWh)": 40, "Charge efficiency": 0.8}),
        PLAIN_USD + 500,
    ),
    "a store with costs": (
        store(**{"Charge cost ($/MW)": 4, "Discharge cost ($/MW)": 7}) | {"load": [70, 70, 130]},
        split(240 + 25, 270) + 25 * 11,
    ),
    "a store below its minimum, with a generator's name": (
        store("cheap", **{"Minimum level (MWh)": 15, "Charge cost ($/MW)": 2}),
        PLAIN_USD + 15 * 12,
    ),
    "a bid above the penalty is not shed": (
        {
            "load": 0,
            "Price-sensitive_loads": {
                "p": {"Bus": "b", "Demand (MW)": 400, "Revenue ($/MW)": 3000}
            },
        },
        split(300, 900) - 900 * 3000,
    ),
    "version 0.5": (
        {
            "Parameters": {"Version": "0.5", "Time horizon (h)": 3, "Base MVA": 50},
            "Transmission_lines": None,
            # The susceptances are 10 and 5, so the first line carries two thirds.
            "Branches": {
                "one": LINE | {"Reactance (p.u.)": 0.1, "Normal flow limit (MVA)": 30},
                "two": LINE | {"Reactance (p.u.)": 0.1, "Resistance (p.u.)": 0.1},
            },
            "Shunt_devices": {"sh": {"Bus": "b", "Conductance (p.u.)": 0.1}},
        },
        split(3 * 45, 225),
    ),
    "ordinary extra keys": (
        {
            "cheap": {"Name": "A", "Comment": "max 5", "Latitude": 40.1, "Year built": 1999}
            | {"Maximum reactive power (MVAr)": 9, "Shutdown cost ($)": 0, "In service": True},
            "line": {"Resistance (ohms)": 0.2, "Reactance (p.u.)": 0.1, "Length (km)": 80},
            "Metadata": {"Peak load (MW)": 70},
        },
        PLAIN_USD,
    ),
}


@pytest.mark.parametrize("name", BY_HAND)
def test_by_hand(tmp_path, name):
    changes, usd = BY_HAND[name]
    assert objective(saved(tmp_path, **changes)) == approx(usd, abs=0.01)


VIRTUAL = {"Type": "INC", "Bus": "b", "Offer price ($/MW)": 3, "Maximum quantity (MW)": 9}
REFUSED = {
    STATUS: {"cheap": {STATUS: [None, False, None], "Minimum downtime (h)": 2}},
    "Initial power (MW)": {"cheap": {"Initial power (MW)": 130, "Ramp down limit (MW)": 40}},
    "Startup limit (MW)": {"cheap": OFF | {"Ramp up limit (MW)": 60}},
    "Startup delays (h)": {"cheap": {"Startup delays (h)": [2, 4], "Startup costs ($)": [1, 2]}},
    "Ramp down limit (MW)": {"cheap": {MW: [20, [100, 100, 99.9999]], "Ramp down limit (MW)": 9}},
    "Must run?": {"cheap": {"Must run?": [True, False, False]}},
    "Shutdown cost ($)": {"cheap": {"Shutdown cost ($)": 50}},
    "Maximum daily starts": {"cheap": {"Maximum daily starts": 0}},
    "In service": {"cheap": {"In service": False}},
    "Comitment status": {"cheap": {"Comitment status": [None, None, True]}},
    "Normal flow limit (MW)": {"line": {"Normal flow limit (MW)": [9, 9, 8]}},
    "Phase shift (rad)": {"line": {"Phase shift (rad)": 0.1}},
    "Minimum angle difference (rad)": {"line": {"Minimum angle difference (rad)": 0}},
    "Loss factor": store(**{"Loss factor": 0.01}),
    "Maximum discharge rate (MW)": store(**{"Maximum discharge rate (MW)": 5}),
    "Last period maximum level (MWh)": store(**{"Last period maximum level (MWh)": 5}),
    "Virtual transactions": {"Virtual_transactions": {"v": VIRTUAL}},
    "flexiramp": {"Reserves": {"r": {"Type": "flexiramp", "Amount (MW)": 500}}},
    "Affected units": {"Contingencies": {"c": {"Affected units": ["dear"]}}},
}


@pytest.mark.parametrize("key", REFUSED)
def test_a_key_that_would_change_the_result_is_refused_unless_ignored(tmp_path, key):
    path = saved(tmp_path, **REFUSED[key])
    assert f"system.ignore=[{key}]" in refusal("ucjl", path).replace('"', "")
    assert objective(path, ignore=[key]) == approx(PLAIN_USD, abs=0.01)


def test_a_store_that_would_gain_by_wasting_energy_is_refused(tmp_path):
    path = saved(tmp_path, {USD: [0, -800]}, **store(**{"Charge efficiency": 0.5}))
    assert "Allow simultaneous charging and discharging: an offer of $-10" in refusal("ucjl", path)
