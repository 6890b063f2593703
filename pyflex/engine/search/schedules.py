"""Each unit's best on-off schedule under its minimum times, by dynamic programming."""

import numpy as np

from pyflex.engine.grid import Flags, Floats
from pyflex.engine.problem import Problem


def best_schedule(problem: Problem, worth: Floats, pay_starts: bool = False) -> Flags:
    """The statuses that maximise the `worth` of the periods on, by [unit, period], less start-up
    costs if asked, within the problem's bounds on status. Every such schedule is feasible."""
    bounds = problem.commitment
    free = np.flatnonzero((bounds.on_max & ~bounds.on_min).any(axis=1))
    on = bounds.on_min.copy()
    if len(free):
        on[free] = _search(problem, free, worth[free], pay_starts)
    return on


def _search(problem: Problem, rows: np.ndarray, worth: Floats, pay_starts: bool) -> Flags:
    """`began[s][:, 1 + t]` is the best total before a run of status s that begins in period t.
    Column 0 is the run that the unit is in at the outset, to which only the bounds apply. A run
    on may end in an outage, and a run off that holds one may end, whatever its length."""
    units, bounds = problem.units.take(rows), problem.commitment.take(rows)
    startups = problem.startups.take(rows)
    count, periods = worth.shape
    begins = np.append(0, np.arange(periods))

    def running(values: np.ndarray) -> Floats:
        return np.hstack([np.zeros((count, 1)), np.cumsum(values, axis=1)])

    earned = (np.zeros((count, periods + 1)), running(worth))
    forbidden = (running(bounds.on_min), running(~bounds.on_max))
    least = (units.min_down[:, None], units.min_up[:, None])
    outages = running(bounds.out) if bounds.out.any() else None
    began = np.full((2, count, periods + 1), -np.inf)
    began[0, ~units.status_known | ~units.initial_on, 0] = 0.0
    began[1, ~units.status_known | units.initial_on, 0] = 0.0
    came_from = np.zeros((2, count, periods + 1), dtype=int)
    off_before = np.where(units.status_known, units.initial_periods_off, np.inf)

    def totals(status: int, end: int) -> Floats:
        """The total of each earlier run of `status`, if it lasts until just before `end`."""
        since = begins[: end + 1]
        total = began[status, :, : end + 1] + earned[status][:, [end]] - earned[status][:, since]
        allowed = forbidden[status][:, [end]] == forbidden[status][:, since]
        if end < periods:
            may_end = end - since[1:] >= least[status]
            if outages is not None:
                may_end |= (
                    bounds.out[:, [end]] if status else outages[:, [end]] > outages[:, since[1:]]
                )
            allowed[:, 1:] &= may_end
        return np.where(allowed, total, -np.inf)

    for period in range(periods):
        for status in (0, 1):
            total = totals(1 - status, period)
            if status and pay_starts:
                off_for = np.zeros(total.shape) + period - begins[: period + 1]
                off_for[:, 0] += off_before
                cost = np.zeros(total.shape) + startups.usd[:, :1]
                for k in range(1, startups.shape[1]):
                    colder = off_for >= startups.periods_off[:, [k]]
                    cost = np.where(colder, startups.usd[:, [k]], cost)
                total -= (cost + bounds.start_fuel_usd[:, [period]]) * bounds.start_share[
                    :, [period]
                ]
            if period == 0:
                total[~units.status_known] = -np.inf
            came_from[status, :, period + 1] = total.argmax(axis=1)
            began[status, :, period + 1] = total.max(axis=1)

    last = np.hstack([totals(0, periods), totals(1, periods)]).argmax(axis=1)
    status_now, run = np.divmod(last, periods + 1)
    on, every = np.zeros((count, periods), dtype=bool), np.arange(count)
    for period in reversed(range(periods)):
        on[:, period] = status_now
        switch = run == period + 1
        run = np.where(switch, came_from[status_now, every, run], run)
        status_now = np.where(switch, 1 - status_now, status_now)
    return on
