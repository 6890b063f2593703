"""The best schedule and the best bound so far, and the steps that every strategy shares."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from pyflex.engine import progress
from pyflex.engine.lazy_limits import COPPER_PLATE
from pyflex.engine.price_taker import congestion, margins
from pyflex.engine.request import Request
from pyflex.engine.search.bounds.lagrangian import Response, respond
from pyflex.engine.search.gap import allowance, relative_gap
from pyflex.engine.search.lp import merit_order
from pyflex.engine.search.lp.runner import Bases, Basis, Run, Runner
from pyflex.engine.solution import Solution
from pyflex.engine.tables import Flags
from pyflex.errors import EngineError
from pyflex.settings import Solver

OtherCost = Callable[[Solution], float]
_IDLE_MW = 1e-7
_TELL_EVERY_S = 0.2


@dataclass(frozen=True)
class Candidate:
    """Whole binaries, the problem in which they are fixed, and its LP."""

    problem: Request
    run: Run


class Search:
    def __init__(
        self, problem: Request, runner: Runner, solver: Solver, other_cost: OtherCost
    ) -> None:
        self._problem = problem
        self.runner = runner
        self.solver = solver
        self.best: Candidate | None = None
        self.bound = -np.inf
        self.relaxation: Solution | None = None
        self.price_s = 0.0
        self._other_cost = other_cost
        self._deadline = time.perf_counter() + solver.time_limit_s
        self._told_at = -np.inf
        self._seen: list[Candidate] = []

    @property
    def problem(self) -> Request:
        """With the limits that have been found so far."""
        self._problem = self.runner.lazy.applied(self._problem)
        return self._problem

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
        return float(solution.schedule.cost_usd.sum()) + self._other_cost(solution)

    @property
    def cost(self) -> float:
        return self.cost_of(self.incumbent.run.solution)

    def allowed_at(self, run: Run, *others: Run) -> float:
        """The gap in dollars that a schedule like this one, with any `others` of the fleet's
        parts, would be allowed."""
        objective = run.objective + sum(each.objective for each in others)
        cost = sum(float(each.solution.schedule.cost_usd.sum()) for each in others)
        return allowance(objective, cost + self.cost_of(run.solution), self.solver.gap)

    @property
    def allowed_usd(self) -> float:
        return self.allowed_at(self.incumbent.run)

    @property
    def gap_usd(self) -> float:
        return self.incumbent.run.objective - self.bound

    @property
    def proven(self) -> bool:
        return self.best is not None and self.gap_usd <= self.allowed_usd

    @property
    def finished(self) -> bool:
        return self.best is not None and (self.proven or self.seconds_left <= 0)

    @property
    def rivals(self) -> list[Candidate]:
        """Of the schedules that the gap cannot tell from the best, those with the least and the
        greatest mean price of energy, unless that is the best's own."""
        best = self.incumbent.run
        most = max(self.bound + self.allowed_usd, best.objective)
        close = [each for each in self._seen if each.run.objective <= most]
        close.sort(key=lambda each: each.run.solution.balance.price.mean())
        own = best.solution.balance.price.mean()
        return [c for c in (close[0], close[-1]) if c.run.solution.balance.price.mean() != own]

    def tell(self, objective: float = np.inf, bound: float = -np.inf) -> None:
        """Say where the search stands, given what a MILP under way has found and proven."""
        if (listener := progress.search_callback.get()) is None:
            return
        if (now := time.perf_counter()) - self._told_at < _TELL_EVERY_S:
            return
        self._told_at = now
        cost = objective
        if self.best is not None:
            objective = min(objective, self.best.run.objective)
            cost = self.cost + objective - self.best.run.objective
        gap = relative_gap(objective, max(bound, self.bound), cost) if cost < np.inf else np.inf
        limit = self.solver.time_limit_s
        listener(progress.Progress(cost, gap, self.solver.gap, limit - self.seconds_left, limit))

    def prove(self, bound: float) -> None:
        self.bound = max(self.bound, bound)

    def bound_at(self, priced: Request) -> Response:
        """Prove the Lagrangian bound at the problem's guessed prices."""
        response = respond(priced, self.runner)
        self.prove(response.bound_usd)
        return response

    def try_schedule(
        self,
        priced: Request,
        on: Flags,
        standby: Flags,
        charging: Flags | None = None,
        bases: Bases = (),
    ) -> None:
        """Solve the whole LP with these binaries, and keep the result if it is the best so far.

        `priced` is the search's problem, with any guessed prices.
        """
        before = self.runner.solve_s
        problem = priced.edit("commitment", on_min=on, on_max=on)
        if priced.options.standby:
            problem = problem.edit("flex_offers", offline=standby, standby_min=standby)
        solve = partial(self.runner.fixed, charging=charging)
        problem, run = self.runner.within_limits(solve, problem, bases)
        candidate = _without_idle_standby(problem, run)
        self._seen.append(Candidate(candidate.problem, Run(candidate.run.solution, Basis(None))))
        if self.best is None or candidate.run.objective < self.best.run.objective:
            self.best = candidate
        self.price_s += self.runner.solve_s - before

    def milp(
        self, problem: Request, gap_usd: float, root_only: bool = False, whole: bool = False
    ) -> None:
        """Hand a MILP to the engine, with the best schedule as a start. Its bound counts only if
        it is the `whole` problem."""
        problem = self.runner.with_few_bids(self.runner.lazy.applied(problem), relaxed=whole)
        problem = problem.edit(
            "solver_options",
            gap_usd=gap_usd,
            root_only=root_only,
            time_limit_s=max(self.seconds_left, 0.01),
        )
        priced = self.problem
        if self.best is not None:
            fixed = self.best.problem
            priced = margins.with_guesses(priced, self.best.run.solution)
            problem = problem.edit("solver_options", has_guess=True)
            problem = problem.edit("commitment_guess", on=fixed.commitment.on_min)
            problem = problem.edit("standby_guess", standby=fixed.flex_offers.standby_min)
        hear = self.tell if whole else lambda objective, _: self.tell(objective)
        with progress.listening(progress.engine_callback, hear):
            found = self.runner.call(problem)
        solution = found.solution
        if whole:
            self.prove(solution.outcome.bound_usd)
        if solution.outcome.found and (
            self.best is None or found.objective < self.best.run.objective
        ):
            on = solution.schedule.on > 0.5
            standby = solution.flex_awards.standby > 0.5
            self.try_schedule(priced, on, standby, solution.charging)

    def whole_milp(self) -> None:
        """The last resort. It asks for a little less than the gap, as the cost may yet fall."""
        while not self.finished:
            before = self._reached()
            self.milp(self.problem, 0.99 * self.allowed_usd, whole=True)
            if self._reached() == before:
                return

    def _reached(self) -> tuple[float, float, int]:
        return self.bound, self.incumbent.run.objective, self.runner.lazy.additions

    def screen(self) -> Request:
        """Find limits on a dispatch in merit order. Returns the problem with their prices."""
        if self.runner.lazy is COPPER_PLATE or not self.problem.structure.soft:
            return self.problem
        runner = Runner(self.runner.engine, self.problem, None, self.runner.lazy)
        simple, run = runner.within_limits(runner.relaxed, merit_order.of(self.problem))
        runner.lazy.keep_near(simple, run.solution)
        return congestion.with_guess(self.problem, run.solution.limit_results.price)

    def result(self) -> Run:
        """The best schedule's LP, with some bound proven even if time ran out before one was."""
        run = self.incumbent.run
        if self.bound == -np.inf:
            self.bound_at(margins.with_guesses(self.problem, run.solution))
        return run


def _without_idle_standby(problem: Request, run: Run) -> Candidate:
    """A unit that sells nothing need not stand by. Freeing it changes no award and no price."""
    solution = run.solution
    standby = problem.flex_offers.standby_min
    idle = standby & (solution.flex_awards.offline_mw <= _IDLE_MW)
    if not (idle.any() and problem.structure.soft):
        return Candidate(problem, run)
    saved = ((idle * problem.tiers.up_probability).sum(axis=2) * problem.standby_usd).sum()
    objective = run.objective - float(saved)
    standby = standby & ~idle
    solution = replace(
        solution,
        outcome=replace(solution.outcome, objective_usd=objective, bound_usd=objective),
        flex_awards=replace(solution.flex_awards, standby=standby.astype(float)),
    )
    problem = problem.edit("flex_offers", offline=standby, standby_min=standby)
    return Candidate(problem, replace(run, solution=solution))
