"""From a scheduling problem to a schedule, its prices and a proven bound, on either engine.

The names in `__all__` are the only entrance.
"""

from dataclasses import dataclass
from functools import partial

from pyflex.engine import Engine, WarmStart, progress
from pyflex.engine.lazy_limits import COPPER_PLATE, LazyLimits
from pyflex.engine.problem import Problem
from pyflex.engine.request import Request
from pyflex.engine.search import fast, plain
from pyflex.engine.search.bounds.self_schedule import best_profits
from pyflex.engine.search.gap import relative_gap, within
from pyflex.engine.search.heuristics import shortfalls
from pyflex.engine.search.lp.runner import Bases, Basis, Runner
from pyflex.engine.search.state import Candidate, OtherCost, Search
from pyflex.engine.solution import Solution
from pyflex.engine.tables import Flags
from pyflex.settings import Solver

__all__ = ["Bases", "Basis", "Cleared", "best_profits", "linear", "relative_gap", "solve", "within"]


@dataclass(frozen=True)
class Cleared:
    """`solution` is that of the whole LP left when the best binaries found are fixed."""

    solution: Solution
    fixed: Request  # that LP
    bound_usd: float
    cost_usd: float  # what the gap is measured against
    guide: Solution  # its prices are the best guess for a later, similar problem
    basis: Basis  # that of `solution`
    solve_s: float
    price_s: float
    rivals: list[Candidate]  # schedules within the gap whose prices differ most


def solve(
    problem: Problem,
    engine: Engine,
    solver: Solver,
    other_cost: OtherCost = lambda _: 0.0,
    warm: WarmStart | None = None,
    lazy: LazyLimits = COPPER_PLATE,
) -> Cleared:
    """Search until (objective - bound) / cost is within the gap, or time is up.

    The cost is that of the units, plus the `other_cost` of a solution.
    """
    problem = Request.of(problem)
    search = Search(problem, Runner(engine, problem, warm, lazy), solver, other_cost)
    with progress.listening(progress.engine_callback, lambda *_: search.tell()):
        # The heuristics round statuses, which only soft constraints are sure to allow.
        may_round = problem.structure.soft
        if solver.strategy == "fast" and may_round:
            fast.run(search)
        else:
            plain.run(search)
        if may_round:
            shortfalls.cover(search)
        best = search.result()
    return Cleared(
        best.solution,
        search.incumbent.problem,
        min(search.bound, best.objective),
        search.cost,
        search.relaxation or best.solution,
        best.basis,
        search.runner.solve_s - search.price_s,
        search.price_s,
        search.rivals,
    )


def linear(
    problem: Problem,
    engine: Engine,
    warm: WarmStart | None = None,
    bases: Bases = (),
    one_way: bool = True,
    lazy: LazyLimits = COPPER_PLATE,
    charging: Flags | None = None,
) -> tuple[Solution, Basis]:
    """The problem's LP, and its basis. With `one_way`, no store charges and discharges at once:
    where one would, it keeps to `charging`, if that is given."""
    problem = Request.of(problem)
    runner = Runner(engine, problem, warm, lazy)
    solve = partial(runner.fixed, charging=charging) if one_way else runner.relaxed
    run = runner.within_limits(solve, problem, bases)[1]
    return run.solution, run.basis
