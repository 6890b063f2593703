"""The statuses that guessed prices leave in no doubt, and what fixing them may have cost."""

import numpy as np

from pyflex.engine.price_taker import congestion, dispatch, margins
from pyflex.engine.price_taker.schedules import best_schedule
from pyflex.engine.request import Request
from pyflex.engine.search import thresholds
from pyflex.engine.solution import Solution
from pyflex.engine.tables import Floats


def at_guesses(problem: Request) -> Request:
    """The problem with each status fixed that its unit would choose at lower and higher prices."""
    must, may = problem.commitment.on_min.copy(), problem.commitment.on_max.copy()
    if len(rows := np.flatnonzero((may & ~must).any(axis=1) & ~problem.budgeted)):
        these, doubt = problem.with_units(rows), thresholds.STATUS_DOUBT
        low, high = (
            best_schedule(these, dispatch.running_margin(margins.dearer(these, share))[0], True)
            for share in (-doubt, doubt)
        )
        must[rows], may[rows] = low & high, low | high
    return problem.edit("commitment", on_min=must, on_max=may)


def regrets(whole: Request, narrower: Request, solution: Solution) -> Floats:
    """At the prices of the narrower problem's LP: no less than what each unit would gain by having
    its bounds in the whole. The LP's objective less their sum is a Lagrangian bound."""
    bounds, loose = narrower.commitment, whole.commitment
    held = ((bounds.on_min != loose.on_min) | (bounds.on_max != loose.on_max)).any(axis=1)
    regret = np.zeros(len(held))
    if held.any():
        priced = margins.with_guesses(whole, solution)
        most = dispatch.most_earned(priced.with_units(np.flatnonzero(held)))[0]
        regret[held] = np.maximum(most - margins.earned(priced, solution)[held], 0)
    return regret


def widened(whole: Request, narrower: Request, solution: Solution, reach: float) -> Request:
    """The narrower problem, with the statuses freed that are in doubt at the prices of its LP.

    Too few units give scarcity prices, at which all would run. So no price is taken to be further
    from its guess than `reach` times the usual one.
    """
    priced, most = margins.with_guesses(whole, solution), reach * max(margins.usual_price(whole), 1)
    for table in ("energy_guess", "reserve_guess"):
        guess, price = (getattr(each, table).price for each in (whole, priced))
        priced = priced.edit(table, price=np.clip(price, guess - most, guess + most))
    change, at_units = congestion.move(whole, priced)
    believed = priced.limit_guess.price - change * (1 - most / np.maximum(at_units, most))
    priced = congestion.with_guess(priced, believed)
    bounds, more = narrower.commitment, at_guesses(priced).commitment
    return narrower.edit(
        "commitment", on_min=bounds.on_min & more.on_min, on_max=bounds.on_max | more.on_max
    )
