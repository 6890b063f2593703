"""A lower bound from any prices: drop the system's rows, charge for them, let each unit choose."""

from dataclasses import dataclass, replace

import numpy as np

from pyflex.engine.price_taker import dispatch, margins
from pyflex.engine.request import Request
from pyflex.engine.search import thresholds
from pyflex.engine.search.lp import open_tiers
from pyflex.engine.search.lp.runner import Runner
from pyflex.engine.tables import Floats, Ints


@dataclass(frozen=True)
class Response:
    """Prices, as a problem's guesses; their bound; and the statuses that units chose at them."""

    priced: Request
    bound_usd: float
    on: Floats


def respond(priced: Request, runner: Runner) -> Response:
    """The Lagrangian relaxation at the problem's guessed prices."""
    problem = open_tiers.at_prices(priced)
    units, bounds = problem.units, problem.commitment
    most, idle = dispatch.most_earned(problem)
    off = (
        (most <= idle + 1e-9) & ~bounds.on_min.any(axis=1) & units.status_known & ~units.initial_on
    )
    problem = problem.edit("commitment", on_max=bounds.on_max & ~off[:, None])
    running = np.flatnonzero(~off)
    batches = [np.flatnonzero(off), *batches_of(running, thresholds.UNITS_IN_ONE_LP)]
    bound, on = 0.0, np.zeros(problem.commitment.shape)
    for rows in filter(len, batches):
        run = runner.apart(problem.with_units(rows))
        bound, on[rows] = bound + run.objective, run.solution.schedule.on
        problem = units_alone(problem)
    return Response(priced, bound, on)


def earnings(priced: Request, runner: Runner) -> Floats:
    """The most that each unit earns at the guessed prices, within its bounds on status."""
    problem = units_alone(open_tiers.at_prices(priced))
    batches = batches_of(np.arange(problem.units.shape[0]), thresholds.FIXED_UNITS_IN_ONE_LP)
    parts = map(problem.with_units, batches)
    return np.concatenate([margins.earned(part, runner.apart(part).solution) for part in parts])


def batches_of(rows: Ints, size: int) -> list[Ints]:
    return np.split(rows, range(size, len(rows), size))


def units_alone(problem: Request) -> Request:
    """The problem with nothing to serve and no other participant, so that those count once."""
    others: tuple[str, ...] = (
        "supplies",
        "buyers",
        "widths",
        "stores",
        "store_plans",
        "store_services",
    )
    others += ("links", "bids")
    nobody = np.arange(0)
    problem = replace(problem, **{name: getattr(problem, name).take(nobody) for name in others})
    return (
        problem.edit("periods", demand_mw=0 * problem.periods.demand_mw)
        .edit("requirements", mw=0 * problem.requirements.mw)
        .edit("steps", mw=0 * problem.steps.mw)
        .edit("limits", room_mw=0 * problem.limits.room_mw)
    )
