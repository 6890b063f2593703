"""A very large fleet as several alike fleets, each with its share of the demand.

An LP's time grows with the square of its units, so parts are much quicker than the whole. Their
schedules together are a schedule of the whole.
"""

from dataclasses import fields, replace

import numpy as np

from pyflex.engine.grid import Floats, Ints
from pyflex.engine.problem import Problem
from pyflex.engine.search import core
from pyflex.engine.search.dive import descend, offer
from pyflex.engine.search.progress import Search

_SHARED = (
    *("periods", "requirements", "steps", "supplies"),
    *("buyers", "widths", "stores", "store_plans"),
)


def commit_in_parts(search: Search, estimate: core.Estimate, chosen: Floats, count: int) -> None:
    """Offer the search the schedule that `count` parts find. `chosen` is as for the first core."""
    problem, size = estimate.problem, estimate.problem.units.pmax_mw
    status, standby = np.zeros(chosen.shape), np.zeros(problem.flex_offers.shape)
    for rows in _dealt(size, estimate.group, count):
        part = _with_share(problem.with_units(rows), size[rows].sum() / size.sum())
        runner = search.runner.of(part)
        small = core.first_core(core.estimate(part, runner), chosen[rows])
        solution = descend(search, runner, small, runner.relaxed(small)).solution
        status[rows], standby[rows] = solution.schedule.on, solution.flex_awards.standby
    offer(search, problem, status, standby)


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
