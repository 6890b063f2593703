"""One hour, worked by hand, for each field of a reserve. `simulate` audits every run too."""

import pandas as pd
import pytest
from pytest import approx

from pyflex.case.build import make_case
from tests.presets import defined
from tests.properties.simulation import simulate, small_case, unit

LOAD = {"load": [100]}


def running(name, pmax, cost, bid=0.0, mw=0.0, **columns):
    """A unit that must run. `bid` is for flexibility, both ways."""
    bids = {"flex_bid_up_usd_per_mw": bid, "flex_bid_down_usd_per_mw": bid}
    return unit(name, pmax, cost, must_run=True, initial_hours=9, initial_mw=mw, **bids, **columns)


def reserve(mw, price, name="own", direction="up", **fields):
    return {"name": name, "direction": direction, "mw": [mw], "prices": [price], **fields}


def sold(run, service="own", table="flex_awards"):
    rows = run.table(table).query("service == @service and mw > 1e-6")
    return rows.groupby("participant").mw.mean().to_dict()


def price(run, service="own"):
    return run.total("da_prices", "price", service=service)


def received(run, item="own", **equal):
    ledger = run.table("ledger")
    names = ledger.participant.unique()
    usd = {name: run.total("ledger", "usd", participant=name, item=item, **equal) for name in names}
    return {name: amount for name, amount in usd.items() if abs(amount) > 1e-4}


STEAM_AND_GAS = [
    running("steam", 200, 20, bid=1, mw=100, ramp_mw_per_h=60),
    running("gas", 100, 50, bid=7),
]


@pytest.mark.parametrize(
    ("fields", "awards", "usd"),
    [
        ({"response_min": 30}, {"steam": 30, "gas": 50}, 7),
        ({"response_min": 60}, {"steam": 60, "gas": 20}, 7),
        ({"response_min": 120}, {"steam": 80}, 1),
        ({"ramp_share": 3}, {"steam": 20, "gas": 60}, 7),
    ],
)
def test_a_unit_sells_what_it_can_ramp_in_the_response_time(fields, awards, usd):
    run = simulate(small_case(STEAM_AND_GAS, LOAD), defined(reserve(80, 100, **fields)))
    assert sold(run) == approx(awards)
    assert price(run) == approx(usd)


def test_a_step_that_is_worth_less_than_the_bids_is_left_unbought():
    """Steam's 60 MW fill the first step and 10 MW of the second, which gas is too dear for."""
    steps = {"name": "own", "direction": "up", "mw": [50, 30], "prices": [100, 4]}
    run = simulate(small_case(STEAM_AND_GAS, LOAD), defined(steps))
    assert sold(run) == approx({"steam": 60})
    assert price(run) == approx(4)
    assert run.total("da_shortfalls", "usd", item="own") == approx(20 * 4)


@pytest.mark.parametrize(("duration_h", "mw"), [(None, 40), (4, 10), (0.5, 50)])
def test_storage_backs_its_award_for_the_duration(duration_h, mw):
    """It has 50 MW and holds 40 MWh. Charging more would cost $20 a MWh, to save $7 or less."""
    cell = {"unit": "cell", "power_mw": 50, "energy_mwh": 100, "initial_mwh": 40}
    case = small_case([running("gas", 300, 20, bid=7, mw=100)], LOAD, storage=[cell])
    run = simulate(case, defined(reserve(60, 100, duration_h=duration_h)))
    assert sold(run) == approx({"cell": mw, "gas": 60 - mw})


@pytest.mark.parametrize(
    ("fields", "mw"),
    [
        ({}, 25),
        ({"offline": False}, 0),
        ({"offline_start_min": 15}, 25),
        ({"offline_start_min": 10}, 0),
    ],
)
def test_a_unit_that_is_off_sells_what_it_reaches_after_starting(fields, mw):
    """It starts in 15 minutes at 10 MW, and ramps 15 MW more by the half hour."""
    terms = {"pmin_mw": 10, "ramp_mw_per_h": 60, "start_time_h": 0.25, "no_load_usd_per_h": 2000}
    units = [running("steam", 100, 20, mw=100), unit("peaker", 40, 80, initial_hours=-9, **terms)]
    run = simulate(small_case(units, LOAD), defined(reserve(50, 20, response_min=30, **fields)))
    assert sold(run).get("peaker", 0) == approx(mw)
    assert run.total("da_shortfalls", "mwh", item="own") == approx(50 - mw)
    assert price(run) == approx(20)


