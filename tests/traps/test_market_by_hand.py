"""Wrong results that other simulators' users have reported, each with its value worked by hand."""

import numpy as np
import pytest
from pytest import approx

from pyflex.audit.chain import Chain
from pyflex.audit.findings import Checks
from pyflex.audit.stored.design import Design
from pyflex.errors import InputError
from pyflex.markets.state import given_state
from pyflex.settings import Market
from tests.properties.simulation import EXACT, audited_system, simulate, small_case, unit

STEADY = unit("steam", 200, 30, pmin_mw=60, must_run=True, initial_mw=60)
CELL = {"unit": "cell", "power_mw": 10, "round_trip_efficiency": 1, "initial_mwh": 0}


def windy_dawn(energy_mwh):
    """Unforecast wind in the first hour. Five hours on, the plan stores 10 MWh of excess steam."""
    load = [60, 60, 60, 60, 60, 50]
    forecast, actuals = ({"load": load, "wind": [mw, 0, 0, 0, 0, 0]} for mw in (0, 25))
    return simulate(
        small_case([STEADY], forecast, actuals, storage=[CELL | {"energy_mwh": energy_mwh}])
    )


def test_storage_keeps_the_room_that_its_plan_needs_beyond_the_window():
    run = windy_dawn(10)
    assert run.total("rt_shortfalls", "usd") == 0
    assert run.values("rt_storage", "stored_mwh")[3::4] == approx([0, 0, 0, 0, 0, 10])


def test_storage_uses_the_room_that_its_plan_never_needs():
    run = windy_dawn(14)
    assert run.total("rt_shortfalls", "usd") == 0
    assert run.values("rt_storage", "stored_mwh")[3::4] == approx([4, 4, 4, 4, 4, 14])


@pytest.mark.parametrize(("seed", "product"), list(enumerate(["none", "ir", "fo", "fo"])))
def test_system_cost_is_what_was_burnt_plus_the_value_of_the_change_in_store(seed, product):
    rng = np.random.default_rng(seed)
    prices, efficiency = {"base": 18.0, "peak": 70.0}, rng.uniform(0.6, 0.9)
    units = [unit(name, 100, price, initial_mw=50) for name, price in prices.items()]
    load = np.tile([70.0, 130.0], 3) + rng.uniform(-9, 9, 6)
    forecast = {"load": {0: load - 20, 50: load, 100: load + 20}}
    store = CELL | {"energy_mwh": 60, "round_trip_efficiency": efficiency, "initial_mwh": 30}
    store |= {"strike_up_usd_per_mwh": 45, "strike_down_usd_per_mwh": 24}
    actuals = {"load": np.repeat(load, 4) + rng.normal(0, 25, 24)}
    market = Market(storage={"refill_daily": seed % 2 == 0})
    case = small_case(units, forecast, actuals, storage=[store])
    run = simulate(case, product, market, day_hours=2)

    burnt = sum(p * run.total("rt_dispatch", "mw", participant=n) / 4 for n, p in prices.items())
    left = run.values("rt_storage", "stored_mwh")[-1]
    assert left != approx(30) and min(run.values("rt_dispatch", "mw", participant="cell")) < 0
    value = (45 + 24 / efficiency) / 2
    assert run.cost("da") + run.cost("rt") == approx(burnt + value * (30 - left))


@pytest.mark.parametrize("product", ["none", "ir", "fo"])
@pytest.mark.parametrize("seller", ["wind", "unit"])
def test_an_offer_below_the_surplus_price_is_curtailed_and_not_dumped(seller, product):
    series = {"load": [40, 40], "wind": [90 * (seller == "wind")] * 2}
    units = [unit("any", 90, -400 if seller == "unit" else 25)]
    run = simulate(small_case(units, series, series, costs={"wind": -400}), product)
    assert run.total("da_shortfalls", "mwh") == run.total("rt_shortfalls", "mwh") == 0
    assert run.cost("da") + run.cost("rt") == approx(2 * 40 * -400)
    assert run.values("rt_prices", "price", service="energy") == approx([-400] * 16)


def with_sellers(cheap, cell):
    """Only the dear unit, at its Pmin of 10, can hold regulation if these two may not."""
    units = [unit("cheap", 100, 10, services=cheap), unit("dear", 50, 40, pmin_mw=10)]
    services = [{"service": name, "requirement_mw": 5} for name in ("reg_up", "spin")]
    store = CELL | {"energy_mwh": 40, "initial_mwh": 20, "services": cell}
    return small_case(units, {"load": [50]}, {"load": [50]}, services=services, storage=[store])


@pytest.mark.parametrize(
    ("cheap", "cell", "usd"),
    [("Spin", "none", 40 * 10 + 10 * 40), ("spin + reg_up", "none", 500), ("none", None, 500)],
)
def test_a_seller_holds_only_the_services_that_it_may(cheap, cell, usd):
    run = simulate(with_sellers(cheap, cell))
    assert (run.cost("da"), run.cost("rt")) == approx((usd, 0))
    assert run.total("rt_shortfalls", "usd") == 0


def test_an_unknown_service_is_refused():
    with pytest.raises(InputError, match=r"storage.*services: ecrs is not in the services table"):
        with_sellers("spin", "spin+ecrs")


@pytest.mark.parametrize(("seller", "sold"), [("cheap", (None, "none")), ("cell", ("none", None))])
def test_the_audit_finds_a_service_that_its_seller_may_not_hold(seller, sold):
    case, strict, check = with_sellers(*sold), with_sellers("none", "none"), Checks()
    start = given_state(case).to_frame()
    chain = Chain(check, audited_system(strict, Design(Market())), EXACT, start)
    chain.audit(case.forecast.hours, simulate(case).days[0])
    assert any(seller in str(found) and "reg_up" in str(found) for found in check.found)


def test_start_up_and_shut_down_limits_above_the_ramp_hold_as_given():
    limits = {"ramp_mw_per_h": 8, "startup_limit_mw": 70, "shutdown_limit_mw": 75}
    slow = unit("slow", 100, 10, pmin_mw=25, initial_hours=-9, start_time_h=4, **limits)
    load = {"load": [0, 90, 90, 90, 0]}
    run = simulate(small_case([slow, unit("peak", 100, 40, initial_mw=0)], load, load))
    assert run.values("da_schedule", "mw", participant="slow") == approx([0, 70, 78, 75, 0])
    # Real time ramps by 2 MW a quarter hour, and reaches each limit within its hour.
    dispatch = run.values("rt_dispatch", "mw", participant="slow")
    assert dispatch[4:8] == approx([64, 66, 68, 70])
    assert dispatch[12:17] == approx([75, 73, 71, 69, 0])
