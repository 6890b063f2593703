"""Further dives improve a poor schedule, and prove nothing that is not so."""

import numpy as np
import pytest

from pyflex.engine import load_engine, search
from pyflex.engine.doctor.known import small, solve
from pyflex.engine.search import thresholds
from pyflex.engine.search.heuristics import neighbourhood_dives, relaxation
from pyflex.engine.search.lp.runner import Runner
from pyflex.engine.search.state import Search
from pyflex.settings import Solver
from tests.engine.mixed import mixed_problem
from tests.properties.simulation import ENGINE


def test_a_needless_unit_is_taken_off_in_every_stretch_of_the_day():
    """100 MW at $10 serve the load. The second unit costs $500 an hour, and starts out on."""
    commitment = {"on_min": [[True], [False]], "pmin_usd_per_h": [[0], [500]]}
    problem = small([80] * 24, [(100, 10), (100, 20)], commitment=commitment)
    runner = Runner(load_engine(ENGINE), problem, None)
    found = Search(problem, runner, Solver(gap=0.001), lambda _: 0.0)
    found.try_schedule(problem, np.ones((2, 24), dtype=bool), np.zeros((2, 24, 0), dtype=bool))
    assert found.cost == pytest.approx(24 * (800 + 500))
    neighbourhood_dives.run(found, relaxation.whole(runner, problem))
    assert found.cost == pytest.approx(24 * 800) and found.bound == -np.inf


@pytest.mark.slow
@pytest.mark.slow
@pytest.mark.parametrize("guess, least", [(0, "LEAST_TO_DIVE"), (30, "GUIDED_LEAST_TO_DIVE")])
@pytest.mark.parametrize("seed", range(4))
def test_the_optimum_stays_between_the_bound_and_the_schedule(seed, guess, least, monkeypatch):
    problem = mixed_problem(seed, units=5, periods=8).edit("solver_options", relax=False)
    problem = problem.edit("energy_guess", price=np.full(8, float(guess)))
    problem = problem.edit("reserve_guess", price=0 * problem.requirements.mw)
    if guess:  # Guesses may stop a unit wherever its bounds allow, which a market's bounds ensure.
        problem = problem.edit("units", output_known=np.zeros(5, dtype=bool))
    dives, run = [], neighbourhood_dives.run
    monkeypatch.setattr(thresholds, least, 0)
    monkeypatch.setattr(neighbourhood_dives, "run", lambda *given: dives.append(run(*given)))
    optimum = solve(load_engine(ENGINE), problem).outcome.objective_usd
    found = search.solve(problem, load_engine(ENGINE), Solver(gap=1e-4))
    assert (
        dives and found.bound_usd - 0.01 <= optimum <= found.solution.outcome.objective_usd + 0.01
    )
    assert found.solution.outcome.objective_usd - optimum <= 1e-4 * abs(found.cost_usd) + 0.01
