"""Guesses at a real-time window's prices, which speed its solve up."""

import numpy as np

from pyflex.engine.price_taker import congestion
from pyflex.engine.problem import Problem
from pyflex.engine.request import Request
from pyflex.engine.solution import Solution
from pyflex.engine.tables import Floats, padded
from pyflex.markets.windows import PER_HOUR, Plan


class Guide:
    """The latest prices of each interval. Later ones repeat the last hour that has any."""

    def __init__(self, plan: Plan, limits: Floats | None = None) -> None:
        """`limits` are the first guesses at their prices, by [limit, interval]."""
        self._limits = np.zeros((0, len(plan.times))) if limits is None else limits
        self._energy = plan.energy_price.copy()
        self._services = np.zeros(plan.requirements.shape)
        self._known = 0

    def learn(self, first: int, solution: Solution) -> None:
        window = slice(first, first + len(solution.balance.price))
        self._energy[window] = solution.balance.price
        self._services[:, window] = solution.service_results.price
        limits = solution.limit_results.price
        self._limits = padded(self._limits, max(len(self._limits), len(limits)))
        self._limits[:, window] = padded(limits, len(self._limits))
        self._known = max(self._known, window.stop)

    def guided(self, problem: Problem, first: int) -> Problem:
        periods = np.arange(problem.periods.shape[0]) + first
        last = self._known - 1
        if self._known:
            repeated = np.maximum(last - (last - periods) % PER_HOUR, 0)
            periods = np.where(periods <= last, periods, repeated)
        problem = congestion.with_guess(Request.of(problem), self._limits[:, periods])
        problem = problem.edit("energy_guess", price=self._energy[periods])
        return problem.edit("reserve_guess", price=self._services[:, periods])
