"""Both searches against the true optimum of an independent model. Every run is also audited."""

from functools import cache

import pytest

from pyflex.settings import Solver
from tests.properties.reference import true_optimum
from tests.properties.simulation import simulate
from tests.properties.systems import random_case, random_market

SEEDS = range(6)


@cache
def problem_and_optimum(seed):
    case = random_case(seed, hours=4 - seed % 2, units=4, storage=seed % 2)
    product, market = ("fo", "ir", "fo", "none", "ir")[seed % 5], random_market(seed)
    return (case, product, market), true_optimum(case, market, product)


def solve(problem, **solver):
    return simulate(*problem, Solver(**solver)).table("da_solves").iloc[0]


def assert_encloses_the_optimum(seed, strategy, gap):
    problem, optimum = problem_and_optimum(seed)
    found, rounding = solve(problem, strategy=strategy, gap=gap), 0.05 + 1e-6 * abs(optimum)
    assert found.gap_met
    assert found.bound_usd - rounding <= optimum <= found.objective_usd + rounding
    assert found.objective_usd - optimum <= gap * abs(found.cost_usd) + rounding


@pytest.mark.parametrize("seed", SEEDS)
def test_plain_finds_the_true_optimum(seed):
    assert_encloses_the_optimum(seed, "plain", 0.0)


@pytest.mark.parametrize("seed", SEEDS)
def test_fast_is_within_its_gap_and_its_bound_is_true(seed):
    assert_encloses_the_optimum(seed, "fast", (0.0, 0.005, 0.05, 0.5)[seed % 4])


@pytest.mark.parametrize("seed", SEEDS)
def test_so_it_is_by_its_route_for_large_fleets(seed, as_a_large_fleet):
    assert_encloses_the_optimum(seed, "fast", (0.5, 0.05, 0.005, 0.0)[seed % 4])


@pytest.mark.parametrize("seed", range(5))
def test_and_by_its_route_for_huge_fleets(seed, as_a_huge_fleet):
    assert_encloses_the_optimum(seed, "fast", (0.5, 0.05)[seed % 2])


@pytest.mark.parametrize(("seed", "product"), [(30, "fo"), (32, "ir")])
def test_both_searches_agree_within_their_gaps_on_thirty_units(seed, product, as_a_large_fleet):
    problem = (random_case(seed, hours=3, units=30, storage=True), product, random_market(seed))
    fast, plain = (solve(problem, strategy=strategy, gap=0.02) for strategy in ("fast", "plain"))
    assert fast.gap_met and plain.gap_met
    assert fast.bound_usd <= plain.objective_usd + 0.05
    assert plain.bound_usd <= fast.objective_usd + 0.05


def test_the_gap_is_met_where_the_day_ahead_cost_is_negative():
    found = solve((random_case(1016, hours=4, units=4), "fo", random_market(1016)), gap=0.5)
    assert found.cost_usd < 0 and found.gap_met
