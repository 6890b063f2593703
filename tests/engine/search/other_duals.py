"""Engines that return other optimal duals than the default one happens to."""

from functools import partial
from unittest.mock import patch

import numpy as np

from pyflex.engine.highs import HighsEngine, solver
from pyflex.engine.request import Request
from pyflex.engine.solution import Solution


class WithOptions(HighsEngine):
    """Every LP is solved from cold, with these options of HiGHS."""

    def __init__(self, **options):
        super().__init__()

        class Relaxation(solver.Relaxation):
            def solve(self, earlier, markets, dense):
                for name, value in options.items():
                    self._highs.setOptionValue(name, value)
                return self._answer()

        self._relaxation = Relaxation

    def solve(self, tables, warm=None):
        with patch.object(solver, "Relaxation", self._relaxation):
            return super().solve(tables, warm)


class Extreme(HighsEngine):
    """A tier in which nothing is sold gets the lowest offer as its price, or $5,000 with none."""

    def solve(self, tables, warm=None):
        answer, basis = super().solve(tables, warm)
        problem = Request.from_arrow(tables)
        if (
            problem.solver_options.priced
            or not problem.solver_options.relax
            or problem.stores.shape[0]
        ):
            return answer, basis
        solution = Solution.from_arrow(answer, problem.sizes)
        units, tiers, offers = problem.units, problem.tiers, problem.flex_offers
        up = (
            units.bid_up[:, None, None]
            + problem.commitment.strike_up[..., None] * tiers.up_probability
        )
        down = problem.commitment.strike_down[..., None] * tiers.down_probability
        down = units.bid_down[:, None, None] - down
        may_run = problem.commitment.on_max[..., None]
        asked_up = up.min(axis=0, where=(offers.up & may_run) | offers.offline, initial=5000)
        asked_down = down.min(axis=0, where=offers.down & may_run, initial=5000)
        sold, prices = solution.flex_awards, solution.tier_results
        raised = type(prices)(
            _raised(prices.up_price, asked_up, sold.up_mw + sold.offline_mw),
            _raised(prices.down_price, asked_down, sold.down_mw),
        )
        return {**answer, "tier_results": raised.to_arrow()}, basis


def _raised(price, asked, sold):
    return np.where(sold.sum(axis=0) < 1e-9, np.maximum(price, asked), price)


ENGINES = {
    "default": HighsEngine,
    "presolve": partial(WithOptions, presolve="on", simplex_scale_strategy=2),
    "interior": partial(WithOptions, solver="ipm", run_crossover="off"),
    "extreme": Extreme,
}
