"""The best schedule and the best bound so far, and the steps that every strategy shares."""

import time
from dataclasses import dataclass

import numpy as np

from pyflex.engine.grid import Flags
from pyflex.engine.problem import Problem
from pyflex.engine.search import margins
from pyflex.engine.search.gap import allowance
from pyflex.engine.search.runner import Memos, Run, Runner
from pyflex.engine.solution import Solution
from pyflex.errors import EngineError
from pyflex.settings import Solver


@dataclass(frozen=True)
class Candidate:
    """Whole binaries, the problem in which they are fixed, and its LP."""

    problem: Problem
    run: Run


class Search:
    def __init__(
        self, problem: Problem, runner: Runner, solver: Solver, other_cost_usd: float
    ) -> None:
        self.problem, self.runner, self.solver = problem, runner, solver
        self.best: Candidate | None = None
        self.bound = -np.inf
        self.relaxation_memos: Memos = ()
        self.price_s = 0.0
        self._other_cost_usd = other_cost_usd
        self._deadline = time.perf_counter() + solver.time_limit_s

    @property
    def seconds_left(self) -> float:
        return self._deadline - time.perf_counter()

    @property
    def incumbent(self) -> Candidate:
        if self.best is None:
            raise EngineError(
                f"no schedule was found within solver.time_limit_s={self.solver.time_limit_s:g}: "
                "raise it, or use solver.strategy=fast, which always ends with one"
            )
        return self.best

    def cost_of(self, solution: Solution) -> float:
        supplies = (solution.supply_results.mw * self.problem.supplies.price).sum()
        hours = self.problem.options.period_hours
        return float(solution.schedule.cost_usd.sum() + supplies * hours) + self._other_cost_usd

    @property
    def cost(self) -> float:
        return self.cost_of(self.incumbent.run.solution)

    @property
    def allowed_usd(self) -> float:
        return allowance(self.incumbent.run.objective, self.cost, self.solver.gap)

    @property
    def proven(self) -> bool:
        return self.best is not None and self.best.run.objective - self.bound <= self.allowed_usd

    @property
    def finished(self) -> bool:
        return self.best is not None and (self.proven or self.seconds_left <= 0)

    def prove(self, bound: float) -> None:
        self.bound = max(self.bound, bound)

    def try_schedule(
        self, base: Problem, on: Flags, standby: Flags, memos: Memos, charging: Flags | None = None
    ) -> Run:
        """Solve the LP of `base` with these binaries, and keep it if it is the best so far."""
        problem = base.edit("commitment", on_min=on, on_max=on)
        if base.options.standby:
            problem = problem.edit("flex_offers", offline=standby, standby_min=standby)
        return self._keep(problem, self.runner.fixed(problem, memos, charging))

    def milp(self, problem: Problem, gap_share: float, gap_usd: float, seconds: float) -> float:
        """Hand a MILP to the engine, with the best schedule as a start. Returns its bound."""
        problem = problem.edit(
            "options", gap_share=gap_share, gap_usd=gap_usd, time_limit_s=max(seconds, 0.01)
        )
        memos: Memos = ()
        if self.best is not None:
            fixed, memos = self.best.problem, (self.best.run.memo,)
            problem = problem.edit("options", has_guess=True)
            problem = problem.edit("commitment", on_guess=fixed.commitment.on_min)
            problem = problem.edit("flex_offers", standby_guess=fixed.flex_offers.standby_min)
        found = self.runner.call(problem)
        solution = found.solution
        if solution.outcome.found and (self.best is None or found.objective < self.best.run.objective):
            before = self.runner.solve_s
            on, standby = solution.schedule.on > 0.5, solution.flex_awards.standby > 0.5
            self.try_schedule(self.problem, on, standby, memos, found.charging)
            self.price_s += self.runner.solve_s - before
        return solution.outcome.bound_usd

    def whole_milp(self) -> None:
        """The last resort. It asks for a little less than the gap, as the cost may yet fall."""
        while not self.finished:
            before = (self.bound, self.incumbent.run.objective)
            self.prove(self.milp(self.problem, 0.0, 0.99 * self.allowed_usd, self.seconds_left))
            if (self.bound, self.incumbent.run.objective) == before:
                return

    def price_units(self, prices: Solution, memos: Memos) -> Run:
        """Drop the system's rows and charge for them at `prices`. The units then choose alone,
        and the optimum is a lower bound on the whole problem: a Lagrangian relaxation."""
        problem = margins.with_guesses(self.problem, prices).edit("options", priced=True)
        run = self.runner.relaxed(margins.best_tiers(problem, 1), memos)
        self.prove(run.objective)
        return run

    def priced_best(self) -> Run:
        """The best schedule's LP with every tier open to every unit, whose duals are prices."""
        best = self.incumbent
        offered, whole = best.problem.flex_offers, self.problem.flex_offers
        if offered.up is not whole.up or offered.down is not whole.down:
            before = self.runner.solve_s
            problem = best.problem.edit("flex_offers", up=whole.up, down=whole.down)
            run = self.runner.fixed(problem, (best.run.memo,), best.run.charging)
            self.best = Candidate(problem, run)
            self.price_s += self.runner.solve_s - before
        if self.bound == -np.inf:
            self.price_units(self.incumbent.run.solution, ())
        return self.incumbent.run

    def _keep(self, problem: Problem, run: Run) -> Run:
        if self.best is None or run.objective < self.best.run.objective:
            self.best = Candidate(problem, run)
        return run
