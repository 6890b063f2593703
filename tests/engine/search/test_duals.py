"""The search, and the prices that it reports, do not depend on which optimal duals it gets."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from pyflex import load_case
from pyflex.engine import load_engine, search
from pyflex.engine.doctor.known import small, solve
from pyflex.engine.price_taker import duals, margins
from pyflex.engine.search import thresholds
from pyflex.engine.search.bounds import lagrangian
from pyflex.engine.search.large import restricted_problem
from pyflex.engine.search.large.estimate import estimated
from pyflex.engine.search.lp.runner import Runner
from pyflex.settings import Solver
from tests.engine.mixed import mixed_problem
from tests.engine.problems import day_ahead_problem
from tests.engine.search.other_duals import ENGINES
from tests.properties.simulation import ENGINE

each_engine = pytest.mark.parametrize("name", [*ENGINES, "chosen"])


def engine(name):
    return load_engine(ENGINE) if name == "chosen" else ENGINES[name]()


def priced(problem, name):
    return Runner(engine(name), problem, None).relaxed(problem).solution


@each_engine
def test_an_untraded_option_is_priced_at_what_a_buyer_would_pay(name):
    # Energy costs 20. Upward, a buyer pays 2 x tier + probability x 100 - 20 to hedge itself, which
    # is -8 and 64. Downward it pays 2 x (3 - tier): 4 and 2. So it takes -8 and 2, and would buy
    # up at -8 + 20 - 2 and 2 + 20 - 4, or down at -8 - 4 and 2 - 2. Sellers ask for much more.
    problem = small(
        [100],
        [(200, 20)],
        {"tier": 2, "buyer": 1},
        options={"volume_penalty": 2.0, "self_up_price": 100.0},
        units={"bid_up": 300, "bid_down": 300},
        tiers={"up_probability": [0.1, 0.8], "down_probability": [0.9, 0.2]},
        flex_offers={"up": True, "down": [True, False]},
        widths={"mw": 10},
    )
    prices = priced(problem, name).tier_results
    assert prices.up_price[0] == pytest.approx([10, 18], abs=1e-4)
    assert prices.down_price[0] == pytest.approx([-12, 0], abs=1e-4)


@each_engine
def test_an_unmet_demand_curve_is_priced_at_its_top_and_no_demand_at_nothing(name):
    problem = small(
        [100, 100],
        [(200, 20)],
        {"service": 1, "step": 2},
        units={"bid_up": 900},
        services={"released": True},
        requirements={"mw": [10, 0]},
        steps={"mw": [[5, 5], [0, 0]], "price": [700, 400]},
        reserve_offers={"online_mw": 50},
    )
    assert priced(problem, name).service_results.price[0] == pytest.approx([700, 0], abs=1e-4)


@each_engine
@pytest.mark.parametrize("seed", range(6))
def test_the_chosen_duals_are_optimal(name, seed):
    """Charged in place of the markets' rows, they give the LP's objective again."""
    random, problem = np.random.default_rng(seed), mixed_problem(seed)
    if seed % 2:
        tables = ("stores", "store_plans", "store_services")
        nobody = {table: getattr(problem, table).take(np.arange(0)) for table in tables}
        problem = replace(problem, **nobody)
    for table in ("widths", "steps", "requirements"):
        mw = getattr(problem, table).mw
        problem = problem.edit(table, mw=mw * (random.random(mw.shape) < 0.6))
    requirements = problem.requirements
    wanted = requirements.wanted & ((requirements.mw > 0) | problem.services.may_exceed[:, None])
    problem = problem.edit("requirements", wanted=wanted)
    offers = {way: random.random(problem.flex_offers.shape) < 0.2 for way in ("up", "down")}
    problem = problem.edit("flex_offers", **offers)
    solution = priced(problem, name)
    again = margins.with_guesses(problem, solution).edit("solver_options", priced=True)
    bound = solve(load_engine("highs"), again).outcome.objective_usd
    assert bound == pytest.approx(solution.outcome.objective_usd, abs=0.02)


@cache
def day_of_options():
    """A synthetic fleet of 47 units, searched as a large one is."""
    return day_ahead_problem(load_case(scale=0.1), "fo")


def first_slack(name):
    """How far the first restricted LP is above the bound at its own prices."""
    problem = day_of_options()
    runner = Runner(engine(name), problem, None)
    estimate = estimated(problem, runner)
    first = restricted_problem.first(estimate, lagrangian.respond(estimate.problem, runner).on)
    run = runner.relaxed(first)
    bound = lagrangian.respond(margins.with_guesses(problem, run.solution), runner).bound_usd
    return (run.objective - bound) / run.solution.schedule.cost_usd.sum()


@pytest.mark.slow
@pytest.mark.parametrize("name", ["presolve", "interior", "extreme"])
def test_a_gap_is_proven_by_lps_alone_with_any_duals(name, monkeypatch):
    monkeypatch.setattr(thresholds, "DIRECT_CELLS", 0)
    monkeypatch.setattr(search.Search, "milp", lambda *_, **__: pytest.fail("a MILP was needed"))
    found = search.solve(day_of_options(), engine(name), Solver(gap=0.02))
    assert search.within(
        found.solution.outcome.objective_usd, found.bound_usd, found.cost_usd, 0.02
    )


@pytest.mark.slow
def test_extreme_duals_would_spoil_the_restricted_problem_if_they_were_trusted(monkeypatch):
    assert first_slack("extreme") < 0.02
    monkeypatch.setattr(duals, "lowest", lambda problem, solution: solution)
    assert first_slack("extreme") > 0.2
