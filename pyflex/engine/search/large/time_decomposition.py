"""Time decomposition: a relaxation solved in blocks of a few hours, and joined up.

Where flexibility clears under priced limits, each step of a day's LP touches every unit in every
period, so its time grows with the square of the periods. The joined solution only guides the
search: the blocks need not agree where they meet, so it is neither a schedule nor a bound.
"""

from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from pyflex.engine.price_taker.schedules import fractional
from pyflex.engine.request import Request
from pyflex.engine.search import thresholds
from pyflex.engine.search.heuristics import rounding
from pyflex.engine.search.lp.runner import Bases, Basis, Run, Runner
from pyflex.engine.solution import Solution
from pyflex.engine.tables import Floats, Ints

_SPARE_MWH = 1e-4  # a level that takes full power to reach must not be missed by a rounding error


@dataclass(frozen=True)
class Plan:
    """A rough solution of the whole horizon, which shares limited energy out among the blocks."""

    stored_mwh: Floats  # by [store, period]
    output_mw: Floats  # by [unit, period]


@dataclass(frozen=True)
class _Block:
    """It answers for its `own` periods, and has `seen` one more on each side."""

    own: Ints
    seen: Ints
    runner: Runner


def is_worth_it(problem: Request) -> bool:
    """Without flexibility, the whole LP is quicker than the further rounds that blocks need."""
    congested = problem.deploys and problem.limit_guess.price.any()
    return bool(congested and _count(problem) > 1 and problem.structure.by_period)


class BlockRunner(Runner):
    """Storage keeps to the plan at each block's ends, and a budget is what the plan leaves."""

    def __init__(self, runner: Runner, problem: Request, plan: Plan) -> None:
        super().__init__(runner.engine, problem, runner.warm, runner.lazy)
        self._solves_s = runner._solves_s
        self._stored_mwh = plan.stored_mwh
        self._output_mw = plan.output_mw
        periods = np.arange(problem.periods.shape[0])
        self._blocks = []
        for own in np.array_split(periods, _count(problem)):
            seen = periods[max(own[0] - 1, 0) : own[-1] + 2]
            self._blocks.append(_Block(own, seen, runner.of(self._within(problem, seen))))

    def relaxed(self, problem: Request, bases: Bases = ()) -> Run:
        """A status on which two blocks differ is their mean, and so is in doubt."""
        earlier = cast(list[Bases], bases[0].of_engine) if bases else [()] * len(self._blocks)
        on, votes = np.zeros((2, *problem.commitment.shape))
        pieces = []
        later = []
        for block, own_bases in zip(self._blocks, earlier, strict=True):
            run = block.runner.relaxed(self._within(problem, block.seen), own_bases)
            on[:, block.seen] += run.solution.schedule.on
            votes[:, block.seen] += 1
            pieces.append(_cut(run.solution, block.own - block.seen[0]))
            later.append((run.basis,))
        joined = _joined(pieces)
        schedule = replace(joined.schedule, on=_doubted(problem, on / votes))
        return Run(replace(joined, schedule=schedule), Basis(later))

    def _within(self, problem: Request, periods: Ints) -> Request:
        block = problem.along({"period": periods})
        if periods[0]:
            unknown = np.zeros(problem.units.shape, dtype=bool)
            block = block.edit("units", status_known=unknown, output_known=unknown)
            block = block.edit("stores", initial_mwh=self._stored_mwh[:, periods[0] - 1])
        elsewhere = problem.budget_periods.counts.T * problem.options.period_hours
        elsewhere[periods] = 0.0
        left = np.maximum(problem.budgets.mwh - self._output_mw @ elsewhere, 0)
        block = block.edit("budgets", mwh=left)
        least = np.maximum(self._stored_mwh[:, periods[-1]] - _SPARE_MWH, 0)
        return block.edit("stores", final_mwh=least)


def _count(problem: Request) -> int:
    return round(problem.periods.shape[0] * problem.options.period_hours / thresholds.BLOCK_HOURS)


def _cut(solution: Solution, periods: Ints) -> Solution:
    """Of the objective, all but the units' cost is taken to be even over time."""
    cost = solution.schedule.cost_usd.sum(axis=0)
    others = (solution.outcome.objective_usd - cost.sum()) / len(cost)
    outcome = replace(solution.outcome, objective_usd=float((cost + others)[periods].sum()))
    return replace(solution.along({"period": periods}), outcome=outcome)


def _joined(pieces: list[Solution]) -> Solution:
    tables = {}
    for name, grid in Solution.tables().items():
        if "period" in grid.axes:
            columns = zip(*(vars(getattr(each, name)).values() for each in pieces), strict=True)
            tables[name] = grid(*(np.concatenate(c, grid.axes.index("period")) for c in columns))
    objective = sum(each.outcome.objective_usd for each in pieces)
    outcome = replace(pieces[0].outcome, objective_usd=objective, bound_usd=-np.inf)
    return replace(pieces[0], outcome=outcome, **tables)


def _doubted(problem: Request, status: Floats) -> Floats:
    """Whole statuses that break a minimum time are moved halfway to some that keep it."""
    whole = ~fractional(status).any(axis=1, keepdims=True)
    return np.where(whole, (status + rounding.up(problem, status)) / 2, status)
