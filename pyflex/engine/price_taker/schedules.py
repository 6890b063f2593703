"""Each unit's best on-off schedule under its minimum times, by dynamic programming."""

import numpy as np

from pyflex.engine.problem import Problem
from pyflex.engine.tables import Flags, Floats, Ints

WHOLE = 1e-5  # a status this near to 0 or 1 is whole
_MOST_RUNS = 500_000  # in memory at once


def fractional(status: Floats) -> Flags:
    return (status > WHOLE) & (status < 1 - WHOLE)


def best_schedule(problem: Problem, worth: Floats, pay_starts: bool = False) -> Flags:
    """The statuses that maximise the `worth` of the periods on, by [unit, period], less start-up
    costs if asked, within the problem's bounds on status. Every such schedule is feasible."""
    units = problem.units
    bounds = problem.commitment
    on = np.where(bounds.on_max & ~bounds.on_min, worth > 0, bounds.on_min)
    # A unit that is best as it is in every period stays so, unless a start itself would pay.
    stays = ((on == units.initial_on[:, None]) & (worth != 0)).all(axis=1) & units.status_known
    stays &= problem.startups.usd.min(axis=1) + bounds.start_fuel_usd.min(axis=1) >= 0
    free = np.flatnonzero((bounds.on_max & ~bounds.on_min).any(axis=1) & ~stays)
    size = max(_MOST_RUNS // bounds.shape[1] ** 2, 1)
    for first in range(0, len(free), size):
        rows = free[first : first + size]
        on[rows] = _best_path(_runs(problem, rows, worth[rows], pay_starts)).T
    return on


def start_costs(problem: Problem, on: Flags) -> Floats:
    """What the starts of each unit's schedule cost."""
    units = problem.units
    bounds = problem.commitment
    period = np.arange(on.shape[1])
    was_on = np.column_stack([np.where(units.status_known, units.initial_on, on[:, 0]), on[:, :-1]])
    stopped = np.maximum.accumulate(np.where(was_on, period, -1), axis=1)
    off_for = period - np.where(stopped < 0, -_off_before(problem)[:, None], stopped)
    usd = _start_usd(problem, np.arange(len(on)), off_for.T).T + bounds.start_fuel_usd
    return (usd * bounds.start_share * (on & ~was_on)).sum(axis=1)


def _off_before(problem: Problem) -> Floats:
    return np.where(problem.units.status_known, problem.units.initial_periods_off, np.inf)


def _start_usd(problem: Problem, rows: Ints, off_for: np.ndarray) -> Floats:
    """By the periods off, whose last axis is the units `rows`."""
    periods_off = problem.startups.periods_off[rows].T
    usd = problem.startups.usd[rows].T
    cost = np.broadcast_to(usd[0], off_for.shape)
    for least, colder in zip(periods_off[1:], usd[1:], strict=True):
        cost = np.where(off_for + 1e-9 >= least, colder, cost)
    return cost


def _runs(problem: Problem, rows: Ints, worth: Floats, pay_starts: bool) -> Floats:
    """By [end, run, status, unit], the worth of a run that lasts until just before `end`, less the
    start that follows it. Run 0 is the one that the unit is in at the outset, to which only the
    bounds apply, and run 1 + t begins in period t. A run on may end in an outage, and a run off
    that holds one may end, whatever its length."""
    units = problem.units
    bounds = problem.commitment
    periods = worth.shape[1]
    out = bounds.out[rows].T
    end = np.arange(periods + 1)[:, None]
    begins = np.append(0, np.arange(periods))
    length = (end - begins)[..., None]

    def within(values: np.ndarray) -> np.ndarray:
        totals = np.cumsum(values, axis=0, dtype=np.result_type(values, np.int16))
        totals = np.concatenate([np.zeros_like(totals[:1]), totals])
        return totals[:, None] - totals[begins]

    may_end = length[..., None] >= np.stack([units.min_down[rows], units.min_up[rows]])
    if out.any():
        may_end[:, :, 0] |= within(out) > 0
        may_end[:-1, :, 1] |= out[:, None]
    may_end[-1] = True
    known = units.status_known[rows]
    was_on = units.initial_on[rows]
    may_end[:, 0] = np.stack([~was_on, was_on]) | ~known
    may_end[0] &= known
    forbidden = np.stack([bounds.on_min[rows].T, ~bounds.on_max[rows].T], axis=1)
    runs = np.where(may_end & (within(forbidden) == 0), 0.0, -np.inf)
    runs[:, :, 1] += within(worth.T)
    if pay_starts:
        off_for = length[:-1] + np.zeros(len(rows))
        off_for[:, 0] += _off_before(problem)[rows]
        usd = _start_usd(problem, rows, off_for) + bounds.start_fuel_usd[rows].T[:, None]
        runs[:-1, :, 0] -= usd * bounds.start_share[rows].T[:, None]
    return runs


def _best_path(runs: Floats) -> Flags:
    """The statuses by [period, unit]. `before` is the best total before each run."""
    periods = len(runs) - 1
    count = runs.shape[3]
    before = np.zeros(runs.shape[1:])
    came_from = np.zeros(before.shape, dtype=np.int64)
    for period in range(periods):
        totals = (before[: period + 1] + runs[period, : period + 1])[:, ::-1]
        came_from[period + 1] = totals.argmax(axis=0)
        before[period + 1] = totals.max(axis=0)
    last = (before + runs[periods]).transpose(1, 0, 2).reshape(-1, count).argmax(axis=0)
    status, run = np.divmod(last, periods + 1)
    on = np.zeros((periods, count), dtype=bool)
    every = np.arange(count)
    for period in reversed(range(periods)):
        on[period] = status
        switch = run == period + 1
        run = np.where(switch, came_from[period + 1, status, every], run)
        status = status ^ switch
    return on
