import gzip
import json

import numpy as np
import pytest

from pyflex.sources.load import load_case
from tests.properties.simulation import simulate
from tests.sources.samples import PGLIB_FILE, refusal, write

TEXT = PGLIB_FILE["case.json"]


def test_a_gzipped_case_by_hand(tmp_path):
    write(tmp_path, {"day.json.gz": gzip.compress(TEXT.encode())})
    case = load_case("pglib", tmp_path / "day.json.gz")
    unit = case.units.loc["G"]
    assert case.offers.to_numpy().tolist() == [["G", 60, 10], ["G", 100, 15]]
    assert (unit.no_load_usd_per_h, unit.initial_hours, unit.ramp_down_mw_per_h) == (300, -7, 35)
    assert (unit.startup_limit_mw, unit.shutdown_limit_mw, unit.min_up_h) == (25, 22, 3)
    assert case.startups.to_numpy().tolist() == [["G", 2, 100], ["G", 6, 250]]
    assert case.resources.kind.tolist() == ["load", "wind", "fixed", "fixed", "wind"]
    assert case.forecast.frame.to_numpy().tolist() == [[60, 5, 7, 1, 3], [80.5, 6, 8, 2, 7]]
    assert (case.name, case.requirements.spin.tolist(), case.single_horizon) == (
        "day",
        [3, 4],
        True,
    )


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ('"ramp_up_limit"', '"ramp"', "thermal_generators, G: ramp_up_limit is missing"),
        ("[60, 80.5]", "[60]", "demand: this must be a list of 2 numbers"),
        ("80.5", "NaN", "demand 2: this must be a number"),
        ("1500", "1000", "piecewise_production, column price_usd_per_mwh: G falls from 10 to 2.5"),
        ('"taken"', '"free"', "the key free is a duplicate"),
        ("}}}", "}", "this is not JSON"),
    ],
)
def test_a_faulty_case(tmp_path, old, new, said):
    write(tmp_path, {"case.json": TEXT.replace(old, new)})
    assert said in refusal("pglib", tmp_path / "case.json")


def test_every_published_cost_point_is_kept(shared):
    files = sorted((shared / "data" / "pglib-uc").glob("*/*.json"))
    assert len(files) == 6
    for file in files:
        case = load_case("pglib", file)
        blocks = {}
        for unit, *block in case.offers.itertuples(index=False):
            blocks.setdefault(unit, []).append(block)
        no_load = case.units.no_load_usd_per_h.to_dict()
        ours, published = [], []
        for name, unit in json.loads(file.read_text())["thermal_generators"].items():
            ends, prices = np.array(blocks[name]).T
            for point in unit["piecewise_production"]:
                ours.append(no_load[name] + np.diff(ends.clip(0, point["mw"]), prepend=0) @ prices)
                published.append(point["cost"])
        np.testing.assert_allclose(ours, published, rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize(
    ("limit", "on_before", "on"),
    [("ramp_startup_limit", 0, False), ("ramp_shutdown_limit", 1, True)],
)
def test_a_limit_below_the_minimum_output_forbids_the_start_or_stop(tmp_path, limit, on_before, on):
    """G is the cheaper unit when it is off, and the dearer when it is on."""
    data = json.loads(TEXT) | {"renewable_generators": {}, "reserves": [0, 0], "demand": [25, 25]}
    free = data["thermal_generators"]["G"] | {"power_output_t0": 20, "unit_on_t0": 1}
    free |= {"time_up_t0": 9, "time_down_t0": 0, "startup": [{"lag": 1, "cost": 0}]}
    stuck = free | {limit: 19}
    if not on_before:
        stuck |= {"power_output_t0": 0, "unit_on_t0": 0, "time_up_t0": 0, "time_down_t0": 9}
    usd = 1 if on_before else 9000
    points = [{"mw": 0, "cost": usd}, {"mw": 100, "cost": 2 * usd}]
    other = free | {"power_output_minimum": 0, "piecewise_production": points}
    data["thermal_generators"] = {"G": stuck, "other": other}
    case = load_case("pglib", write(tmp_path, {"case.json": json.dumps(data)}) / "case.json")
    assert simulate(case).values("da_schedule", "on", participant="G") == [on, on]
    assert f"as their {limit} is below their minimum output: G." in " ".join(case.notes)


def two_units(tmp_path, demand, **changes):
    """G costs $10 from 20 to 100 MW and ramps 15 MW an hour. The other unit costs $50."""
    data = json.loads(TEXT) | {"renewable_generators": {}, "reserves": [0, 0], "demand": demand}
    free = data["thermal_generators"]["G"] | {"startup": [{"lag": 1, "cost": 0}]}
    free |= {"time_up_minimum": 1, "time_down_minimum": 1}
    free |= {f"ramp_{name}_limit": 100 for name in ("up", "down", "startup", "shutdown")}
    curve = [{"mw": 20, "cost": 200}, {"mw": 100, "cost": 1000}]
    slow = free | {"piecewise_production": curve, "ramp_up_limit": 15, "ramp_down_limit": 15}
    curve = [{"mw": 0, "cost": 0}, {"mw": 100, "cost": 5000}]
    other = free | {"power_output_minimum": 0, "piecewise_production": curve}
    data["thermal_generators"] = {"G": slow | changes, "demand": other}
    return write(tmp_path, {"case.json": json.dumps(data)}) / "case.json"


ON = {"unit_on_t0": 1, "time_up_t0": 5, "time_down_t0": 0, "power_output_t0": 30}
DIPPING = [{"mw": mw, "cost": usd} for mw, usd in ((20, 200), (60, 608), (100, 1000))]


@pytest.mark.parametrize(
    ("demand", "changes", "usd"),
    [
        ([80, 80], {}, 10 * (35 + 50) + 50 * 75),
        ([80, 0], ON, 10 * 35 + 50 * 45),
        ([30, 40], ON | {"piecewise_production": DIPPING, "fuel": "coal", "q_max": 9}, 700),
    ],
    ids=["the ramp bounds a start", "the ramp bounds a stop", "a dip is bridged"],
)
def test_the_formats_own_rules_by_hand(tmp_path, demand, changes, usd):
    case = load_case("pglib", two_units(tmp_path, demand, **changes))
    assert simulate(case).cost("da") == pytest.approx(usd)


@pytest.mark.parametrize(
    ("key", "changes"),
    [
        ("shutdown_cost", {"shutdown_cost": 40}),
        ("lag", {"startup": [{"lag": 3, "cost": 0}, {"lag": 30, "cost": 9}]}),
    ],
)
def test_a_key_that_would_change_the_result_is_refused_unless_ignored(tmp_path, key, changes):
    path = two_units(tmp_path, [30, 30], **changes)
    assert f"system.ignore=[{key}]" in refusal("pglib", path)
    assert simulate(load_case("pglib", path, ignore=[key])).cost("da") == pytest.approx(600)
