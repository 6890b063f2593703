"""Each rule of the reader, on a network whose least cost is worked by hand."""

import numpy as np
import pytest

from pyflex.sources.load import load_case
from tests.sources.readers.pypsa.networks import cleared, cost_of, saved
from tests.sources.readers.pypsa.small import (
    COST,
    cheap,
    committable,
    link,
    network,
    store,
    written,
)

SAVING = 30 - 10
"""What a MWh from the cheap unit saves."""
BY_HAND = {
    "the line holds": ([], COST),
    "a rating of 0 allows no flow": ([("Line", "tie", {"s_nom": 0})], 30 * 180),
    "the only path needs no reactance": ([("Line", "tie", {"x": 0})], COST),
    "buses that nothing joins stand alone": ([("Line", "tie", {"active": False})], 30 * 180),
    "a link is one way": ([link(bus0="east", bus1="west")], COST),
    "a link adds to the line": ([link()], COST - 20 * SAVING),
    "an infinite capacity": ([link(p_nom=np.inf), cheap(p_nom=np.inf)], 10 * 180),
    "p_set fixes the output": ([cheap(p_set=[np.nan, 20, np.nan])], COST + 30 * SAVING),
    "e_sum_max limits the day": ([cheap(e_sum_max=100)], COST + 40 * SAVING),
    "a shunt takes nothing": ([("ShuntImpedance", "coil", {"bus": "east", "g": 5})], COST),
    "a unit is on before the first hour": ([committable(start_up_cost=500)], COST),
    "unless it was off": ([committable(start_up_cost=500, down_time_before=1)], COST + 500),
    "storage may end empty": (
        [store(state_of_charge_initial=10, efficiency_dispatch=0.8)],
        COST - 8 * 30,
    ),
    "a buyer's revenue counts against cost": (
        [("Generator", "export", {"bus": "west", "p_nom": 5, "sign": -1, "marginal_cost": -14})],
        COST - 15 * (14 - 10),
    ),
}


@pytest.mark.parametrize("name", BY_HAND)
def test_by_hand(tmp_path, name):
    additions, usd = BY_HAND[name]
    case = load_case("pypsa", written(tmp_path, *additions))
    assert cost_of(cleared(case)) == pytest.approx(usd)


def test_wind_and_solar_are_known_by_carrier_then_name_then_series(tmp_path):
    gusts = np.linspace(0.1, 0.9, 24)
    daylight = np.sin(np.linspace(0, 2 * np.pi, 24)).clip(0)
    generators = {
        "a": {"carrier": "offwind-ac", "p_max_pu": gusts},
        "b": {"carrier": "Rooftop PV", "p_max_pu": daylight},
        "Windermere": {"carrier": "ror", "p_max_pu": gusts},
        "solar farm": {"p_max_pu": gusts},
        "c": {"p_max_pu": daylight},
        "d": {"p_max_pu": gusts},
        "e": {"p_max_pu": [1] * 20 + [0] * 4},
        "f": {"carrier": "ror", "p_max_pu": gusts, "p_min_pu": gusts},
    }
    additions = [
        ("Generator", name, {"bus": "west", "p_nom": 10} | terms)
        for name, terms in generators.items()
    ]
    case = load_case("pypsa", saved(network(*additions, hours=24), tmp_path))
    assert case.resources.kind.to_dict() == {
        "town": "load",
        "a": "wind",
        "b": "solar",
        "solar farm": "solar",
        "c": "solar",
        "d": "wind",
        "f": "fixed",
    }
    assert list(case.units.index) == ["cheap", "dear", "Windermere", "e"]
    assert "With no carrier, taken for wind by their series: d." in case.notes
