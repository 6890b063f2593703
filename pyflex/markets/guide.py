"""Guesses at a real-time window's prices, which speed its solve up."""

import numpy as np

from pyflex.engine.problem import Problem
from pyflex.engine.solution import Solution
from pyflex.markets.windows import PER_HOUR, Plan


class Guide:
    """The latest prices of each interval. Later ones repeat the last hour that has any."""

    def __init__(self, plan: Plan) -> None:
        self._energy = plan.energy_price.copy()
        self._services = np.zeros(plan.requirements.shape)
        self._known = 0

    def learn(self, first: int, solution: Solution) -> None:
        window = slice(first, first + len(solution.balance.price))
        self._energy[window] = solution.balance.price
        self._services[:, window] = solution.service_results.price
        self._known = max(self._known, window.stop)

    def guided(self, problem: Problem, first: int) -> Problem:
        periods, last = np.arange(problem.periods.shape[0]) + first, self._known - 1
        if self._known:
            repeated = np.maximum(last - (last - periods) % PER_HOUR, 0)
            periods = np.where(periods <= last, periods, repeated)
        problem = problem.edit("periods", price_guess=self._energy[periods])
        return problem.edit("requirements", price_guess=self._services[:, periods])
