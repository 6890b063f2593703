"""Fix the statuses that guessed prices leave in no doubt, and bound what that may have cost."""

import numpy as np

from pyflex.engine.price_taker import congestion, dispatch, margins, profit
from pyflex.engine.price_taker.schedules import best_schedule
from pyflex.engine.request import Request
from pyflex.engine.search import thresholds
from pyflex.engine.solution import Solution
from pyflex.engine.tables import Flags, Floats


def at_guesses(problem: Request) -> Request:
    """The problem with each status fixed that its unit would choose at lower and higher prices."""
    must = problem.commitment.on_min.copy()
    may = problem.commitment.on_max.copy()
    rows = np.flatnonzero((may & ~must).any(axis=1) & ~problem.side_constrained)
    if len(rows):
        free = problem.with_units(rows)
        low = _chosen(margins.dearer(free, -thresholds.STATUS_DOUBT))
        high = _chosen(margins.dearer(free, thresholds.STATUS_DOUBT))
        must[rows] = low & high
        may[rows] = low | high
    return problem.edit("commitment", on_min=must, on_max=may)


def regrets(whole: Request, narrower: Request, solution: Solution) -> Floats:
    """At the prices of the narrower problem's LP: no less than what each unit would gain by having
    its bounds in the whole. The LP's objective less their sum is a Lagrangian bound."""
    tight = narrower.commitment
    loose = whole.commitment
    fixed = ((tight.on_min != loose.on_min) | (tight.on_max != loose.on_max)).any(axis=1)
    regret = np.zeros(len(fixed))
    if fixed.any():
        priced = margins.with_guesses(whole, solution)
        most = dispatch.most_earned(priced.with_units(np.flatnonzero(fixed)))[0]
        regret[fixed] = np.maximum(most - profit.of_units(priced, solution)[fixed], 0)
    return regret


def widened(whole: Request, narrower: Request, solution: Solution, reach: float) -> Request:
    """The narrower problem, with the statuses freed that are in doubt at the prices of its LP.

    Too few units give scarcity prices, at which all would run. So no price is taken to be further
    from its guess than `reach` times the usual one.
    """
    priced = margins.with_guesses(whole, solution)
    most = reach * max(margins.usual_price(whole), 1)
    for table in ("energy_guess", "reserve_guess"):
        guess = getattr(whole, table).price
        price = np.clip(getattr(priced, table).price, guess - most, guess + most)
        priced = priced.edit(table, price=price)
    change, at_units = congestion.move(whole, priced)
    believed = priced.limit_guess.price - change * (1 - most / np.maximum(at_units, most))
    before = narrower.commitment
    now = at_guesses(congestion.with_guess(priced, believed)).commitment
    return narrower.edit(
        "commitment", on_min=before.on_min & now.on_min, on_max=before.on_max | now.on_max
    )


def _chosen(priced: Request) -> Flags:
    return best_schedule(priced, dispatch.running_margin(priced)[0], pay_starts=True)
