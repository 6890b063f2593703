"""From a scheduling problem to a schedule, its prices and a proven bound, on either engine."""

from dataclasses import dataclass
from functools import partial

from pyflex.engine import Engine, WarmStart, pulse
from pyflex.engine.grid import Flags
from pyflex.engine.problem import Problem
from pyflex.engine.search import fast, improve, plain
from pyflex.engine.search.gap import relative_gap, within
from pyflex.engine.search.progress import Candidate, OtherCost, Search
from pyflex.engine.search.runner import Memo, Memos, Runner
from pyflex.engine.solution import Solution
from pyflex.engine.watch import COPPER_PLATE, Watch
from pyflex.settings import Solver

__all__ = ["Cleared", "Memo", "Memos", "linear", "relative_gap", "solve", "within"]


@dataclass(frozen=True)
class Cleared:
    """`solution` is that of the whole LP left when the best binaries found are fixed."""

    solution: Solution
    fixed: Problem  # that LP
    bound_usd: float
    cost_usd: float  # what the gap is measured against
    guide: Solution  # its prices are the best guess for a later, similar problem
    memo: Memo  # that of `solution`
    solve_s: float
    price_s: float
    rivals: list[Candidate]  # schedules within the gap whose prices differ most


def solve(
    problem: Problem,
    engine: Engine,
    solver: Solver,
    other_cost: OtherCost = lambda _: 0.0,
    warm: WarmStart | None = None,
    watch: Watch = COPPER_PLATE,
) -> Cleared:
    """Search until (objective - bound) / cost is within the gap, or time is up.

    The cost is that of the units, plus the `other_cost` of a solution.
    """
    search = Search(problem, Runner(engine, problem, warm, watch), solver, other_cost)
    with pulse.listening(pulse.of_engine, lambda *_: search.tell()):
        (plain if solver.strategy == "plain" else fast).run(search)
        improve.shortfalls(search)
        best = search.result()
    return Cleared(
        best.solution,
        search.incumbent.problem,
        min(search.bound, best.objective),
        search.cost,
        search.relaxation or best.solution,
        best.memo,
        search.runner.solve_s - search.price_s,
        search.price_s,
        search.rivals,
    )


def linear(
    problem: Problem,
    engine: Engine,
    warm: WarmStart | None = None,
    memos: Memos = (),
    one_way: bool = True,
    watch: Watch = COPPER_PLATE,
    charging: Flags | None = None,
) -> tuple[Solution, Memo]:
    """The problem's LP, and its memo. With `one_way`, no store charges and discharges at once:
    where one would, it keeps to `charging`, if that is given."""
    runner = Runner(engine, problem, warm, watch)
    solve = partial(runner.fixed, charging=charging) if one_way else runner.relaxed
    run = runner.watched(solve, problem, memos)[1]
    return run.solution, run.memo
