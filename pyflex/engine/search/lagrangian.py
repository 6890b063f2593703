"""A lower bound from any prices: drop the system's rows, charge for them, let each unit choose."""

from dataclasses import dataclass, replace

import numpy as np

from pyflex.engine.grid import Floats
from pyflex.engine.problem import Problem
from pyflex.engine.search import margins
from pyflex.engine.search.runner import Runner

_BATCH = 20  # units in one LP: many small ones are much quicker than one large one


@dataclass(frozen=True)
class Response:
    """Prices, as a problem's guesses; their bound; and the statuses that units chose at them."""

    priced: Problem
    bound_usd: float
    on: Floats


def respond(priced: Problem, runner: Runner) -> Response:
    """The Lagrangian relaxation at the problem's guessed prices."""
    problem = margins.best_tiers(priced.edit("options", priced=True), 1)
    count = problem.units.shape[0]
    batches = np.array_split(np.arange(count), -(-count // _BATCH))
    alone = _units_alone(problem)
    runs = [runner.apart((alone if rows[0] else problem).with_units(rows)) for rows in batches]
    on = np.vstack([run.solution.schedule.on for run in runs])
    return Response(priced, sum(run.objective for run in runs), on)


def _units_alone(problem: Problem) -> Problem:
    """The problem with nothing to serve and no other participant, so that those count once."""
    others = ("supplies", "buyers", "widths", "stores", "store_plans")
    nobody = np.arange(0)
    problem = replace(problem, **{name: getattr(problem, name).take(nobody) for name in others})
    return (
        problem.edit("periods", demand_mw=0 * problem.periods.demand_mw)
        .edit("requirements", mw=0 * problem.requirements.mw)
        .edit("steps", mw=0 * problem.steps.mw)
    )
