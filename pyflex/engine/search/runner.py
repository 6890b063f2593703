"""Calls to an engine, in arrays rather than Arrow tables."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from pyflex.engine import Engine, WarmStart, pulse
from pyflex.engine.grid import Flags
from pyflex.engine.problem import Problem
from pyflex.engine.search import bids, duals, lean, margins, working_set
from pyflex.engine.solution import Solution
from pyflex.engine.watch import COPPER_PLATE, Watch
from pyflex.errors import EngineError

# An LP is never cut short: without it there would be no schedule, price or bound to report.
_NO_LIMIT_S = 1e9
_OVERLAP_MW = 1e-7


@dataclass(frozen=True)
class Memo:
    """An engine's memo of an LP, and the working set that this was, if any."""

    of_engine: object
    working: working_set.WorkingSet | None = None


Memos = tuple[Memo, ...]


@dataclass(frozen=True)
class Run:
    solution: Solution
    memo: Memo

    @property
    def objective(self) -> float:
        return self.solution.outcome.objective_usd


class Runner:
    def __init__(
        self, engine: Engine, problem: Problem, warm: WarmStart | None, watch: Watch = COPPER_PLATE
    ) -> None:
        self.engine, self.watch = engine, watch
        self._open_bids = ~problem.bids.slack
        self.warm = warm or WarmStart(tuple(range(problem.units.shape[0])))
        self._solves_s: list[float] = []

    @property
    def solve_s(self) -> float:
        return sum(self._solves_s)

    def of(self, problem: Problem) -> "Runner":
        """A runner on the same engine for a problem with other units. Its time counts here too."""
        runner = Runner(self.engine, problem, None)
        runner._solves_s = self._solves_s
        return runner

    def call(self, problem: Problem, warm: WarmStart | None = None) -> Run:
        if listener := pulse.of_engine.get():
            listener(np.inf, -np.inf)
        tables, memo = self.engine.solve(problem.to_arrow(), warm)
        solution = Solution.from_arrow(tables, problem.sizes)
        self._solves_s.append(solution.outcome.solve_s)
        return Run(solution, Memo(memo))

    def watched(
        self, solve: Callable[[Problem, Memos], Run], problem: Problem, memos: Memos = ()
    ) -> tuple[Problem, Run]:
        """The problem with the limits that its LP needs to keep them all, and that LP."""
        while True:
            problem = self.watch.applied(problem)
            run = solve(problem, memos)
            if not self.watch.learns(problem, run.solution):
                return problem, run
            memos = (run.memo,)

    def with_few_bids(self, problem: Problem, relaxed: bool) -> Problem:
        """With those that the latest LPs wanted, and the rest pooled if it must be `relaxed`."""
        return (bids.pooled if relaxed else bids.only)(problem, self._open_bids)

    def relaxed(self, problem: Problem, memos: Memos = ()) -> Run:
        """The LP relaxation of a problem with the search's own units."""
        earlier = tuple(memo.of_engine for memo in memos)
        working = working_set.chosen(problem, memos[0].working if memos else None)
        if (smaller := working or lean.open_tiers(problem)) is None:
            return self._linear(problem, replace(self.warm, memos=earlier))
        labels = np.array(self.warm.units)
        while True:
            warm = WarmStart(tuple(labels[smaller.rows].tolist()), self.warm.first_period, earlier)
            run = self._linear(smaller.reduced, warm)
            if (larger := smaller.recalled(run.solution)) is None:
                break
            smaller, earlier = larger, (run.memo.of_engine,)
        working = smaller if isinstance(smaller, working_set.WorkingSet) else None
        return Run(smaller.completed(run.solution), Memo(run.memo.of_engine, working))

    def apart(self, problem: Problem) -> Run:
        """The LP relaxation of a problem with other units."""
        return self._linear(problem, None)

    def _linear(self, problem: Problem, warm: WarmStart | None) -> Run:
        if not problem.bids.shape[0]:
            return self._as_it_is(problem, warm)
        if problem.options.priced:
            allowed = bids.paying(problem)
        else:  # An earlier LP can serve again only if it has the same ones.
            allowed = (self._open_bids & bool(warm and warm.memos)) | ~problem.bids.slack
        while True:
            run = self._as_it_is(bids.only(problem, allowed), warm)
            if not problem.options.priced:
                self._open_bids = allowed
            wanted = bids.keenest(margins.with_guesses(problem, run.solution), allowed)
            if problem.options.priced or not wanted.any():
                return Run(bids.completed(run.solution, allowed), run.memo)
            allowed = allowed | wanted
            warm = warm and replace(warm, memos=(run.memo.of_engine,))

    def _as_it_is(self, problem: Problem, warm: WarmStart | None) -> Run:
        run = self.call(problem.edit("options", relax=True, time_limit_s=_NO_LIMIT_S), warm)
        if not run.solution.outcome.found:
            raise EngineError("the engine found no solution to a linear program that has one")
        solution = run.solution if problem.options.priced else duals.lowest(problem, run.solution)
        return Run(solution, run.memo if warm else Memo(None))

    def fixed(self, problem: Problem, memos: Memos, charging: Flags | None = None) -> Run:
        """The LP of a problem whose units' binaries are fixed.

        Storage's binary is fixed only where it would otherwise charge and discharge at once: to
        `charging`, or else to the way that its store moved. Its duals are also those of the LP
        with every binary fixed, which has the same optimum and fewer choices.
        """
        while True:
            run = self.relaxed(problem, memos)
            stores, plans = run.solution.store_results, problem.store_plans
            both = np.minimum(stores.charge_mw, stores.discharge_mw) > _OVERLAP_MW
            both &= plans.charging_max & ~plans.charging_min
            if not both.any():
                return run
            gains = stores.charge_mw * problem.stores.efficiency[:, None] > stores.discharge_mw
            mode = gains if charging is None else charging
            problem = problem.edit(
                "store_plans",
                charging_min=plans.charging_min | (both & mode),
                charging_max=plans.charging_max & ~(both & ~mode),
            )
            memos = (run.memo,)
