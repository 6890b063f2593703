"""The fleet against the paper's totals and the typical values of Texas-7k."""

import numpy as np
import pytest
from pytest import approx

from pyflex.errors import InputError
from pyflex.sources.ercot_like import generate


@pytest.fixture(scope="module")
def case():
    return generate()


@pytest.fixture(scope="module")
def blocks(case):
    offers = case.offers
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
    "technology, gw, pmin, ramp, times, price",
    [
        ("nuclear", 5.0, 17, 0.26, (168, 24), 12),
        ("coal", 14.4, 29, 0.26, (24, 12), 21.5),
        ("combined_cycle", 37.1, 30, 0.71, (4, 4), 28),
        ("gas_steam", 11.8, 28, 0.54, (8, 8), 43),
        ("gas_turbine", 6.5, 29, 22, (1, 1), 38),
        ("engine", 0.7, 32, 25, (1, 1), 35),
    ],
)
def test_typical_values(case, blocks, technology, gw, pmin, ramp, times, price):
    units = case.units[case.units.technology == technology]
    # Texas-7k has 68 GW of slow units and 7 GW of fast ones, against the paper's 61 and 8.
    assert units.pmax_mw.sum() / 1000 == approx(gw, rel=0.13)
    assert (100 * units.pmin_mw / units.pmax_mw).mean() == approx(pmin, rel=0.05)
    assert (100 * units.ramp_up_mw_per_h / 60 / units.pmax_mw).mean() == approx(ramp, rel=0.05)
    assert set(zip(units.min_up_h, units.min_down_h, strict=True)) == {times}
    assert blocks[blocks.unit.isin(units.index)].price_usd_per_mwh.median() == approx(
        price, rel=0.1
    )


def test_the_supply_curve_is_flat_in_the_middle_and_steep_at_both_ends(blocks):
    share = blocks.mw.cumsum() / blocks.mw.sum()
    lowest, low, high, highest = np.interp([0.02, 0.1, 0.9, 0.995], share, blocks.price_usd_per_mwh)
    assert lowest < 0 < 10 < low < high < 50 < 500 < highest


def test_units_differ_and_so_do_their_two_strikes(case):
    units = case.units
    assert not units.duplicated(["pmax_mw", "strike_up_usd_per_mwh"]).any()
    assert (units.strike_up_usd_per_mwh > units.strike_down_usd_per_mwh).all()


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
