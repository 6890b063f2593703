"""Both searches against the true optimum of an independent model. Every run is also audited."""

import pytest

from pyflex.settings import Solver
from tests.properties.reference import true_optimum
from tests.properties.simulation import simulate
from tests.properties.systems import random_case, random_market

PRODUCTS = ("fo", "ir", "fo", "none", "ir")


def solve(case, product, market, **solver):
    return simulate(case, product, market, Solver(**solver)).table("da_solves").iloc[0]


@pytest.mark.parametrize("seed", range(10))
def test_bounds_and_objectives_enclose_the_true_optimum(seed):
    case = random_case(seed, hours=4, storage=seed % 2)
    market, product = random_market(seed), PRODUCTS[seed % 5]
    optimum = true_optimum(case, market, product)
    rounding = 0.05 + 1e-6 * abs(optimum)

    fast = solve(case, product, market, strategy="fast", gap=(0.005, 0.05, 0.5)[seed % 3])
    plain = solve(case, product, market, strategy="plain", gap=0.0)

    assert plain.objective_usd == pytest.approx(optimum, abs=rounding)
    assert fast.bound_usd <= optimum + rounding
    assert fast.objective_usd >= optimum - rounding
    assert fast.gap_met
    assert fast.objective_usd - plain.objective_usd <= fast.gap * fast.cost_usd + rounding


@pytest.mark.parametrize(("seed", "product"), [(20, "fo"), (21, "ir")])
def test_the_fast_search_reaches_the_true_optimum_at_gap_zero(seed, product):
    case, market = random_case(seed, hours=4, storage=True), random_market(seed)
    fast = solve(case, product, market, strategy="fast", gap=0.0)
    assert fast.objective_usd == pytest.approx(true_optimum(case, market, product), rel=1e-6)


@pytest.mark.parametrize(("seed", "product"), [(30, "fo"), (31, "ir")])
def test_both_searches_agree_on_a_fleet_large_enough_to_be_grouped(seed, product):
    case, market = random_case(seed, hours=4, units=80, storage=True), random_market(seed)
    fast, plain = (solve(case, product, market, strategy=s, gap=0.02) for s in ("fast", "plain"))
    assert fast.gap_met and plain.gap_met
    assert fast.bound_usd <= plain.objective_usd + 0.05
    assert plain.bound_usd <= fast.objective_usd + 0.05
