"""The worked examples of docs/operator-products.md."""

import pytest
from pytest import approx

from pyflex.settings import Settings
from tests.presets import defined
from tests.properties.simulation import simulate, small_case, unit


def paid(found, participant, item):
    return found.total("ledger", "usd", participant=participant, item=item)


def test_caiso_charges_imbalances_no_more_than_its_price_and_load_the_rest():
    base = unit("base", 200, 10, must_run=True, initial_mw=50, flex_bid_up_usd_per_mw=4)
    wind = {0: [30], 2.5: [30], 50: [50], 100: [50]}
    found = simulate(
        small_case([base], {"load": [100], "wind": wind}, {"load": [100], "wind": [45]}), "caiso_ir"
    )
    assert found.total("flex_awards", "mw", service="iru") == approx(20)
    assert [paid(found, name, "iru") for name in ("base", "wind", "load")] == approx([80, -20, -60])
    assert paid(found, "operator", "iru") == 0


@pytest.mark.parametrize(("start_time_h", "offline_mw"), [(0.25, 5 + 8 / 4), (0.5, 0)])
def test_caiso_takes_half_an_hours_ramp_and_starts_within_a_quarter(start_time_h, offline_mw):
    base = unit("base", 200, 10, must_run=True, ramp_mw_per_h=20)
    turbine = unit("turbine", 50, 90, pmin_mw=5, ramp_mw_per_h=8, start_time_h=start_time_h)
    turbine |= {"startup_usd": 1e5, "initial_hours": -5}
    found = simulate(
        small_case([base, turbine], {"load": {0: [100], 50: [100], 100: [200]}}), "caiso_ir"
    )
    assert found.total("flex_awards", "mw", participant="base") == approx(10)
    assert found.total("flex_awards", "mw", participant="turbine") == approx(offline_mw)


def test_caisos_ruc_covers_the_median_and_new_englands_requirement_follows_ruc():
    settings = Settings(market={"reliability": {"percentile": 90}})
    assert settings.market_of("caiso_ir").reliability.percentile == 50
    assert settings.reserves_of("isone_options")[0].percentiles == (50, 90)


@pytest.mark.parametrize(("seller_cost", "earned"), [(55, 5 + 60 - 10), (70, 5 - 10)])
def test_a_seller_of_new_englands_option_pays_the_close_out_whether_it_runs_or_not(
    seller_cost, earned
):
    """`base` sets $40 in every scenario, so the strike is $50 and nobody expects a close-out."""
    units = [
        unit("base", 110, 40, must_run=True, initial_mw=100, sells_flexibility=False),
        unit("seller", 1, seller_cost, must_run=True, initial_mw=0, flex_bid_up_usd_per_mw=5),
        unit("peak", 50, 60, must_run=True, initial_mw=0, flex_bid_up_usd_per_mw=5.0001),
    ]
    load = {0: [99], 50: [100], 95: [101], 100: [101]}
    found = simulate(small_case(units, {"load": load}, {"load": [120]}), "isone_options")
    price = found.total("da_prices", "price", service="eir")
    assert price == approx(5, abs=1e-3)
    assert found.values("option_terms", "strike") == approx([50], abs=1e-3)
    assert found.total("ledger", "usd", participant="seller") == approx(earned, abs=1e-2)
    assert found.total("da_prices", "price", service="energy") == approx(40 - price)
    assert paid(found, "base", "eir_energy") == approx(100 * price)


def test_ercots_curve_is_scaled_to_the_fleet_and_only_generators_sell():
    units = [
        unit("base", 8430, 10, must_run=True, sells_flexibility=False),
        unit("cycle", 70, 90, pmin_mw=70, start_time_h=2, min_up_h=6, initial_hours=-24),
    ]
    battery = [{"unit": "battery", "power_mw": 100, "energy_mwh": 800}]
    found = simulate(small_case(units, {"load": [5000]}, storage=battery), "ercot_drrs")
    assert found.values("flex_awards", "participant") == ["cycle"]
    assert found.values("da_prices", "price", service="drrs") == approx([75])
    assert (paid(found, "cycle", "drrs"), paid(found, "load", "drrs")) == approx((5250, -5250))


def test_a_unit_that_has_just_started_sells_two_hours_of_ramp_as_a_two_hour_reserve():
    limits = {"pmin_mw": 20, "ramp_mw_per_h": 10, "startup_limit_mw": 20, "min_up_h": 4}
    steam = unit("steam", 100, 10, initial_hours=-9, start_time_h=8, **limits)
    slow = {"name": "slow", "direction": "up", "mw": [30], "prices": [50], "response_min": 120}
    found = simulate(small_case([steam], {"load": [20] * 3}), defined(slow))
    assert found.values("flex_awards", "mw") == approx([20, 20])
