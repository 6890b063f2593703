"""The fleet against the paper's totals and the typical values of Texas-7k."""

import numpy as np
import pytest
from pytest import approx

from pyflex.case.costs import costs_at
from pyflex.errors import InputError
from pyflex.sources.ercot_like import generate


@pytest.fixture(scope="module")
def case():
    return generate()


@pytest.fixture(scope="module")
def blocks(case):
    """The offers with gas at $3."""
    offers = case.offers.eval("price_usd_per_mwh = price_usd_per_mwh + 3 * heat_rate_mmbtu_per_mwh")
    mw = offers.groupby("unit").up_to_mw.diff().fillna(offers.up_to_mw)
    return offers.assign(mw=mw).sort_values("price_usd_per_mwh")


def test_the_papers_totals(case):
    fleet = case.units.pmax_mw.groupby(case.fast)
    assert fleet.size().to_dict() == {True: 175, False: 295}
    assert fleet.sum().to_dict() == approx({True: 8000, False: 61_000}, abs=1)
    assert case.resources.capacity_mw[["wind", "solar"]].tolist() == [26_000, 2000]
    assert case.synthetic
    assert case.storage.empty


@pytest.mark.parametrize(
    "technology, gw, pmin, ramp, times",
    [
        ("nuclear", 5.0, 17, 0.26, (168, 24)),
        ("coal", 14.4, 29, 0.26, (24, 12)),
        ("combined_cycle", 37.1, 30, 0.71, (4, 4)),
        ("gas_steam", 11.8, 28, 0.54, (8, 8)),
        ("gas_turbine", 6.5, 29, 22, (1, 1)),
        ("engine", 0.7, 32, 25, (1, 1)),
    ],
)
def test_typical_values(case, technology, gw, pmin, ramp, times):
    units = case.units[case.units.technology == technology]
    # Texas-7k has 68 GW of slow units and 7 GW of fast ones, against the paper's 61 and 8.
    assert units.pmax_mw.sum() / 1000 == approx(gw, rel=0.16)
    assert (100 * units.pmin_mw / units.pmax_mw).mean() == approx(pmin, rel=0.05)
    assert (100 * units.ramp_up_mw_per_h / 60 / units.pmax_mw).mean() == approx(ramp, rel=0.05)
    assert set(zip(units.min_up_h, units.min_down_h, strict=True)) == {times}


def test_the_supply_curve_is_flat_in_the_middle_and_steep_at_both_ends(blocks):
    share = blocks.mw.cumsum() / blocks.mw.sum()
    lowest, low, high, highest = np.interp([0.01, 0.1, 0.9, 0.996], share, blocks.price_usd_per_mwh)
    assert lowest < 0 < 10 < low < high < 50 < 250 < highest


def test_offers_below_zero_come_to_little(blocks):
    """ERCOT's energy of 2018 was worth over $10 billion at day-ahead prices."""
    assert -100e6 < 8760 * blocks.mw @ blocks.price_usd_per_mwh.clip(upper=0) < 0


def test_gas_units_alone_follow_the_gas_price(case, blocks):
    burns = ~case.units.technology.isin(["nuclear", "coal"])
    assert (case.units.fuel == "gas").equals(burns)
    assert (blocks.groupby("unit").heat_rate_mmbtu_per_mwh.max()[burns.index] > 0).equals(burns)


def test_the_gas_price_is_like_henry_hubs_of_2018(case):
    """In the odd weeks its mean was $3.20, and its monthly medians $2.60 to $4.20."""
    gas = case.fuel_prices.gas
    assert len(gas) == 51 * 7 and gas.mean() == approx(3.2, rel=0.1)
    summer, winter = gas["2018-04":"2018-09"], gas["2018-11":]
    assert summer.median() == approx(2.85, rel=0.05) and winter.median() > 3.3
    assert winter.std() > 2 * summer.std() > 0


def test_units_differ_and_so_do_their_two_strikes(case):
    costs = costs_at(case, case.forecast.hours[:1])
    assert not case.units.assign(up=costs.strike_up[:, 0]).duplicated(["pmax_mw", "up"]).any()
    assert (costs.strike_up > costs.strike_down).all()


def test_scale_and_batteries(case):
    small = generate(scale=0.1, battery_gw=1, battery_hours=4)
    assert len(small.units) == approx(47, abs=2)
    assert small.units.pmax_mw.sum() == approx(6900, abs=1)
    np.testing.assert_allclose(small.actuals, 0.1 * case.actuals)
    assert len(case.services) == 4
    assert small.services.requirement_mw.tolist() == approx(
        list(0.1 * case.services.requirement_mw)
    )
    assert (small.storage.power_mw.sum(), small.storage.energy_mwh.sum()) == approx((1000, 4000))


@pytest.mark.parametrize(
    "name, value", [("buyers", 2), ("buyers", 3.5), ("scale", 0), ("error_scale", float("nan"))]
)
def test_an_impossible_option_is_named(name, value):
    with pytest.raises(InputError, match=f"system.{name} must be"):
        generate(**{name: value})
