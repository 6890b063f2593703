"""Random zones, islands and interfaces against plain models in bus angles. Runs are audited."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from pyflex.settings import Solver
from tests.properties.networks import nodal_market, on_grid
from tests.properties.reference_network import NodalClearing, NodalRealTime
from tests.properties.simulation import assert_same, simulate
from tests.properties.systems import committed_case, random_case

PRODUCTS = ("fo", "ir", "none")


def in_zones(case, seed, **options):
    """Every third case has no line at all."""
    return on_grid(case, seed, buses=5, islands=(2, 3, 5)[seed // 3 % 3], **options)


def assert_encloses_the_optimum(seed, solver):
    case = in_zones(random_case(seed, hours=2, units=4, storage=seed % 4 > 1), seed)
    product, market = PRODUCTS[seed % 3], nodal_market(seed)
    optimum = NodalClearing(case, market, product).solve()
    found = simulate(case, product, market, solver).table("da_solves").iloc[0]
    rounding = 0.05 + 1e-6 * abs(optimum)
    assert found.gap_met
    assert found.bound_usd - rounding <= optimum <= found.objective_usd + rounding


@pytest.mark.parametrize("seed", (0, 4, 7))
def test_the_clearing_is_the_optimum_of_every_row_written_out(seed):
    assert_encloses_the_optimum(seed, Solver(strategy=("plain", "fast")[seed % 2], gap=0.0))


@pytest.mark.parametrize("seed", [6])
def test_the_route_for_large_fleets_has_a_true_bound(seed, as_a_large_fleet):
    assert_encloses_the_optimum(seed, Solver(gap=0.02))


@pytest.mark.parametrize("seed", (1, 8))
def test_real_time_finds_the_optimum_of_every_row_written_out(seed):
    case = in_zones(random_case(seed, hours=2, units=4, actuals=True), seed)
    market = nodal_market(seed, rt={"dispatch_window_min": 120}, sequence="paper")
    run = simulate(case, PRODUCTS[seed % 3], market)
    model = NodalRealTime(case, market, run.days[0])
    cost = model.cost_of(run)
    assert cost == approx(model.least_cost(), abs=0.05, rel=1e-6)


@pytest.mark.parametrize("seed", (2, 7))
def test_a_bus_price_lies_between_what_a_little_less_and_a_little_more_load_cost(seed):
    case = in_zones(replace(committed_case(seed), actuals=None), seed)
    product, market = PRODUCTS[seed % 3], nodal_market(seed, forgiven_mw=0)
    run = simulate(case, product, market)
    cost, step = run.total("da_solves", "objective_usd"), 0.01
    bus = np.random.default_rng(seed).choice(case.network.buses.index)
    price = run.values("da_bus_prices", "price", service="energy", bus=bus)[0]
    less, more = (
        NodalClearing(case, market, product, gifts={("energy", 0, bus): mw}).solve()
        for mw in (step, -step)
    )
    saved, added = np.minimum([cost - less, more - cost], step * market.lost_load_price) / step
    assert saved - 0.1 <= price <= added + 0.1


@pytest.mark.parametrize("seed", [3])
def test_the_order_and_sense_of_links_and_interfaces_change_nothing(seed):
    whole = random_case(seed, 1, units=4, storage=seed % 2, actuals=True)
    cases = (in_zones(whole, seed, shuffled=flag) for flag in (False, True))
    assert_same(*(simulate(case, PRODUCTS[seed % 3], nodal_market(seed)) for case in cases))
