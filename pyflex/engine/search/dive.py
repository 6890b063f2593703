"""From a relaxation to whole binaries: fix the largest fractional units, and solve again."""

import numpy as np

from pyflex.engine.grid import Flags, Floats
from pyflex.engine.problem import Problem
from pyflex.engine.search import margins
from pyflex.engine.search.progress import Search
from pyflex.engine.search.runner import Run
from pyflex.engine.search.schedules import best_schedule

WHOLE = 1e-5  # a status this near to 0 or 1 is whole
_STEPS = 30
_SHARE = 0.35  # of the fractional units, fixed in one step
_LOSS = 1e-4  # of the cost: a step that loses more tries rounding further up


def dive(search: Search, problem: Problem, relaxed: Run, eager: bool = False) -> Run:
    """Round `relaxed`, the LP of `problem`, and offer the schedule to the search.

    The smaller units that are still free make up for each step's rounding. Too much capacity costs
    little and too little costs a scarcity price, so the last resort is always to round up. An
    `eager` dive fixes one unit at a time. Returns the last LP.
    """
    size = problem.units.pmax_mw
    tolerated = _LOSS * abs(search.cost_of(relaxed.solution)) * (not eager)
    for _ in range(_STEPS * (1 + 3 * eager)):
        status = relaxed.solution.schedule.on
        rows = np.flatnonzero(fractional(status).any(axis=1))
        if not len(rows) or search.seconds_left <= 0:
            break
        count = 1 if eager else max(2, int(_SHARE * len(rows)))
        rows = rows[np.argsort(-size[rows], kind="stable")[:count]]
        problem, relaxed = _step(search, problem, relaxed, rows, tolerated)
    on = best_schedule(problem, _worth(relaxed.solution.schedule.on, WHOLE))
    share = relaxed.solution.flex_awards.standby
    priced = margins.with_guesses(search.problem, relaxed.solution)
    search.try_schedule(priced, on, _standby(share, on, 0.5), relaxed)
    if not search.proven and (fractional(share)).any():
        search.try_schedule(priced, on, _standby(share, on, WHOLE), relaxed)
    return relaxed


def fractional(status: Floats) -> Flags:
    return (status > WHOLE) & (status < 1 - WHOLE)


def _step(
    search: Search, problem: Problem, relaxed: Run, rows: np.ndarray, tolerated: float
) -> tuple[Problem, Run]:
    """The best of a few roundings of the units `rows`."""
    these, status = problem.with_units(rows), relaxed.solution.schedule.on[rows]
    tried: list[tuple[Flags, Problem, Run]] = []
    for threshold in (0.5, 0.15, WHOLE, 1 - WHOLE)[: 3 + (len(rows) == 1)]:
        on = best_schedule(these, _worth(status, threshold))
        if any(np.array_equal(on, earlier) for earlier, _, _ in tried):
            continue
        must, may = problem.commitment.on_min.copy(), problem.commitment.on_max.copy()
        must[rows] = may[rows] = on
        fixed = problem.edit("commitment", on_min=must, on_max=may)
        run = search.runner.relaxed(fixed, (relaxed.memo,))
        tried.append((on, fixed, run))
        if run.objective - relaxed.objective <= tolerated:
            break
    return min(tried, key=lambda attempt: attempt[2].objective)[1:]


def _worth(status: Floats, threshold: float) -> Floats:
    """What each period on is worth to a rounding that would rather have too many than too few."""
    over = (status - threshold) / (1 - threshold)
    wanted = np.maximum(over, 100.0 * (threshold == WHOLE))
    return np.where(status > threshold, wanted, 0.3 * (status / threshold - 1) - 1e-9)


def _standby(share: Floats, on: Flags, threshold: float) -> Flags:
    """A unit that is off stands by in the tier where it sold most, if it sold enough."""
    if not share.shape[2]:
        return share > 0
    best = np.arange(share.shape[2]) == share.argmax(axis=2)[..., None]
    return best & (share.sum(axis=2) > threshold)[..., None] & ~on[..., None]
