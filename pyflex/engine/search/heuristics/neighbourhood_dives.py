"""Large-neighbourhood search by further dives, each with most of the best statuses held.

The relaxation is still in the engine, so a dive takes a fraction of a second, where the root of a
MILP over a large fleet takes many. The choices are seeded, so a search can be repeated.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle

import numpy as np

from pyflex.engine.search import thresholds
from pyflex.engine.search.heuristics import relaxation
from pyflex.engine.search.heuristics.dive import descend
from pyflex.engine.search.state import Search
from pyflex.engine.tables import Flags


def run(search: Search, relaxed: relaxation.Part) -> None:
    """Until the gap is proven, or so many dives in a row have gained next to nothing."""
    # Standby is relaxed in a dive, so the objective to beat must have it relaxed too.
    to_beat = _held(search, relaxed, np.True_).run.objective
    failures = 0
    for free in _neighbourhoods(*relaxed.problem.commitment.shape):
        if search.finished or failures == thresholds.FAILED_DIVES:
            return
        part = _held(search, relaxed, ~free)
        failures = failures + 1
        enough = to_beat - thresholds.DIVE_GAIN * search.allowed_usd
        if part.run.objective >= enough:
            continue
        end = descend(search, part.runner, part.problem, part.run, thresholds.USUAL_DIVE)
        if end.objective < enough:
            before = search.best
            relaxation.dive(search, [replace(part, rounded=end)])
            if search.best is not before:
                to_beat = end.objective
                failures = 0


def _neighbourhoods(units: int, periods: int) -> Iterator[Flags]:
    """The statuses to free, by turns: a stretch of time, and some of the units."""
    rng = np.random.default_rng(0)
    width = thresholds.DIVE_PERIODS
    for first in cycle(range(-width // 2, periods - width // 2, width // 2)):
        yield np.abs(np.arange(periods) + 0.5 - first - width / 2) < width / 2
        yield rng.random((units, 1)) < thresholds.DIVE_UNITS


def _held(search: Search, relaxed: relaxation.Part, where: Flags | np.bool_) -> relaxation.Part:
    """The relaxation with the best schedule's statuses, for the units whose schedules it allows."""
    bounds = relaxed.problem.commitment
    on = search.incumbent.problem.commitment.on_min
    held = where & ((on >= bounds.on_min) & (on <= bounds.on_max)).all(axis=1, keepdims=True)
    problem = relaxed.problem.edit(
        "commitment",
        on_min=np.where(held, on, bounds.on_min),
        on_max=np.where(held, on, bounds.on_max),
    )
    return replace(
        relaxed, problem=problem, run=relaxed.runner.relaxed(problem, (relaxed.run.basis,))
    )
