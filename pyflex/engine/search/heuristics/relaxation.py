"""A solved LP relaxation, of the whole fleet or of parts of it, and the schedule that it gives."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pyflex.engine.price_taker import margins
from pyflex.engine.request import Request
from pyflex.engine.search.heuristics.dive import descend, offer
from pyflex.engine.search.lp.runner import Bases, Run, Runner
from pyflex.engine.search.state import Search
from pyflex.engine.search.thresholds import USUAL_DIVE, Dive
from pyflex.engine.tables import Ints


@dataclass(frozen=True)
class Part:
    """The problem of the units `rows`, and its solved LP. One of several is `rounded` at once, as
    the engine would need too much memory to keep them all."""

    rows: Ints
    runner: Runner
    problem: Request
    run: Run
    rounded: Run | None = None


def whole(runner: Runner, problem: Request, bases: Bases = ()) -> Part:
    rows = np.arange(problem.units.shape[0])
    return Part(rows, runner, *runner.within_limits(runner.relaxed, problem, bases))


def dive(search: Search, parts: Sequence[Part], how: Dive = USUAL_DIVE) -> None:
    """Round each part, and offer the search their schedules as one."""
    problem = search.problem
    status = np.zeros(problem.commitment.shape)
    standby = np.zeros(problem.flex_offers.shape)
    runs = [
        each.rounded or descend(search, each.runner, each.problem, each.run, how) for each in parts
    ]
    solutions = [run.solution for run in runs]
    for part, last in zip(parts, solutions, strict=True):
        status[part.rows] = last.schedule.on
        standby[part.rows] = last.flex_awards.standby
    has_options = problem.options.standby or problem.tiers.shape[1] > 1
    if parts[0].runner is not search.runner or has_options:
        # The parts' prices are only near the whole's, so their bound is loose.
        priced = margins.with_guesses(problem, *solutions)
        offer(search, priced, status, standby, bound=len(parts) > 1)
    else:  # nothing but statuses is closed in the dive's own LP, so that can set the prices
        priced = replace(parts[0].problem, commitment=problem.commitment)
        offer(search, priced, status, standby, (runs[0].basis,))
