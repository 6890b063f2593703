"""What makes the search quick must not change the model, its optimum or the truth of a bound."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog

from pyflex.engine import load_engine, search
from pyflex.engine.doctor.known import solve
from pyflex.engine.highs import build_model, crash, solver
from pyflex.engine.highs.families import balance, capacity
from pyflex.engine.price_taker import dispatch, margins
from pyflex.engine.search import thresholds
from pyflex.engine.search.bounds import variable_fixing
from pyflex.engine.search.heuristics import neighbourhood_milps, rounding
from pyflex.engine.search.lp import open_tiers
from pyflex.engine.search.lp.runner import Runner
from pyflex.engine.search.state import Search
from pyflex.settings import Solver
from tests.engine.by_hand import units
from tests.engine.mixed import mixed_problem

ENGINE = load_engine("highs")


def objective(problem, **options):
    return solve(ENGINE, problem.edit("solver_options", **options)).outcome.objective_usd


def all_off_at_first(problem):
    every = np.ones(problem.units.shape, dtype=bool)
    problem = problem.edit("units", status_known=every, initial_on=~every, output_known=~every)
    free = np.ones(problem.commitment.shape, dtype=bool)
    return problem.edit("commitment", on_min=~free, on_max=free)


def at_random_prices(problem, seed, most):
    draw = np.random.default_rng(seed).uniform
    return (
        problem.edit("energy_guess", price=draw(-10, most, problem.periods.shape))
        .edit("reserve_guess", price=draw(0, most / 8, problem.requirements.shape))
        .edit("tier_guess", up_price=draw(0, most / 2, problem.tiers.shape))
        .edit("tier_guess", down_price=draw(-10, most / 8, problem.tiers.shape))
    )


def test_the_tightening_rows_cut_off_no_whole_schedule(monkeypatch):
    problems = [mixed_problem(seed, units=2, periods=6) for seed in range(12)]
    tight = [objective(problem, relax=False) for problem in problems]
    monkeypatch.setattr(capacity, "_descent", lambda m: None)
    monkeypatch.setattr(balance, "_adequacy", lambda m, left: None)
    assert [objective(problem, relax=False) for problem in problems] == pytest.approx(tight)


def test_a_known_answer_notices_an_engine_without_the_descent_rows(monkeypatch):
    monkeypatch.setattr(capacity, "_descent", lambda m: None)
    missed = [known.name for known in units.problems() if known.faults(ENGINE)]
    assert missed == ["a relaxed stop is preceded by a descent"]


@pytest.mark.parametrize("seed", range(4))
def test_a_scaled_lp_gives_values_and_duals_of_the_lp_itself(seed):
    matrix = build_model(mixed_problem(seed)).program.matrix()
    found = solver.Relaxation(matrix, mixed_problem(seed).solver_options).solve(
        [], np.arange(0), False
    )
    rows, equal = matrix.entries.tocsr(), matrix.row_lower == matrix.row_upper
    limits = (rows[~equal], matrix.row_upper[~equal], rows[equal], matrix.row_upper[equal])
    bounds = np.column_stack([matrix.lower, matrix.upper])
    least = linprog(matrix.cost, *limits, bounds).fun

    assert matrix.cost @ found.x == pytest.approx(least)
    activity = rows @ found.x
    assert ((matrix.row_lower - 1e-5 <= activity) & (activity <= matrix.row_upper + 1e-5)).all()
    reduced = matrix.cost - found.duals @ rows
    dual = found.duals @ matrix.row_upper + (reduced[:, None] * bounds).min(axis=1).sum()
    assert dual == pytest.approx(least) and (found.duals[~equal] <= 1e-7).all()


@pytest.mark.parametrize("seed", range(8))
def test_no_unit_earns_more_than_its_ceiling(seed):
    problem = mixed_problem(seed, units=6)
    priced = at_random_prices(
        all_off_at_first(problem) if seed % 2 else problem, seed, 40 + 12 * seed
    )
    each = priced.edit("solver_options", priced=True, relax=False).units_alone()
    earned = np.array([-objective(each.with_units(np.array([unit]))) for unit in range(6)])
    ceiling = dispatch.most_earned(priced)[0]
    assert np.isfinite(ceiling).all() and (ceiling >= earned - 1e-4).all()


@pytest.mark.parametrize("seed", range(8))
def test_offers_left_out_at_given_prices_change_no_bound(seed):
    priced = at_random_prices(mixed_problem(seed), seed, 80)
    unpaid = np.random.default_rng(seed).random((priced.services.shape[0], 1)) < 0.6
    priced = priced.edit("reserve_guess", price=priced.reserve_guess.price * ~unpaid)
    assert objective(open_tiers.at_prices(priced)) == pytest.approx(objective(priced, priced=True))


@pytest.mark.parametrize("seed", range(6))
def test_the_first_basis_is_dual_feasible_and_mends_rows(seed):
    matrix = build_model(at_random_prices(mixed_problem(seed), seed, 80)).program.matrix()
    columns, rows = np.split(crash.crashed(matrix), [len(matrix.cost)])
    basic, tight, entries = columns == crash.BASIC, rows != crash.BASIC, matrix.entries.toarray()
    assert basic.sum() == tight.sum() > 0
    duals = np.linalg.solve(entries[tight][:, basic].T, matrix.cost[basic])
    reduced = matrix.cost - duals @ entries[tight]
    assert (duals <= 1e-9).all()
    assert (reduced[columns == crash.LOWER] >= -1e-9).all()
    assert (reduced[columns == crash.UPPER] <= 1e-9).all()


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_a_wrong_guess_that_leaves_units_out_leaves_the_bound_true(seed):
    problem = at_random_prices(all_off_at_first(mixed_problem(seed, units=6)), seed, 25)
    problem = problem.edit("solver_options", relax=False)
    assert not variable_fixing.at_guesses(problem).commitment.on_max.all()
    optimum = objective(problem)
    found = search.solve(problem, ENGINE, Solver(gap=(0.5, 0.02)[seed % 2]))
    assert found.bound_usd - 0.01 <= optimum <= found.solution.outcome.objective_usd + 0.01


@pytest.mark.parametrize("seed", range(6))
def test_every_rounding_is_a_schedule_that_the_units_can_follow(seed):
    problem = all_off_at_first(mixed_problem(seed, units=6, periods=8))
    status = solve(ENGINE, problem).schedule.on
    owner, on = rounding.nearby(problem, status)
    assert len(owner) > len(status) == len(set(owner))
    each = problem.with_units(owner).edit("commitment", on_min=on, on_max=on)
    assert solve(ENGINE, each).outcome.found


@pytest.mark.parametrize("seed", range(3))
def test_windows_improve_a_poor_schedule_and_claim_no_bound(seed, monkeypatch):
    monkeypatch.setattr(thresholds, "WINDOW_PERIODS", (4,))
    problem = all_off_at_first(mixed_problem(seed, periods=6)).edit("solver_options", relax=False)
    going = Search(problem, Runner(ENGINE, problem, None), Solver(), lambda _: 0.0)
    going.try_schedule(problem, problem.commitment.on_min, problem.flex_offers.standby_min)
    poor = going.incumbent.run.objective
    neighbourhood_milps.windows(going, problem)
    assert objective(problem) - 0.01 <= going.incumbent.run.objective < 0.9 * poor
    assert going.bound == -np.inf


def test_guesses_move_halfway_but_no_further_than_their_reach():
    one = mixed_problem(0, periods=3).edit("energy_guess", price=np.full(3, 20.0))
    other = replace(
        one, energy_guess=replace(one.energy_guess, price=np.array([24.0, 1000.0, -80.0]))
    )
    assert margins.toward(one, other, 0.5).energy_guess.price == pytest.approx([22, 30, 10])
