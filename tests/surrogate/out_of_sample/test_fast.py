"""The fast search against the exact MILP: never below it, and within 1% of it on average."""

import numpy as np
import pandas as pd
import pytest

from pyflex.engine import load_engine
from pyflex.forecast.outlook import make_outlook
from pyflex.markets.day_ahead import clear_day
from pyflex.markets.state import State
from pyflex.settings import Market, Solver
from pyflex.sources.ercot_like import generate
from pyflex.surrogate.out_of_sample.awards import Awards, Batteries, Sellers, Starters, read_awards
from pyflex.surrogate.out_of_sample.exact import solve_exact
from pyflex.surrogate.out_of_sample.fast import solve_fast
from tests.presets import preset

PRICES = (4500.0, 225.0)


def against_exact(awards, needs, surplus_price=0.0):
    """The search's totals and the MILP's proven bounds, by [price, scenario]."""
    fast = solve_fast(awards, needs, PRICES, surplus_price).total_usd
    bounds = [
        [solve_exact(awards, need, price, surplus_price, 1.0).bound_usd for need in needs]
        for price in PRICES
    ]
    return fast, np.array(bounds)


def assert_close(fast, bounds):
    assert (fast >= bounds - 0.01).all()
    assert ((fast - bounds).mean(axis=1) <= 0.01 * np.abs(bounds).mean(axis=1)).all()


def random_awards(rng, starters, batteries, hours=12):
    drift = 1 + 0.2 * np.sin(np.arange(hours))

    def sellers(count):
        up, down = rng.uniform(5, 30, (2, count, hours)) * (rng.random((2, count, hours)) < 0.7)
        strike = rng.uniform(-20, 60, (count, 1)) * drift
        return up, down, strike + rng.lognormal(2, 1.5, (count, 1)), strike

    on = (rng.random((starters, hours // 3)) < 0.15).repeat(3, axis=1)
    costs = rng.uniform([30, 0, 0], [90, 200, 1500], (starters, 3)).T[..., None] * drift
    stored, room = rng.uniform(0, 40, (2, batteries, hours))
    planned = rng.choice([-10.0, 0.0, 10.0], (batteries, hours))
    return Awards(
        Sellers(*sellers(4)),
        Starters(sellers(starters)[0] * ~on, on, rng.random(starters) < 0.2, *costs),
        Batteries(*sellers(batteries), planned, stored, room, rng.uniform(0.7, 1, batteries)),
        np.zeros(hours),
    )


def random_needs(rng, awards, count):
    size = (awards.sellers.up.sum() + awards.starters.up.sum()) / len(awards.scheduled)
    walk = rng.standard_normal((count, len(awards.scheduled))).cumsum(axis=1)
    return size * (0.4 * rng.standard_normal((count, 1)) + 0.15 * walk)


@pytest.mark.parametrize("starters, batteries", [(0, 0), (1, 0), (6, 0), (30, 0), (0, 1), (6, 3)])
def test_random_awards(starters, batteries):
    rng = np.random.default_rng([starters, batteries])
    days = []
    for surplus_price in (0.0, 0.0, 10.0, 250.0):
        awards = random_awards(rng, starters, batteries)
        days.append(against_exact(awards, random_needs(rng, awards, 2), surplus_price))
    assert_close(*np.concatenate(days, axis=2))


def test_a_scenario_costs_the_same_whichever_came_before_it():
    rng = np.random.default_rng(0)
    awards = random_awards(rng, 10, 2)
    needs = random_needs(rng, awards, 50)
    forward, backward = (solve_fast(awards, each, PRICES, 0.0) for each in (needs, needs[::-1]))
    assert np.array_equal(forward.total_usd, backward.total_usd[:, ::-1])


@pytest.mark.parametrize("product, battery_gw", [("ir", 0), ("fo", 0.3)])
def test_a_cleared_day_of_the_built_in_system(product, battery_gw):
    case = generate(scale=0.05, battery_gw=battery_gw)
    hours = pd.date_range("2018-01-20", periods=24, freq="h")
    outlook, state = make_outlook(case, hours, 200, 0), State.unknown(case)
    market = Market(storage={"consecutive_hours": 2})
    day = clear_day(
        case, preset(product, market), Solver(gap=0.05), load_engine("highs"), outlook, state
    )
    awards = read_awards(case, day.tables, hours, state.to_frame())
    assert len(awards.starters.up) > 0
    assert (len(awards.batteries.up) > 0) == (battery_gw > 0)
    assert_close(*against_exact(awards, outlook.net_load_scenarios()[:8] - awards.scheduled))
