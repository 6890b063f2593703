"""Appendix A on awards small enough to work by hand. The search and the MILP must both agree."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from pyflex.case.build import make_case
from pyflex.forecast.outlook import make_outlook
from pyflex.markets.state import State
from pyflex.settings import OutOfSample
from pyflex.surrogate.out_of_sample import evaluate_day

HOURS = pd.date_range("2018-01-01", periods=3, freq="h")
UNITS = pd.DataFrame(
    {
        "unit": ["steam", "turbine"],
        "pmax_mw": [300.0, 50.0],
        "cost_usd_per_mwh": [20.0, 50.0],
        "strike_up_usd_per_mwh": [30.0, 50.0],
        "strike_down_usd_per_mwh": [20.0, 50.0],
        "no_load_usd_per_h": [0.0, 100.0],
        "start_time_h": [8.0, 0.25],
    }
)
STARTUPS = pd.DataFrame({"unit": ["steam", "turbine"], "after_hours_off": 1, "startup_usd": 1000})
BATTERY = {
    "unit": ["battery"],
    "power_mw": 10.0,
    "energy_mwh": 20.0,
    "round_trip_efficiency": 0.8,
    "strike_up_usd_per_mwh": 40.0,
    "strike_down_usd_per_mwh": 25.0,
}


def rows(values, column):
    """A table from {participant: one value, or one for each hour}."""
    return pd.DataFrame(
        [
            (time, name, value)
            for name, hourly in values.items()
            for time, value in zip(HOURS, np.broadcast_to(hourly, 3), strict=True)
        ],
        columns=["time", "participant", column],
    )


def evaluate(errors, up=(), down=(), turbine_on=0, was_on=0, stored=0, seed=0, **rules):
    """Steam serves a load of 100 MW day-ahead, and each scenario adds its `errors` to that."""
    loads = [
        (time, scenario, 100.0 + mw)
        for scenario, hourly in enumerate(errors)
        for time, mw in zip(HOURS, hourly, strict=True)
    ]
    case = make_case(
        units=UNITS,
        startups=STARTUPS,
        storage=pd.DataFrame(BATTERY),
        resources=pd.DataFrame({"resource": ["load"], "kind": "load"}),
        forecast=pd.DataFrame(loads, columns=["time", "scenario", "load"]),
    )
    on = rows({"steam": 1, "turbine": turbine_on}, "on").on > 0
    awards = [
        rows(dict(mw), "mw").assign(direction=way) for way, mw in (("up", up), ("down", down))
    ]
    tables = {
        "da_schedule": rows({"steam": 100.0, "turbine": 0.0}, "mw").assign(on=on),
        "flex_awards": pd.concat(awards).assign(side="sell"),
        "da_storage": rows({"battery": stored}, "stored_mwh"),
    }
    before = replace(State.unknown(case), on=np.array([1.0, was_on]))
    outlook = make_outlook(case, HOURS, len(errors), seed)
    return evaluate_day(case, OutOfSample(**rules), tables, outlook, before, seed)


def total(errors, **given):
    tables = evaluate([errors], **given)
    usd = tables["oos_costs"].total_usd.item()
    assert tables["oos_check"].bound_usd.item() == approx(usd, rel=2e-3, abs=0.02)
    return usd


def test_awards_are_deployed_at_their_strikes_and_the_rest_is_priced():
    tables = evaluate([[5, 14, -25]], up={"steam": 10}, down={"steam": 20}, surplus_price=7)
    (row,) = tables["oos_costs"].itertuples()
    assert row.cost_usd == approx(15 * 30 - 20 * 20)
    assert (row.shortfall_mwh, row.surplus_mwh) == approx((4, 5))
    assert row.total_usd == approx(50 + 4 * 4500 + 5 * 7)
    assert row.total_alt_usd == approx(50 + 4 * 225 + 5 * 7)


def test_with_no_awards_every_error_is_shortfall_or_surplus():
    assert total([3, -8, 0]) == approx(3 * 4500)


def test_one_start_covers_two_needs_when_idling_between_is_cheaper():
    assert total([10, 0, 10], up={"turbine": 10}) == approx(1000 + 3 * 100 + 20 * 50)


@pytest.mark.parametrize("main, other", [(4500, 225), (225, 4500)])
def test_a_start_that_pays_at_one_shortfall_price_is_not_made_at_the_other(main, other):
    prices = {"shortfall_price": main, "alt_shortfall_price": other}
    costs = evaluate([[2, 0, 0]], up={"turbine": 10}, **prices)["oos_costs"]
    expected = {4500: 1000 + 100 + 2 * 50, 225: 2 * 225}
    assert costs.total_usd.item() == approx(expected[main])
    assert costs.total_alt_usd.item() == approx(expected[other])


def test_a_day_ahead_start_brought_forward_is_not_paid_again():
    usd = total([0, 10, 0], up={"turbine": [0, 10, 0]}, turbine_on=[0, 0, 1])
    assert usd == approx(100 + 10 * 50)


def test_a_unit_that_ran_until_midnight_needs_no_start():
    assert total([10, 0, 0], up={"turbine": 10}, was_on=1) == approx(100 + 10 * 50)


def test_a_battery_gives_no_more_than_it_holds():
    assert total([10, 10, 0], up={"battery": 10}, stored=12) == approx(12 * 40 + 8 * 4500)


def test_a_battery_gives_back_what_it_took_less_its_losses():
    usd = total([-10, 10, 0], up={"battery": 10}, down={"battery": 10})
    assert usd == approx(-10 * 25 + 8 * 40 + 2 * 4500)


def test_a_battery_takes_no_more_than_it_has_room_for():
    assert total([-10, -10, 0], down={"battery": 10}, stored=8) == approx(-12 / 0.8 * 25)


def test_a_unit_starts_so_that_a_battery_can_keep_its_energy_for_later():
    usd = total([10, 0, 10], up={"battery": 10, "turbine": [10, 0, 0]}, stored=10)
    assert usd == approx(1000 + 100 + 10 * 50 + 10 * 40)


def test_the_checked_sample_depends_on_the_seed_and_not_on_the_awards():
    def sample(**given):
        return evaluate([[n, 0, 0] for n in range(40)], **given)["oos_check"].scenario.tolist()

    assert sample() == sample(up={"steam": 10}) != sample(seed=1)
    assert sample(check_scenarios=0) == []
