"""Random definitions on random cases. `simulate` audits every run.

PYFLEX_SEEDS=100 tries more of them.
"""

import os

import pytest
from pytest import approx

from pyflex.settings import Solver
from tests.presets import defined
from tests.products.definitions import NodalReserves, random_reserves
from tests.properties.networks import nodal_market, on_grid
from tests.properties.reference import Clearing
from tests.properties.simulation import simulate
from tests.properties.systems import random_case, random_market

SEEDS = range(int(os.environ.get("PYFLEX_SEEDS", "5")))
QUICK = {"commit_window_min": 75, "dispatch_window_min": 30}


def assert_sound(case, product, reference, strategy):
    run = simulate(case, product, solver=Solver(gap=0.0, strategy=strategy))
    balances = run.table("ledger").groupby(["stage", "time"]).usd.sum()
    assert balances.abs().max() < 1e-4

    closeouts = {
        name: run.values("option_terms", "expected_closeout", service=name)
        for name in product.items
    }
    optimum = reference(case, product.market, "none", product.reserves, closeouts).solve()
    assert run.total("da_solves", "objective_usd") == approx(optimum, rel=1e-6, abs=0.05)


def rules(seed):
    pricing = ("commitment", "fixed", "commitment", "fast_start", "relaxed")[seed % 5]
    return {"rt": QUICK, "make_whole": seed % 2 == 0, "pricing": pricing}


@pytest.mark.parametrize("seed", SEEDS)
def test_on_a_copper_plate(seed):
    case = random_case(seed, hours=3, units=4, storage=seed % 2, actuals=True)
    product = defined(*random_reserves(seed, case), market=random_market(seed, **rules(seed)))
    assert_sound(case, product, Clearing, "plain" if seed % 4 == 3 else "fast")


@pytest.mark.parametrize("seed", SEEDS)
def test_by_the_search_for_large_fleets(seed, as_a_large_fleet):
    seed += 1000
    case = random_case(seed, hours=3, units=5, storage=seed % 3 == 0)
    product = defined(*random_reserves(seed, case), market=random_market(seed, **rules(seed)))
    assert_sound(case, product, Clearing, "fast")


@pytest.mark.parametrize("seed", SEEDS)
def test_on_a_network(seed):
    seed += 2000
    case = random_case(seed, hours=2, units=4, storage=seed % 3 == 0, actuals=seed % 2)
    case = on_grid(case, seed, buses=4, islands=1 + (seed % 4 == 3))
    product = defined(*random_reserves(seed, case), market=nodal_market(seed, **rules(seed)))
    assert_sound(case, product, NodalReserves, "fast")
