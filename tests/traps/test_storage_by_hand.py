"""Small storage cases, worked by hand."""

import pytest
from pytest import approx

from pyflex.settings import Market
from tests.properties.simulation import simulate, small_case, unit


def running(name, pmax, cost, mw=0, **columns):
    return unit(name, pmax, cost, must_run=True, initial_mw=mw, initial_hours=9, **columns)


def battery(power, energy, initial, efficiency=0.8, **columns):
    size = {"power_mw": power, "energy_mwh": energy, "initial_mwh": initial}
    return [{"unit": "B", **size, "round_trip_efficiency": efficiency, **columns}]


def received(run, **rows):
    return run.total("ledger", "usd", participant="B", **rows)


RIGID = running("rigid", 100, 10, mw=100, pmin_mw=100)
TWO_PRICES = [running("cheap", 100, 10), running("dear", 100, 50)]


def test_it_buys_cheap_and_sells_dear_less_its_losses():
    load = {"load": [60, 140]}
    store = battery(20, 40, 0, strike_up_usd_per_mwh=60, strike_down_usd_per_mwh=5)
    run = simulate(small_case(TWO_PRICES, load, load, storage=store))
    assert run.values("da_schedule", "mw", participant="B") == approx([-20, 16])
    assert run.values("da_storage", "stored_mwh") == approx([16, 0])
    assert run.values("rt_storage", "stored_mwh") == approx([4, 8, 12, 16, 12, 8, 4, 0])
    assert run.cost("da") == approx(180 * 10 + 24 * 50)
    assert received(run) == approx(16 * 50 - 20 * 10)


@pytest.mark.parametrize(("refill", "mw"), [(True, [0, 0]), (False, [20, 10])])
def test_its_charge_carries_across_days(refill, mw):
    case = small_case(TWO_PRICES, {"load": [150, 150]}, storage=battery(20, 40, 30))
    run = simulate(case, market=Market(storage={"refill_daily": refill}), day_hours=1)
    assert run.values("da_schedule", "mw", participant="B") == approx(mw)


def test_it_never_charges_and_discharges_at_once_under_a_negative_price():
    """Its 8 MWh of room take 10 MW. Doing both at once would burn more, and be paid for it."""
    series = {"load": [150], "wind": [90]}
    case = small_case([RIGID], series, series, {"wind": -30}, storage=battery(40, 10, 2))
    run = simulate(case)
    assert run.values("da_prices", "price") == approx([-30])
    assert run.values("da_schedule", "mw", participant="B") == approx([-10])
    assert received(run, stage="da") == approx(300)
    stored = [2, *run.values("rt_storage", "stored_mwh")]
    for t, mw in enumerate(run.values("rt_dispatch", "mw", participant="B")):
        assert stored[t + 1] - stored[t] == approx(-mw / 4 * (0.8 if mw < 0 else 1), abs=1e-6)


@pytest.mark.parametrize(
    ("rules", "awarded"),
    [
        ({}, 15),
        ({"consecutive_hours": 2}, 25),
        ({"consecutive_hours": 1}, 30),
        ({"consecutive_hours": 1, "award_hours": 2}, 22.5),
    ],
)
def test_upward_awards_are_backed_in_consecutive_hours(rules, awarded):
    """IR wants 12 MW for three hours, and only a 10 MW battery with 15 MWh can give any."""
    load = {0: [100] * 3, 50: [100] * 3, 95: [112] * 3, 100: [112] * 3}
    market = Market(ir={"up_percentiles": (50, 95), "up_prices": (200,)}, storage=rules)
    run = simulate(small_case([RIGID], {"load": load}, storage=battery(10, 15, 15)), "ir", market)
    assert run.total("flex_awards", "mw", participant="B", direction="up") == approx(awarded)
    assert received(run, item="flex_up") == approx(200 * awarded)


def test_downward_awards_are_backed_by_room():
    """12 MWh of room take 15 MWh from the grid, at an efficiency of 0.8."""
    load = {0: [88] * 3, 5: [88] * 3, 50: [100] * 3, 100: [100] * 3}
    market = Market(ir={"down_percentiles": (50, 5), "down_prices": (100,)})
    run = simulate(small_case([RIGID], {"load": load}, storage=battery(10, 12, 0)), "ir", market)
    assert run.total("flex_awards", "mw", participant="B", direction="down") == approx(15)
    assert received(run, item="flex_down") == approx(1500)


def test_an_ancillary_award_is_backed_by_stored_energy():
    load, spin = {"load": [100]}, [{"service": "spin", "requirement_mw": 10}]
    run = simulate(small_case([RIGID], load, load, storage=battery(10, 6, 6), services=spin))
    assert run.values("da_reserves", "mw", participant="B") == approx([6])
    assert run.values("rt_reserves", "mw", participant="B") == approx([6] * 4)
    assert received(run) == approx(6 * 4500)


