import pytest
from pytest import approx

from tests.presets import preset
from tests.settlement.given import case_of, received, settle, tables_of


def hour(wind, load=200, down=0):
    """The IR example of Spyrou et al., doi:10.1109/TEMPR.2025.3529689: 21.8 MW at $30."""
    tables = tables_of(
        da_schedule={"ST1": 47.2, "RE": 152.8, "demand": -200},
        da_prices=[("flex_up", 0, 30), ("flex_down", 0, 2)],
        flex_awards=[("ST1", "sell", "up", 0, 21.8), ("RE", "sell", "down", 0, down)],
        rt_dispatch={"ST1": 100, "RE": 100, "demand": -200},
        rt_actuals={"RE": wind, "demand": -load},
    )
    return settle(case_of({"ST1": 20}, {"demand": "load", "RE": "wind"}), preset("ir"), tables)


@pytest.mark.parametrize(("wind", "weighted"), [(131, 131), (141, 71), (155, 0), (172, 0)])
def test_five_unit_recovery(wind, weighted):
    settled = hour(wind)
    assert received(settled, "da", "flex_up") == approx({"ST1": 654, "operator": -654})
    recovered = received(settled, "rt", "flex_up", "flex_down").get("operator", 0)
    assert 0.2 * recovered == approx(weighted, abs=0.5)


def test_large_imbalances_share_the_cost_and_pay_no_more():
    charges = received(hour(wind=122.8, load=210), "rt", "flex_up")
    assert charges == approx({"RE": -654 * 0.75, "demand": -654 * 0.25, "operator": 654})


def test_opposite_errors_each_pay_and_curtailment_does_not_count():
    settled = hour(wind=156.8, load=204, down=10)
    assert received(settled, "da", "flex_down") == approx({"RE": 20, "operator": -20})
    assert received(settled, "rt", "flex_up") == approx({"demand": -120, "operator": 120})
    assert received(settled, "rt", "flex_down") == approx({"RE": -8, "operator": 8})


def test_an_imbalance_is_netted_within_the_hour():
    settled = hour(wind=[142.8, 142.8, 152.8, 164.8], down=10)
    assert received(settled, "rt", "flex_up") == approx({"RE": -60, "operator": 60})
    assert received(settled, "rt", "flex_down") == {}
