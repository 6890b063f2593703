"""Calls to an engine, in arrays rather than Arrow tables."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from pyflex.engine import Engine, WarmStart, progress
from pyflex.engine.lazy_limits import COPPER_PLATE, LazyLimits
from pyflex.engine.price_taker import duals, margins
from pyflex.engine.request import Request
from pyflex.engine.search.lp import lazy_bids, open_tiers, working_set
from pyflex.engine.solution import Solution
from pyflex.engine.tables import Flags
from pyflex.errors import EngineError

# An LP is never cut short: without it there would be no schedule, price or bound to report.
_NO_LIMIT_S = 1e9
_OVERLAP_MW = 1e-7


@dataclass(frozen=True)
class Basis:
    """An engine's basis of an LP, and the working set that this was, if any."""

    of_engine: object
    working: working_set.WorkingSet | None = None


Bases = tuple[Basis, ...]


@dataclass(frozen=True)
class Run:
    solution: Solution
    basis: Basis

    @property
    def objective(self) -> float:
        return self.solution.outcome.objective_usd


class Runner:
    def __init__(
        self,
        engine: Engine,
        problem: Request,
        warm: WarmStart | None,
        lazy: LazyLimits = COPPER_PLATE,
    ) -> None:
        self.engine = engine
        self.lazy = lazy
        self._shortcuts = problem.structure.soft
        self._open_bids = ~problem.bids.slack
        self.warm = warm or WarmStart(tuple(range(problem.units.shape[0])))
        self._solves_s: list[float] = []

    @property
    def solve_s(self) -> float:
        return sum(self._solves_s)

    def of(self, problem: Request) -> "Runner":
        """A runner on the same engine for a problem with other units. Its time counts here too."""
        runner = Runner(self.engine, problem, None)
        runner._solves_s = self._solves_s
        return runner

    def call(self, problem: Request, warm: WarmStart | None = None) -> Run:
        if listener := progress.engine_callback.get():
            listener(np.inf, -np.inf)
        tables, basis = self.engine.solve(problem.to_arrow(), warm)
        solution = Solution.from_arrow(tables, problem.sizes)
        self._solves_s.append(solution.outcome.solve_s)
        return Run(solution, Basis(basis))

    def within_limits(
        self, solve: Callable[[Request, Bases], Run], problem: Request, bases: Bases = ()
    ) -> tuple[Request, Run]:
        """The problem with the limits that its LP needs to keep them all, and that LP."""
        while True:
            problem = self.lazy.applied(problem)
            run = solve(problem, bases)
            if not self.lazy.add_violated(problem, run.solution):
                return problem, run
            bases = (run.basis,)

    def with_few_bids(self, problem: Request, relaxed: bool) -> Request:
        """With those that the latest LPs wanted, and the rest pooled if it must be `relaxed`."""
        if not self._shortcuts:
            return problem
        return (lazy_bids.pooled if relaxed else lazy_bids.only)(problem, self._open_bids)

    def relaxed(self, problem: Request, bases: Bases = ()) -> Run:
        """The LP relaxation of a problem with the search's own units."""
        earlier = tuple(basis.of_engine for basis in bases)
        smaller: working_set.WorkingSet | open_tiers.OpenTiers | None = None
        if self._shortcuts:
            working = bases[0].working if bases else None
            smaller = working_set.chosen(problem, working) or open_tiers.at_guesses(problem)
        if smaller is None:
            return self._linear(problem, replace(self.warm, bases=earlier))
        labels = np.array(self.warm.units)
        while True:
            warm = WarmStart(tuple(labels[smaller.rows].tolist()), self.warm.first_period, earlier)
            run = self._linear(smaller.reduced, warm)
            larger = smaller.enlarged(run.solution)
            if larger is None:
                break
            smaller = larger
            earlier = (run.basis.of_engine,)
        working = smaller if isinstance(smaller, working_set.WorkingSet) else None
        return Run(smaller.completed(run.solution), Basis(run.basis.of_engine, working))

    def apart(self, problem: Request) -> Run:
        """The LP relaxation of a problem with other units."""
        return self._linear(problem, None)

    def _linear(self, problem: Request, warm: WarmStart | None) -> Run:
        """The LP, with only the slack bids that pay."""
        if not (problem.bids.shape[0] and self._shortcuts):
            return self._as_it_is(problem, warm)
        if problem.solver_options.priced:
            allowed = margins.paying_bids(problem)
            run = self._as_it_is(lazy_bids.only(problem, allowed), warm)
            return Run(lazy_bids.completed(run.solution, allowed), run.basis)
        allowed = ~problem.bids.slack
        if warm and warm.bases:  # an earlier LP can serve again only if it has the same bids
            allowed = allowed | self._open_bids
        while True:
            run = self._as_it_is(lazy_bids.only(problem, allowed), warm)
            self._open_bids = allowed
            wanted = lazy_bids.keenest(margins.with_guesses(problem, run.solution), allowed)
            if not wanted.any():
                return Run(lazy_bids.completed(run.solution, allowed), run.basis)
            allowed = allowed | wanted
            if warm:
                warm = replace(warm, bases=(run.basis.of_engine,))

    def _as_it_is(self, problem: Request, warm: WarmStart | None) -> Run:
        run = self.call(problem.edit("solver_options", relax=True, time_limit_s=_NO_LIMIT_S), warm)
        if not run.solution.outcome.found:
            raise EngineError("the engine found no solution to a linear program that has one")
        solution = run.solution
        if self._shortcuts and not problem.solver_options.priced:
            solution = duals.lowest(problem, solution)
        return Run(solution, run.basis if warm else Basis(None))

    def fixed(self, problem: Request, bases: Bases, charging: Flags | None = None) -> Run:
        """The LP of a problem whose units' binaries are fixed.

        Storage's binary is fixed only where it would otherwise charge and discharge at once: to
        `charging`, or else to the way that its store moved. Its duals are also those of the LP
        with every binary fixed, which has the same optimum and fewer choices.
        """
        while True:
            run = self.relaxed(problem, bases)
            stores = run.solution.store_results
            plans = problem.store_plans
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
            bases = (run.basis,)