@pytest.mark.parametrize(("wind", "price", "called"), [(30, 9000, 8), (34, 60, 6)])
def test_it_sells_an_option_and_keeps_its_strike_when_that_is_exercised(wind, price, called):
    """Wind needs 10 MW of cover. The battery sells its 8, and self-hedging prices the tier."""
    forecast = {"load": [140], "wind": {0: [30], 20: [30], 80: [40], 100: [40]}}
    store = battery(8, 20, 10, strike_up_usd_per_mwh=60, strike_down_usd_per_mwh=5)
    case = small_case([RIGID], forecast, {"load": [140], "wind": [wind]}, storage=store)
    run = simulate(case, "fo", Market(fo={"percentiles": (20, 80)}))
    assert run.values("flex_awards", "mw", participant="B") == approx([8])
    assert run.values("da_prices", "price", service="flex_up") == approx([0.2 * 225])
    assert received(run, stage="da") == approx((0.2 * 225 - 0.2 * 60) * 8)
    assert run.values("rt_dispatch", "mw", participant="B") == approx([called] * 4)
    assert received(run, stage="rt", item="energy") == approx(price * called)
    assert received(run, stage="rt") == approx(60 * called)
    assert run.cost("rt") == approx((60 + 5 / 0.8) / 2 * called)
    assert run.table("exposure").empty


def test_real_time_does_not_drain_what_the_plan_kept_for_later():
    """The first hour's $80 is above its strike, and the $200 peak is beyond every window."""
    units = [running("base", 100, 10), running("mid", 35, 80), running("peak", 100, 200)]
    store = battery(20, 20, 20, strike_up_usd_per_mwh=30, strike_down_usd_per_mwh=5)
    forecast, actual = {"load": [100] * 4 + [160]}, {"load": [120] + [100] * 3 + [160]}
    case = small_case(units, forecast, actual, storage=store)
    run = simulate(case, market=Market(storage={"refill_daily": False}))
    assert run.values("rt_dispatch", "mw", participant="B") == approx([0] * 16 + [20] * 4)
    assert run.cost("rt") == approx(20 * 80 + 20 * (30 + 5 / 0.8) / 2)  # the store is emptied

    unguarded = simulate(case, market=Market(storage={"refill_daily": False, "drain_price": 1e-3}))
    assert unguarded.values("rt_storage", "stored_mwh")[3] == approx(0, abs=1e-6)
    assert unguarded.cost("rt") > run.cost("rt") + 1000


@pytest.mark.parametrize(("final", "discharged"), [(None, 0), (0, 30), (10, 20)])
def test_it_ends_the_day_with_what_the_case_asks(final, discharged):
    case = small_case(TWO_PRICES, {"load": [60, 60]}, storage=battery(20, 40, 30, final_mwh=final))
    assert simulate(case).cost("da") == approx((120 - discharged) * 10)


@pytest.mark.parametrize(("discharge_cost", "cycled"), [(6, 20), (39, 0)])
def test_it_cycles_only_if_the_spread_pays_its_costs(discharge_cost, cycled):
    costs = {"charge_cost_usd_per_mwh": 2, "discharge_cost_usd_per_mwh": discharge_cost}
    load = {"load": [60, 140]}
    run = simulate(small_case(TWO_PRICES, load, load, storage=battery(20, 40, 0, 1.0, **costs)))
    assert run.values("da_schedule", "mw", participant="B") == approx([-cycled, cycled])
    assert run.total("da_costs", "energy_usd", participant="B") == approx(cycled * 8)
    assert run.cost("da") == approx(160 * 10 + 40 * 50 - cycled * (50 - 10 - 8))
    assert run.total("lost_opportunity", "usd") == approx(0)


def test_real_time_counts_the_change_in_the_cost_of_cycling():
    """Load turns out too low for the planned discharge. Nothing leaves the store, so the day
    saves the dear unit's energy and all of the cycling."""
    store = battery(20, 40, 20, 1.0, final_mwh=0, discharge_cost_usd_per_mwh=15)
    rigid = [RIGID, running("dear", 90, 50)]
    run = simulate(small_case(rigid, {"load": [130]}, {"load": [100]}, storage=store))
    assert run.values("da_schedule", "mw", participant="B") == approx([20])
    assert run.values("rt_dispatch", "mw", participant="B") == approx([0] * 4)
    assert run.cost("da") == approx(100 * 10 + 10 * 50 + 20 * 15)
    assert run.cost("rt") == approx(-10 * 50 - 20 * 15)
