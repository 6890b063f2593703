"""Units and tiers that an LP leaves out change neither its optimum nor the truth of its prices."""

from unittest.mock import patch

import numpy as np
import pytest

from pyflex import load_case
from pyflex.engine import load_engine, search
from pyflex.engine.doctor.known import solve
from pyflex.engine.price_taker import margins
from pyflex.engine.search import thresholds
from pyflex.engine.search.lp import open_tiers, working_set
from pyflex.engine.search.lp.runner import Runner
from tests.engine.mixed import mixed_problem
from tests.engine.problems import simulate_day

ENGINE = load_engine("highs")


def assert_solved_whole(problem, solution):
    """The whole LP has the same optimum, and so does its Lagrangian at the solution's prices."""
    whole = problem.edit("solver_options", relax=True)
    optimum = pytest.approx(solve(ENGINE, whole).outcome.objective_usd, rel=1e-7, abs=1e-3)
    assert solution.outcome.objective_usd == optimum
    charged = margins.with_guesses(whole, solution).edit("solver_options", priced=True)
    assert solve(ENGINE, charged).outcome.objective_usd == optimum


@pytest.fixture(scope="module")
def dispatches():
    with patch.object(search, "linear", side_effect=search.linear) as dispatch:
        simulate_day(load_case(scale=0.15), "ir", ENGINE, 0.05)
    return [
        call.args[0] for call in dispatch.call_args_list[4::8] if not call.args[0].tiers.shape[1]
    ]


@pytest.mark.slow
@pytest.mark.slow
@pytest.mark.parametrize("error", [0.0, 0.3, 1.0])
def test_units_left_out_lose_nothing_however_wrong_the_guess(dispatches, error, monkeypatch):
    monkeypatch.setattr(thresholds, "LEAST_FOR_WORKING_SET", 2)
    draw, resting, recalled = np.random.default_rng(0).uniform, 0, 0
    for problem in dispatches:
        guess = problem.energy_guess.price * (1 + draw(-error, error, problem.periods.shape))
        problem = problem.edit("energy_guess", price=guess)
        run = Runner(ENGINE, problem, None).relaxed(problem)
        assert_solved_whole(problem, solution := run.solution)
        resting += run.basis.working.left_out.sum()
        recalled += (working_set.chosen(problem).left_out & ~run.basis.working.left_out).sum()

        held = solution.reserve_awards.mw.sum(axis=0) + solution.store_reserves.mw.sum(axis=0)
        met = problem.nesting.counts @ held.T + solution.service_results.short_mw
        assert (met >= problem.requirements.mw - 1e-5).all()
    assert resting and (recalled or error < 1)


@pytest.mark.parametrize("seed", range(6))
def test_closed_tiers_lose_nothing_however_wrong_the_guess(seed, monkeypatch):
    monkeypatch.setattr(thresholds, "OPEN_TIERS", 1)
    problem, draw = mixed_problem(seed), np.random.default_rng(seed).uniform
    on = solve(ENGINE, problem.edit("solver_options", relax=False)).schedule.on > 0.5
    guesses = {name: draw(0, 40, problem.tiers.shape) for name in ("up_price", "down_price")}
    problem = problem.edit("commitment", on_min=on, on_max=on).edit("tier_guess", **guesses)
    assert (
        open_tiers.at_guesses(problem).reduced.flex_offers.up.sum() < problem.flex_offers.up.sum()
    )
    assert_solved_whole(problem, Runner(ENGINE, problem, None).relaxed(problem).solution)
