"""Priced bids, virtual bids and traders. Every value is published, or worked by hand."""

import pandas as pd
import pytest
from pytest import approx

import pyflex
from pyflex.settings import Market
from tests.presets import defined
from tests.properties.simulation import simulate, small_case, unit

FLEET = [
    unit("base", 100, 10, must_run=True, initial_mw=90),
    unit("peak", 100, 30, must_run=True, initial_mw=0),
]


def bid(bidder, side, mw, price, virtual=False):
    return {
        "bidder": bidder,
        "side": side,
        "mw": mw,
        "price_usd_per_mwh": price,
        "virtual": virtual,
    }


def one_hour(forecast, actual, **tables):
    return small_case(FLEET, {"load": [forecast]}, {"load": [actual]}, **tables)


def test_an_import_sets_the_price_and_costs_its_price():
    found = simulate(one_hour(110, 115, bids=[bid("tie", "supply", 20, 25)]))
    assert found.values("da_schedule", "mw", participant="tie") == approx([10])
    assert found.values("da_prices", "price", service="energy") == approx([25])
    assert found.cost("da") == approx(100 * 10 + 10 * 25)
    assert found.cost("rt") == approx(5 * 25)
    assert found.total("ledger", "usd", participant="tie") == approx(15 * 25)


def test_a_tie_exports_day_ahead_and_imports_in_real_time():
    tie = [bid("tie", "demand", 15, 18), bid("tie", "supply", 20, 25)]
    found = simulate(one_hour(90, 105, bids=tie))
    assert found.values("da_schedule", "mw", participant="tie") == approx([-10])
    assert found.values("rt_dispatch", "mw", participant="tie") == approx([5] * 4)
    # Demand costs the value of what is not served: 5 MW day-ahead, and then the other 10.
    assert found.cost("da") == approx(100 * 10 + 5 * 18)
    assert found.cost("rt") == approx(10 * 18 + 5 * 25)
    assert found.total("ledger", "usd", participant="tie") == approx(-10 * 18 + 15 * 25)


def test_virtual_demand_is_reversed_at_the_real_time_price_and_changes_no_cost():
    case = one_hour(80, 105, bids=[bid("v", "demand", 10, 25, virtual=True)])
    found = simulate(case)
    assert found.values("da_schedule", "mw", participant="base") == approx([90])
    assert found.values("rt_dispatch", "mw", participant="v") == [0] * 4
    assert found.total("ledger", "usd", participant="v") == approx(10 * (30 - 10))
    assert found.cost("da") + found.cost("rt") == approx(100 * 10 + 5 * 30)


@pytest.mark.parametrize(
    ("product", "market"),
    [("none", Market(sequence="paper")), ("none", Market(virtuals=False)), ("perfect", Market())],
)
def test_virtual_bids_stay_out(product, market):
    case = one_hour(80, 80, bids=[bid("v", "demand", 10, 25, virtual=True)])
    assert simulate(case, product, market).values("da_schedule", "mw", participant="v") == [0]


def test_virtual_supply_earns_only_the_lmp_where_physical_energy_meets_a_requirement():
    # An option costs its seller's bid of 4. So physical energy earns 10, as 6 and 4.
    fleet = [each | {"flex_bid_up_usd_per_mw": 4} for each in FLEET]
    bids = [bid("low", "supply", 5, 5, virtual=True), bid("high", "supply", 5, 8, virtual=True)]
    case = small_case(fleet, {"load": [80]}, bids=bids)
    cover = {"name": "cover", "direction": "up", "mw": 10, "prices": 100, "counts_energy": True}
    found = simulate(case, defined(cover))
    assert found.values("da_prices", "price", service="energy") == approx([6])
    assert found.total("flex_awards", "mw") == approx(15)
    assert found.total("ledger", "usd", participant="low") == approx(5 * 6)
    assert found.total("ledger", "usd", participant="high") == 0
    assert found.total("ledger", "usd", participant="load") == approx(-80 * 10 - 10 * 4)


def test_a_trader_bids_its_margin_away_from_the_price_that_it_expects():
    trader = [{"trader": "t", "max_mw": 8, "margin_usd_per_mwh": 2}]
    found = simulate(one_hour(80, 120, traders=trader))
    bids = found.table("da_bids")
    assert bids.groupby(bids.price.round(3)).mw.sum().to_dict() == approx({8: -8, 12: 8}, abs=1e-3)
    assert not bids.accepted_mw.any()


def test_a_trader_buys_where_real_time_is_expected_to_be_dearer():
    # Load is above 100 MW in about 45% of the scenarios, so real time is expected near $19.
    trader = [{"trader": "t", "max_mw": 2, "margin_usd_per_mwh": 1}]
    load = {0: [50], 50: [95], 100: [145]}
    found = simulate(small_case(FLEET, {"load": load}, {"load": [120]}, traders=trader))
    assert found.values("da_schedule", "mw", participant="t") == approx([-2])
    assert found.total("ledger", "usd", participant="t") == approx(2 * (30 - 10))


@pytest.mark.parametrize(("fleet", "price"), [(1, 29), (2, 26)])
def test_the_authors_virtual_bid_clears_as_published(shared, fleet, price):
    """Spyrou et al., doi:10.1109/TEMPR.2025.3529689, under IR with wind scheduled at 152.8 MW."""
    tables = pyflex.load_case("folder", shared / "cases" / "five-unit" / f"fleet{fleet}").tables
    wind = {"percentile": [0, 50, 100], "RE": [131, 152.8, 172]}
    forecast = pd.DataFrame(wind).assign(time=pd.Timestamp("2018-01-01"), demand=200)
    given = {name: tables[name] for name in ("units", "resources")}
    bids = pd.DataFrame([bid("v", "demand", 10, price, virtual=True)])
    case = pyflex.make_case(**given, quantiles=forecast, bids=bids)
    curves = {"up_percentiles": [50, 100], "down_percentiles": [50, 0]}
    market = Market(ir=curves | {"up_prices": [2000], "down_prices": [2000]})
    found = simulate(case, "ir", market)
    assert found.total("flex_awards", "mw", direction="up") == approx(21.8)
    assert found.values("da_schedule", "mw", participant="ST1") == approx([50])
    assert found.values("da_schedule", "mw", participant="v") == approx([-2.8])
    assert found.values("da_prices", "price", service="energy") == approx([price])
