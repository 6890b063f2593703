import numpy as np
from pytest import approx

from pyflex.markets.results import DayAheadResult
from pyflex.surrogate.costs import estimated_costs, estimated_totals
from tests.presets import preset
from tests.properties.simulation import simulate, small_case, unit


def test_what_is_foreseen_by_hand():
    """Day-ahead, coal makes 80 MW. At 140 MW it adds 20, the jet 40 at $50 + $500 / 50 MW, and
    spinning reserve is 10 MW short. A slow unit that is off cannot help."""
    units = [
        unit("coal", 100, 10, must_run=True, start_time_h=5),
        unit("jet", 50, 50, no_load_usd_per_h=500, initial_hours=-9),
        unit("slow", 90, 40, no_load_usd_per_h=1, start_time_h=5, initial_hours=-9),
    ]
    spin = {"service": "spin", "direction": "up", "requirement_mw": 20, "scarcity_usd_per_mw": 900}
    case = small_case(units, {"load": [80]}, {"load": [80]}, services=[spin])
    net_loads = np.repeat([[60.0], [140.0]], 4, axis=1)
    day = simulate(case).days[0]
    found = estimated_totals(
        day
        | {"foreseen": estimated_costs(case, preset("none"), DayAheadResult(case, day), net_loads)},
        0.7,
    )
    low, high = -200, 200 + 40 * 60 + 10 * 900
    expected = {"foreseen_usd": 800 + (low + high) / 2, "luck_usd": (high - low) / 2}
    assert found == approx(expected | {"luck_penalty_usd": 4500})


def test_perfect_foresight_has_the_whole_fleet_and_the_actual_as_its_draw():
    """The schedule is for 80 MW, so at the actual 110 coal adds 20 and 10 are lost. With the whole
    fleet, 140 MW take 30 more of the slow unit, at $40 + $90 / 90 MW. 200 take 80, and lose 10."""
    units = [
        unit("coal", 100, 10, must_run=True, start_time_h=5),
        unit("slow", 90, 40, no_load_usd_per_h=90, start_time_h=5, initial_hours=-9),
    ]
    case = small_case(units, {"load": [80]}, {"load": [110]})
    day, net_loads = simulate(case).days[0], np.repeat([[140.0], [200.0]], 4, axis=1)
    found = estimated_totals(
        day
        | {
            "foreseen": estimated_costs(
                case, preset("perfect"), DayAheadResult(case, day), net_loads
            )
        }
    )
    more = (30 * 41 + 80 * 41 + 10 * 9000) / 2
    expected = {"foreseen_usd": 800 + 200 + 10 * 9000 + more, "luck_usd": -more}
    assert found == approx(expected | {"luck_penalty_usd": -45000})


def foreseen_for(case, net_load):
    day = simulate(case).days[0]
    paths = np.array([net_load], dtype=float).repeat(4, axis=1)
    return estimated_costs(case, preset("none"), DayAheadResult(case, day), paths).iloc[0]


def test_a_fast_unit_that_stops_saves_its_no_load_cost():
    """Day-ahead, the jet makes 30 MW. At 30 MW less, it saves 30 x $50 + $500."""
    units = [
        unit("coal", 100, 10, must_run=True, start_time_h=5),
        unit("jet", 50, 50, pmin_mw=20, no_load_usd_per_h=500, initial_hours=-9),
    ]
    case = small_case(units, {"load": [130]}, {"load": [130]})
    assert foreseen_for(case, [100]).rt_cost_usd == approx(-2000)


def test_a_unit_on_its_way_down_holds_reserves_beyond_its_output():
    """Steam stops after an hour, so it can make only 40, 30, 20 and 10 MW in that hour's quarters.
    But for the last, it can hold 20 MW more. So the reserves are short only in that quarter."""
    slow = {"start_time_h": 5, "initial_hours": 9, "initial_mw": 10, "ramp_mw_per_h": 40}
    units = [
        unit("coal", 100, 10, must_run=True, start_time_h=5),
        unit("steam", 80, 50, pmin_mw=10, no_load_usd_per_h=1, **slow),
    ]
    spin = {"service": "spin", "requirement_mw": 20, "scarcity_usd_per_mw": 900, "response_min": 30}
    case = small_case(units, {"load": [100, 50]}, {"load": [100, 50]}, services=[spin])
    # At 110 MW there are 30, 20, 10 and 0 MW of output to spare.
    assert foreseen_for(case, [110, 50]).rt_penalty_usd == approx(20 * 900 / 4)
