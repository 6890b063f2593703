"""An LP that may shed load only where that has been seen to pay: a grid has thousands of loads."""

from dataclasses import replace

import numpy as np

from pyflex.engine.grid import Flags
from pyflex.engine.problem import Problem
from pyflex.engine.search import congestion
from pyflex.engine.solution import ShedResults, Solution

_SAME_USD = 1e-7


def paying(priced: Problem, margin: float = _SAME_USD) -> Flags:
    """Where the guessed price is above that of shedding by more than `margin`."""
    sheds = priced.sheds
    price = congestion.energy_price(priced, sheds.bus[:, 0])
    return (price > sheds.price + margin) & (sheds.mw > 0)


def only(problem: Problem, allowed: Flags) -> Problem:
    rows = np.flatnonzero(allowed.any(axis=1))
    sheds = problem.sheds.take(rows)
    return replace(problem, sheds=replace(sheds, mw=sheds.mw * allowed[rows]))


def completed(solution: Solution, allowed: Flags) -> Solution:
    """The solution of the whole, from that with `only` the sheds that are allowed."""
    mw = np.zeros(allowed.shape)
    mw[allowed.any(axis=1)] = solution.shed_results.mw
    return replace(solution, shed_results=ShedResults(mw))
