"""A relaxation, whole or as several alike fleets that each have their share of the demand.

An LP's time grows with the square of its units, so parts are much quicker than the whole. Their
solutions together are a solution of the whole, and their prices are near its prices.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from pyflex.engine.grid import Floats, Ints
from pyflex.engine.problem import Problem
from pyflex.engine.search import margins
from pyflex.engine.search.dive import descend, offer
from pyflex.engine.search.progress import Search
from pyflex.engine.search.runner import Run, Runner

_IDLE = 0.02  # the weight of a unit that never runs, against one that always does
_SHARED = (
    *("periods", "requirements", "steps", "supplies"),
    *("buyers", "widths", "stores", "store_plans"),
)


@dataclass(frozen=True)
class Part:
    """The problem of the units `rows`, and its solved LP."""

    rows: Ints
    problem: Problem
    runner: Runner
    run: Run


def whole(search: Search, problem: Problem) -> Part:
    rows = np.arange(problem.units.shape[0])
    return Part(rows, problem, search.runner, search.runner.relaxed(problem))


def relax(search: Search, problem: Problem, group: Ints, count: int) -> list[Part]:
    """Solve the LP in `count` parts, with each `group` of units spread over them."""
    if count == 1:
        return [whole(search, problem)]
    bounds, parts = problem.commitment, []
    running = (bounds.on_min.mean(axis=1) + bounds.on_max.mean(axis=1)) / 2
    size = np.maximum(problem.units.pmax_mw, 1e-9) * np.maximum(running, _IDLE)
    for rows in _dealt(size, group, count):
        part = _with_share(problem.with_units(rows), size[rows].sum() / size.sum())
        runner = search.runner.of(part)
        parts.append(Part(rows, part, runner, runner.relaxed(part)))
    return parts


def dive(search: Search, parts: Sequence[Part]) -> None:
    """Round each part, and offer the search their schedules as one."""
    problem = search.problem
    status, standby = np.zeros(problem.commitment.shape), np.zeros(problem.flex_offers.shape)
    solutions = [descend(search, part.runner, part.problem, part.run).solution for part in parts]
    for part, last in zip(parts, solutions, strict=True):
        status[part.rows], standby[part.rows] = last.schedule.on, last.flex_awards.standby
    offer(search, margins.with_guesses(problem, *solutions), status, standby)


def _dealt(size: Floats, group: Ints, count: int) -> list[Ints]:
    """Group by group and largest first, each unit goes to the part with the least capacity."""
    part, held = np.empty(len(size), dtype=np.int64), np.zeros(count)
    for unit in np.lexsort((-size, group)):
        part[unit] = held.argmin()
        held[part[unit]] += size[unit]
    return [np.flatnonzero(part == number) for number in np.unique(part)]


def _with_share(problem: Problem, share: float) -> Problem:
    """The problem with that share of every MW and MWh that is not a unit's."""
    for name in _SHARED:
        table = getattr(problem, name)
        sized = [f.name for f in fields(table) if f.name.endswith(("mw", "mwh"))]
        scaled = {column: getattr(table, column) * share for column in sized}
        problem = replace(problem, **{name: replace(table, **scaled)})
    return problem
