"""By every route, `fast` ends with a bound and a schedule on either side of the optimum.

The optimum is the engine's own, for the whole MILP. The problems have priced and virtual bids, a
reserve that counts energy, stepped, nested, held and released reserves, budgets and offline rests.
"""

from dataclasses import replace

import numpy as np
import pytest

from pyflex.engine import load_engine, search
from pyflex.engine.doctor.known import solve
from pyflex.engine.problem import Bids
from pyflex.engine.search import thresholds
from pyflex.engine.search.large import time_decomposition
from pyflex.engine.search.large.rounds import Rounds
from pyflex.settings import Solver
from tests.engine.mixed import mixed_problem, on_a_network, without
from tests.properties.simulation import ENGINE

LARGE = {
    "DIRECT_CELLS": 0,
    "GROUPS": 2,
    "FIRST_GROUPS": 1,
    "SPARE_UNITS": 0.2,
    "UNITS_IN_ONE_LP": 2,
}
ROUTES = {
    "direct": {},
    "guided": {"LEAST_FOR_WORKING_SET": 2},
    "restricted": LARGE,
    "partitioned": LARGE | {"USUAL_UNITS": 1.9},
    "decomposed": LARGE | {"BLOCK_HOURS": 2, "SPARE_IN_BLOCKS": 0.2},
}
FIRST_PACE = {
    "restricted": [thresholds.WHOLE],
    "partitioned": [thresholds.IN_PARTS],
    "decomposed": [thresholds.IN_BLOCKS],
}


def with_bids(problem, seed):
    """Imports, exports, virtual supply and demand, and load to shed and surplus to dump."""
    random = np.random.default_rng([seed, 2])
    shape = (6, problem.periods.shape[0])
    bids = Bids.filled(
        shape,
        bus=random.integers(0, max(problem.factors.shape[1], 1), (6, 1)),
        mw=random.uniform(0, 30, shape) * np.c_[[1, -1, 1, -1, 1, -1]],
        price=np.vstack(
            [random.uniform(5, 90, (4, shape[1])), np.outer([400, -50], np.ones(shape[1]))]
        ),
        virtual=np.c_[[0, 0, 1, 1, 0, 0]],
        slack=np.c_[[0, 0, 0, 0, 1, 1]],
    )
    return replace(problem, bids=bids)


def drawn(route, seed):
    problem = mixed_problem(seed, units=5, periods=4)
    problem = problem.edit("solver_options", relax=False).edit("options", period_hours=1.0)
    # A market's bounds on status let a unit stop wherever they allow it. These do not see to that.
    problem = problem.edit("units", output_known=np.zeros(5, dtype=bool))
    if seed % 3:
        problem = without(problem, "tier", "buyer").edit("options", standby=False)
    if seed % 3 == 2:
        problem = problem.edit("services", released=np.zeros(5, dtype=bool))
    if route == "decomposed" or (route != "partitioned" and seed % 2):
        problem = on_a_network(problem, seed)
    random = np.random.default_rng([seed, 3])
    if route == "guided":
        problem = problem.edit("energy_guess", price=random.uniform(10, 80, 4))
    return with_bids(problem, seed)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("route", ROUTES)
def test_the_optimum_lies_between_the_bound_and_the_schedule(route, seed, monkeypatch):
    for name, value in ROUTES[route].items():
        monkeypatch.setattr(thresholds, name, value)
    monkeypatch.setattr(time_decomposition, "is_worth_it", lambda _: route == "decomposed")
    paces = []
    run = Rounds.run
    monkeypatch.setattr(Rounds, "run", lambda *given: (paces.append(given[1]), run(*given)))
    problem = drawn(route, seed)
    engine = load_engine(ENGINE)
    optimum = solve(engine, problem).outcome.objective_usd
    # A bound that is too high is cut back to the schedule's cost, so each is checked as it comes.
    proven = []
    prove = search.Search.prove
    monkeypatch.setattr(
        search.Search, "prove", lambda self, usd: (proven.append(usd), prove(self, usd))
    )
    monkeypatch.setattr(search.Search, "milp", lambda *_, **__: None)
    found = search.solve(problem, engine, Solver(gap=0.02))
    objective = found.solution.outcome.objective_usd
    assert paces[:1] == FIRST_PACE.get(route, [])
    assert max(proven) - 0.01 <= optimum <= objective + 0.01
    assert solve(engine, found.fixed).outcome.objective_usd == pytest.approx(objective, abs=0.01)
