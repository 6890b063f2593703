import pandas as pd
import pytest
from pytest import approx

from pyflex.settings import Market, RealTime
from tests.presets import preset
from tests.settlement.given import case_of, received, settle, tables_of

SPIN = pd.DataFrame({"service": ["spin"], "direction": "up", "requirement_mw": 10.0})


def two_loads():
    return case_of({"a": 20, "b": 30}, {"town": "load", "mill": "load"}, services=SPIN)


@pytest.mark.parametrize(("stage", "price"), [("rtc", 40), ("rtd", 48)])
def test_energy_settles_twice_and_slacks_are_participants(stage, price):
    tables = tables_of(
        hours=2,
        da_schedule={"a": [50, 80], "town": [-50, -80]},
        da_prices=[("energy", 0, [20, 25])],
        rt_dispatch={
            "a": [50] * 4 + [100] * 4,
            "lost_load": [0] * 7 + [8],
            "town": [-50] * 4 + [-100] * 3 + [-108],
        },
        rt_prices=[("rtc", "energy", 40), ("rtd", "energy", 48)],
    )
    settled = settle(
        two_loads(), preset("none", Market(rt=RealTime(settlement_price=stage))), tables
    )
    assert received(settled, "da", "energy") == approx({"a": 3000, "town": -3000})
    expected = {"a": 20 * price, "lost_load": 2 * price, "town": -22 * price}
    assert received(settled, "rt", "energy") == approx(expected)


def test_services_are_charged_by_share_of_load_at_each_stage():
    tables = tables_of(
        da_schedule={"a": 100, "town": -75, "mill": -25},
        da_reserves=[("a", "spin", 10)],
        da_prices=[("spin", 0, 4)],
        rt_dispatch={"a": 100, "town": -50, "mill": -50},
        rt_reserves=[("a", "spin", 4), ("b", "spin", 8)],
        rt_prices=[("rtc", "spin", 10), ("rtd", "spin", 99)],
    )
    settled = settle(two_loads(), preset("none"), tables)
    assert received(settled, "da", "spin") == approx({"a": 40, "town": -30, "mill": -10})
    assert received(settled, "rt", "spin") == approx({"a": -60, "b": 80, "town": -10, "mill": -10})


def test_with_no_load_the_operator_pays_for_services():
    tables = tables_of(
        da_schedule={"a": 0}, da_reserves=[("a", "spin", 10)], da_prices=[("spin", 0, 4)]
    )
    settled = settle(two_loads(), preset("none"), tables)
    assert received(settled, "da", "spin") == approx({"a": 40, "operator": -40})


def test_a_participant_that_the_case_lacks_is_refused():
    with pytest.raises(ValueError, match="participant ghost"):
        settle(two_loads(), preset("none"), tables_of(da_schedule={"ghost": 1}))
