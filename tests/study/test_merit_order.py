import numpy as np
from pytest import approx

from pyflex.settings import Market
from pyflex.study.merit_order import foresee, foreseen_figures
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
    found = foreseen_figures(day | {"foreseen": foresee(case, Market(), day, net_loads)}, 0.7)
    low, high = -200, 200 + 40 * 60 + 10 * 900
    expected = {"foreseen_usd": 800 + (low + high) / 2, "luck_usd": (high - low) / 2}
    assert found == approx(expected | {"luck_penalty_usd": 4500})
