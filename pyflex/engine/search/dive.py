"""From a relaxation to whole binaries: fix the largest fractional units, and solve again."""

import numpy as np

from pyflex.engine.grid import Flags, Floats, Ints
from pyflex.engine.problem import Problem
from pyflex.engine.search import margins, rounding
from pyflex.engine.search.progress import Search
from pyflex.engine.search.rounding import WHOLE, fractional
from pyflex.engine.search.runner import Run, Runner

_STEPS, _EAGER_STEPS = 12, 60
_OPEN_STEPS = 2  # after these, whole units are fixed too, down to the size of the step's
_SHARE = 0.35  # of the fractional units, fixed in one step
_NEGLIGIBLE = 1e-4  # of the cost: once no more is at stake, all that is left is rounded up
_CAUTIONS = (3.0, 100.0, 0)
_LOSS = 0.15  # of the gap: a step that loses more tries rounding further up


def dive(search: Search, problem: Problem, relaxed: Run, eager: bool = False) -> None:
    """Round `relaxed`, the LP of `problem`, and offer the schedule to the search."""
    last = descend(search, search.runner, problem, relaxed, eager).solution
    priced = margins.with_guesses(search.problem, last)
    offer(search, priced, last.schedule.on, last.flex_awards.standby)


def descend(
    search: Search, runner: Runner, problem: Problem, relaxed: Run, eager: bool = False
) -> Run:
    """The LP that is left when little or nothing is fractional.

    The smaller units that are still free make up for each step's rounding. Too much capacity costs
    little and too little costs a scarcity price, so the last resort is always to round up. An
    `eager` dive fixes one unit at a time.
    """
    size, bounds = problem.units.pmax_mw, problem.commitment
    cost = 0.0 if eager else abs(search.cost_of(relaxed.solution))
    tolerated = max(_NEGLIGIBLE, _LOSS * search.solver.gap) * cost
    # About what a needless period on wastes: its loss at Pmin, and its part of a start.
    earned = relaxed.solution.balance.price * problem.units.pmin_mw[:, None]
    waste = np.abs(bounds.pmin_usd_per_h - earned) * problem.options.period_hours
    waste = waste + problem.startups.usd[:, -1:] / problem.units.min_up[:, None]
    for step in range(_EAGER_STEPS if eager else _STEPS):
        status = relaxed.solution.schedule.on
        doubtful = fractional(status)
        if (waste * (1 - status))[doubtful].sum() <= _NEGLIGIBLE * cost or search.seconds_left <= 0:
            break
        rows = np.flatnonzero(doubtful.any(axis=1))
        count = 1 if eager else max(2 + step, int(_SHARE * len(rows)))
        rows = rows[np.argsort(-size[rows], kind="stable")[:count]]
        if step >= _OPEN_STEPS and not eager:
            # Or else each unit that is fixed hands its fraction to another as large.
            whole = ~doubtful.any(axis=1) & (size >= size[rows].min())
            problem = _fixed(problem, np.flatnonzero(whole), status[whole] > 0.5)
        problem, relaxed = _step(runner, problem, relaxed, rows, tolerated)
    return relaxed


def offer(search: Search, priced: Problem, status: Floats, standby: Floats) -> None:
    """Round up what is left. Standby goes to the nearest, and up if that misses the gap."""
    on = rounding.up(priced, status)
    search.try_schedule(priced, on, _standby(standby, on, 0.5))
    if not search.proven and fractional(standby).any():
        search.try_schedule(priced, on, _standby(standby, on, WHOLE))


def _step(
    runner: Runner, problem: Problem, relaxed: Run, rows: Ints, tolerated: float
) -> tuple[Problem, Run]:
    """The best of a few roundings of the units `rows`."""
    these, status = problem.with_units(rows), relaxed.solution.schedule.on[rows]
    choices = rounding.Choices(problem, relaxed.solution, rows, runner)
    tried: list[tuple[Flags, Problem, Run]] = []
    for caution in _CAUTIONS + ((0.001,) if tolerated == 0 else ()):
        on = choices.balanced(caution) if caution else rounding.up(these, status)
        if any(np.array_equal(on, earlier) for earlier, _, _ in tried):
            continue
        fixed = _fixed(problem, rows, on)
        run = runner.relaxed(fixed, (relaxed.memo,))
        tried.append((on, fixed, run))
        if run.objective - relaxed.objective <= tolerated:
            break
    return min(tried, key=lambda attempt: attempt[2].objective)[1:]


def _fixed(problem: Problem, rows: Ints, on: Flags) -> Problem:
    must, may = problem.commitment.on_min.copy(), problem.commitment.on_max.copy()
    must[rows] = may[rows] = on
    return problem.edit("commitment", on_min=must, on_max=may)


def _standby(share: Floats, on: Flags, threshold: float) -> Flags:
    """A unit that is off stands by in the tier where it sold most, if it sold enough."""
    if not share.shape[2]:
        return share > 0
    best = np.arange(share.shape[2]) == share.argmax(axis=2)[..., None]
    return best & (share.sum(axis=2) > threshold)[..., None] & ~on[..., None]
