"""Reliability unit commitment. Every value is worked by hand."""

import pytest
from pytest import approx

from pyflex.settings import Market
from tests.properties.simulation import simulate, small_case, unit

BASE = unit("base", 100, 10, must_run=True, initial_mw=90)
STEAM = unit("steam", 60, 30, pmin_mw=20, no_load_usd_per_h=100, startup_usd=500)
STEAM |= {"start_time_h": 6, "initial_hours": -24}


def uncertain(hours, actual=90, steam=STEAM, **tables):
    """Load is 90 MW at the median, and about 126 at the 95th percentile."""
    load = {0: [70] * hours, 50: [90] * hours, 100: [130] * hours}
    return small_case([BASE, steam], {"load": load}, {"load": [actual] * hours}, **tables)


def test_it_commits_a_slow_unit_that_the_median_does_not_need():
    found = simulate(uncertain(2))
    assert found.values("da_schedule", "on", participant="steam") == [False, False]
    assert found.values("ruc_schedule", "participant") == ["steam", "steam"]
    assert found.total("ruc_costs", "startup_usd") == 500
    assert found.total("ruc_costs", "minimum_load_usd") == 2 * (100 + 20 * 30)
    assert found.values("rt_dispatch", "mw", participant="steam") == approx([20] * 8)
    assert found.cost("rt") == approx(500 + 2 * (100 + 20 * (30 - 10)))


def test_that_unit_sells_in_real_time_and_load_makes_it_whole():
    found = simulate(uncertain(2))
    assert found.total("ledger", "usd", participant="steam", stage="da") == 0
    assert found.total("ledger", "usd", participant="steam", item="energy") == approx(2 * 20 * 10)
    assert found.total("ledger", "usd", participant="steam", item="make_whole") == approx(1500)
    assert found.total("ledger", "usd", participant="load", item="make_whole") == approx(-1500)


def test_it_serves_the_load_that_the_papers_sequence_sheds():
    assert simulate(uncertain(2, actual=125)).total("rt_shortfalls", "mwh") == 0
    paper = simulate(uncertain(2, actual=125), market=Market(sequence="paper"))
    assert paper.total("rt_shortfalls", "mwh", item="lost_load") == approx(2 * 25)
    assert paper.table("ruc_schedule").empty


@pytest.mark.parametrize(
    ("market", "start_time_h"), [(Market(reliability={"percentile": 50}), 6), (Market(), 2)]
)
def test_it_adds_nothing_at_the_median_or_where_real_time_can_start_the_unit(market, start_time_h):
    case = uncertain(2, steam=STEAM | {"start_time_h": start_time_h})
    assert simulate(case, market=market).table("ruc_schedule").empty


def test_it_buys_the_cheapest_capacity_and_not_the_cheapest_energy():
    # For 26 MW, `idle` would cost 300 + 26 x 200 in all, and `steam` only 1,200 + 6 x 30.
    idle = unit("idle", 60, 200, startup_usd=300, start_time_h=6, initial_hours=-24)
    load = {0: [70], 50: [90], 100: [130]}
    case = small_case([BASE, STEAM, idle], {"load": load}, {"load": [90]})
    assert simulate(case).values("ruc_schedule", "participant") == ["idle"]


def test_it_covers_the_ancillary_services_too():
    # The median leaves 10 MW of reserve on `base`. At 98 MW of load, only `steam` can hold it.
    spin = {"service": ["spin"], "direction": "up", "requirement_mw": 10}
    load = {0: [80], 50: [90], 100: [99]}
    case = small_case([BASE, STEAM], {"load": load}, {"load": [90]}, services=spin)
    assert simulate(case).values("ruc_schedule", "participant") == ["steam"]


def test_it_sees_through_virtual_supply():
    virtual = [{"bidder": "v", "side": "supply", "mw": 30, "price_usd_per_mwh": 5, "virtual": True}]
    case = small_case([BASE, STEAM], {"load": [120]}, {"load": [120]}, bids=virtual)
    found = simulate(case)
    assert found.values("da_schedule", "on", participant="steam") == [False]
    assert found.values("ruc_schedule", "participant") == ["steam"]
    assert found.total("rt_shortfalls", "mwh") == 0


def test_it_commits_behind_a_full_link():
    load = {0: [70], 50: [90], 100: [130]}
    tables = {
        "buses": {"bus": ["north", "south"]},
        "links": [{"line": "tie", "from_bus": "north", "to_bus": "south", "max_mw": 100}],
        "shares": [{"resource": "load", "bus": "south", "share": 1}],
    }
    units = [BASE | {"pmax_mw": 500, "bus": "north"}, STEAM | {"bus": "south"}]
    case = small_case(units, {"load": load}, {"load": [90]}, **tables)
    assert simulate(case).values("ruc_schedule", "participant") == ["steam"]
    assert simulate(case, market=Market(network="none")).table("ruc_schedule").empty


def test_the_next_market_starts_from_its_commitments():
    load = {0: [70] * 4, 50: [90] * 4, 100: [130, 130, 91, 91]}
    case = small_case([BASE, STEAM | {"min_up_h": 3}], {"load": load}, {"load": [90] * 4})
    found = simulate(case, day_hours=2)
    assert found.values("da_schedule", "mw", participant="steam") == approx([0, 0, 20, 0])
    assert found.total("da_costs", "startup_usd") == 0


@pytest.mark.parametrize("sequence", ["operator", "paper"])
def test_perfect_foresight_has_capacity_for_each_quarter_hour(sequence):
    case = small_case([BASE, STEAM], {"load": [90]}, {"load": [80, 80, 90, 110]})
    found = simulate(case, "perfect", Market(sequence=sequence))
    assert found.values("ruc_schedule", "participant") == ["steam"]
    assert found.total("rt_shortfalls", "mwh") == 0


def test_perfect_foresight_knows_the_days_trips():
    trip = [{"unit": "base", "start": "2018-06-04 01:00", "end": "2018-06-05", "forced": True}]
    case = small_case([BASE, STEAM], {"load": [50, 50]}, {"load": [50, 50]}, outages=trip)
    assert simulate(case).total("rt_shortfalls", "mwh", item="lost_load") == approx(50)
    found = simulate(case, "perfect")
    assert found.values("da_schedule", "mw", participant="steam") == approx([0, 50])
    assert found.total("rt_shortfalls", "mwh") == 0