@pytest.mark.parametrize(("includes", "slow_mw"), [([], 40), (["quick"], 20)])
def test_an_included_reserve_counts_toward_the_other(includes, slow_mw):
    quick = reserve(20, 100, name="quick", response_min=10)
    product = defined(quick, reserve(40, 100, includes=includes))
    run = simulate(small_case(STEAM_AND_GAS, LOAD), product)
    assert sold(run, "quick") == approx({"steam": 10, "gas": 10})
    assert sold(run) == approx({"steam": slow_mw})
    assert (price(run, "quick"), price(run)) == approx((7, 1))


def test_an_included_ancillary_service_earns_the_reserves_price_too():
    """Steam can hold 10 MW of spin, for which it does not bid. The reserve needs 30 MW more."""
    spin = {"service": "spin", "requirement_mw": 5, "response_min": 10, "ramp_share": 1}
    case = small_case(STEAM_AND_GAS[:1], LOAD, services=[spin])
    run = simulate(case, defined(reserve(40, 100, includes=["spin"])))
    assert sold(run, "spin", "da_reserves") == approx({"steam": 10})
    assert sold(run) == approx({"steam": 30})
    assert (price(run, "spin"), price(run)) == approx((1, 1))


def test_energy_that_counts_earns_the_reserves_price():
    """The requirement is 120 MW, of which energy meets 100. A MWh still earns its $20 in all."""
    forecast = {"load": {0: [80], 50: [100], 100: [120]}}
    case = small_case([running("gas", 200, 20, bid=3, mw=100)], forecast)
    counted = {"percentiles": [75, 100], "prices": [100], "counts_energy": True}
    run = simulate(case, defined({"name": "own", "direction": "up", **counted}))
    assert sold(run) == approx({"gas": 20})
    assert (price(run, "energy"), price(run)) == approx((17, 3))
    assert received(run, "energy") == approx({"gas": 1700, "load": -1700})
    assert received(run, "own_energy") == approx({"gas": 300, "load": -300})
    assert received(run) == approx({"gas": 60, "load": -60})


def call_case(sellers_cost, forecast=None):
    """Load comes in at 150 MW, where the peaker sets a price of $60."""
    units = [
        running("steam", 100, 20, bid=50, mw=90),
        running("peaker", 100, 60, bid=50),
        running("seller", 1, sellers_cost, bid=5),
    ]
    return small_case(units, forecast or {"load": [90]}, {"load": [150]})


@pytest.mark.parametrize(("sellers_cost", "usd"), [(30, 55), (70, -5)])
def test_a_call_pays_its_seller_only_if_it_produces(sellers_cost, usd):
    """1 MWh is sold at $5 with a strike of $50, and closes out at $10."""
    run = simulate(call_case(sellers_cost), defined(reserve(1, 100, strike=50)))
    assert received(run, stage="da") == approx({"seller": 5, "load": -5})
    assert received(run, stage="rt") == approx({"seller": -10, "load": 10})
    assert run.total("ledger", "usd", participant="seller") == approx(usd)


@pytest.mark.parametrize(
    ("strike", "usd", "closeout"), [({"margin": 10}, 30, 0), ({"margin": -3}, 17, 3), (12, 12, 8)]
)
def test_sellers_add_the_expected_closeout_to_their_bids(strike, usd, closeout):
    """The forecast is certain, so they expect $20."""
    run = simulate(call_case(70), defined(reserve(0.5, 100, strike=strike)))
    terms = run.table("option_terms").iloc[0]
    assert (terms.expected_price, terms.strike, terms.expected_closeout) == approx(
        (20, usd, closeout), abs=1e-3
    )
    assert price(run) == approx(5 + closeout, abs=1e-3)
    assert received(run, stage="rt")["seller"] == approx(-0.5 * (60 - usd), abs=1e-3)


def test_the_expected_closeout_is_the_mean_over_scenarios():
    """About half of them pass steam's 100 MW, and have a price of $60. The others have $20."""
    case = call_case(70, {"load": {0: [80], 50: [100], 100: [120]}})
    terms = simulate(case, defined(reserve(0.5, 100, strike=50))).table("option_terms").iloc[0]
    dear_share = (terms.expected_price - 20) / 40
    assert dear_share == approx(0.5, abs=0.15)
    assert terms.expected_closeout == approx(10 * dear_share, abs=1e-3)


@pytest.mark.parametrize("strike", [15, {"margin": 5}])
def test_a_put_closes_out_below_its_strike(strike):
    """$20 is expected. Wind then covers all the load, and the price is $0."""
    gas = running("gas", 200, 20, bid=2, mw=70)
    case = small_case([gas], {"load": [100], "wind": [30]}, {"load": [100], "wind": [130]})
    run = simulate(case, defined(reserve(10, 100, direction="down", strike=strike)))
    assert received(run, stage="da") == approx({"gas": 20, "load": -20}, abs=0.01)
    assert received(run, stage="rt") == approx({"gas": -150, "load": 150}, abs=0.01)


