"""A lower bound from any prices: drop the markets' rows, charge for them, let each unit choose."""

from dataclasses import dataclass

import numpy as np

from pyflex.engine.price_taker import dispatch, profit
from pyflex.engine.request import Request
from pyflex.engine.search import thresholds
from pyflex.engine.search.lp import open_tiers
from pyflex.engine.search.lp.runner import Runner
from pyflex.engine.tables import Flags, Floats, Ints


@dataclass(frozen=True)
class Response:
    """Prices, as a problem's guesses; their bound; and the statuses that units chose at them."""

    priced: Request
    bound_usd: float
    on: Floats


def respond(priced: Request, runner: Runner) -> Response:
    """The Lagrangian relaxation at the problem's guessed prices.

    It is solved a few units at a time, or as one LP if some table ties units together.
    """
    if not priced.structure.by_unit:
        run = runner.apart(priced.edit("solver_options", priced=True))
        return Response(priced, run.objective, run.solution.schedule.on)
    problem = open_tiers.at_prices(priced)
    off = _best_off(problem)
    problem = problem.edit("commitment", on_max=problem.commitment.on_max & ~off[:, None])
    batches = [np.flatnonzero(off), *batches_of(np.flatnonzero(~off), thresholds.UNITS_IN_ONE_LP)]
    bound = 0.0
    on = np.zeros(problem.commitment.shape)
    for rows in filter(len, batches):
        run = runner.apart(problem.with_units(rows))
        bound += run.objective
        on[rows] = run.solution.schedule.on
        problem = problem.units_alone()  # demand and the other participants count once
    return Response(priced, bound, on)


def earnings(priced: Request, runner: Runner) -> Floats:
    """The most that each unit earns at the guessed prices, within its bounds on status."""
    problem = open_tiers.at_prices(priced).units_alone()
    earned = []
    for rows in batches_of(np.arange(problem.units.shape[0]), thresholds.FIXED_UNITS_IN_ONE_LP):
        batch = problem.with_units(rows)
        earned.append(profit.of_units(batch, runner.apart(batch).solution))
    return np.concatenate(earned)


def batches_of(rows: Ints, size: int) -> list[Ints]:
    return np.split(rows, range(size, len(rows), size))


def _best_off(priced: Request) -> Flags:
    """The units that are off at the outset, and can do no better than to stay so."""
    units = priced.units
    most, while_off = dispatch.most_earned(priced)
    may_stay_off = units.status_known & ~units.initial_on & ~priced.commitment.on_min.any(axis=1)
    return (most <= while_off + 1e-9) & may_stay_off & ~priced.side_constrained