def test_real_time_holds_a_held_reserve_and_releases_the_others():
    """Load leaves gas 5 MW of the 20 that it sold. Held, the rest is short at $100."""
    case = small_case([running("gas", 100, 20, bid=3, mw=70)], {"load": [70]}, {"load": [95]})
    released = simulate(case, defined(reserve(20, 100)))
    assert received(released) == approx({"gas": 60, "load": -60})
    assert released.values("rt_prices", "price", service="energy") == approx([20] * 8, abs=1e-3)
    assert released.table("rt_reserves").empty

    held = simulate(case, defined(reserve(20, 100, held=True)))
    assert sold(held, table="da_reserves") == approx({"gas": 20})
    assert sold(held, table="rt_reserves") == approx({"gas": 5})
    assert price(held) == approx(0)
    assert held.values("rt_prices", "price", service="energy") == approx([120] * 8, abs=1e-3)
    assert received(held) == approx({"gas": -1500, "load": 1500})


@pytest.mark.parametrize(
    ("charged_to", "wind_mw", "usd"),
    [
        ("load", 35, {"load": -60}),
        ("imbalances", 35, {"wind": -15, "load": -9, "operator": -36}),
        ("imbalances_then_load", 35, {"wind": -15, "load": -45}),
        ("imbalances", 13, {"wind": -54, "load": -6}),
        ("imbalances", 45, {"load": -9, "operator": -51}),
    ],
)
def test_who_pays(charged_to, wind_mw, usd):
    """20 MW cost $3 each. Load is 3 MW over, and wind was to give 40 MW. An imbalance pays $3 a
    MWh, or $2 where 30 MWh share the $60."""
    gas = running("gas", 200, 20, bid=3, mw=60)
    case = small_case([gas], {"load": [100], "wind": [40]}, {"load": [103], "wind": [wind_mw]})
    run = simulate(case, defined(reserve(20, 100, charged_to=charged_to)))
    assert received(run) == approx({"gas": 60} | usd)


@pytest.mark.parametrize(("bid", "awards"), [(None, {"gas": 15}), (1, {"wind": 10, "gas": 5})])
def test_wind_sells_its_schedule_downward_at_the_renewable_price(bid, awards):
    case = small_case([running("gas", 200, 20, bid=4, mw=90)], {"load": [100], "wind": [10]})
    run = simulate(case, defined(reserve(15, 50, direction="down", renewable_price=bid)))
    assert sold(run) == approx(awards)
    assert received(run) == approx({name: 4 * mw for name, mw in awards.items()} | {"load": -60})


def two_buses(actuals=None):
    """Steam serves the south's 100 MW over a line of 110 MW."""
    units = [
        running("steam", 200, 20, bid=1, mw=100, bus="north"),
        running("gas", 100, 50, bid=7, bus="south"),
    ]
    plate = small_case([running("any", 1, 1)], {"load": {0: [80], 50: [100], 100: [120]}}, actuals)
    line = {"from_bus": "north", "to_bus": "south", "reactance_pu": 0.1, "limit_mw": 110}
    return make_case(
        units=pd.DataFrame(units),
        resources=pd.DataFrame([{"resource": "load", "kind": "load", "bus": "south"}]),
        lines=pd.DataFrame([{"line": "tie", **line}]),
        forecast=plate.forecast,
        actuals=plate.actuals,
    )


def test_a_deliverable_reserve_needs_room_on_the_line():
    """The line is worth the $6 between the two bids, to energy as to the reserve."""
    run = simulate(two_buses(), defined(reserve(30, 100)))
    assert sold(run) == approx({"steam": 10, "gas": 20})
    prices = run.table("da_bus_prices").set_index(["service", "bus"]).price
    assert prices["own"].to_dict() == approx({"north": 1, "south": 7})
    assert prices["energy"].to_dict() == approx({"north": 20, "south": 26})
    assert received(run) == approx({"steam": 10, "gas": 140, "load": -210})
    assert received(run, "congestion") == approx({"operator": 6 * 110})


def test_one_that_need_not_be_deliverable_is_bought_behind_the_line():
    run = simulate(two_buses(), defined(reserve(30, 100, deliverable=False)))
    assert sold(run) == approx({"steam": 30})
    assert set(run.table("da_bus_prices").service) == {"energy"}
    assert run.total("da_delivery", "undelivered_mw") == approx(20, abs=1e-3)
