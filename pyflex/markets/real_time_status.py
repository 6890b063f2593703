"""Which units a real-time commitment may start and stop.

A fast unit is free. Any other follows its day-ahead and RUC commitments. If it is *startable*, real
time may also run it beyond those, for its minimum up time and without spoiling its later schedule.
"""

import numpy as np

from pyflex.engine.problem import Problem
from pyflex.engine.tables import Flags, Floats
from pyflex.markets.state import State
from pyflex.markets.windows import Bounds, Plan


class StatusRules:
    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        fleet = plan.fleet
        units = fleet.case.units
        self._slow_startable = fleet.startable & ~fleet.fast
        self._planned_cap = plan.descent(plan.committed, plan.outages.excused)
        self._min_up = fleet.periods(units.min_up_h.to_numpy(float))
        # By [unit, interval]: a stop here would leave too little rest before the next commitment.
        interval = np.arange(len(plan.times))
        planned_at = np.where(plan.committed, interval, np.inf)
        next_planned = np.minimum.accumulate(planned_at[:, ::-1], axis=1)[:, ::-1]
        min_down = fleet.periods(units.min_down_h.to_numpy(float))[:, None]
        self._too_late = (next_planned - interval < min_down) & self._slow_startable[:, None]

    def bounds(self, window: slice, state: State, earliest: Floats) -> Bounds:
        """`earliest` is the first interval in which each unit can start."""
        plan = self._plan
        fleet = plan.fleet
        left = plan.outages.during(window)
        available = ~left.out[: len(earliest)]
        must, may = fleet.status_bounds(state, left)
        running = (state.on == 1)[:, None]
        still_running = running & np.logical_and.accumulate(available, axis=1)
        in_time = still_running | (np.arange(window.start, window.stop) >= earliest[:, None])
        must &= in_time
        may &= in_time

        planned = plan.committed[:, window] & available
        unbroken = np.logical_and.accumulate(available & self._too_late[:, window], axis=1)
        slow_must = must | planned | (running & unbroken)
        slow_may = may | (np.logical_or.accumulate(planned, axis=1) & available)
        fast = fleet.fast[:, None]
        startable = fleet.startable[:, None]
        return Bounds(
            np.where(fast, must, np.where(startable, slow_must, planned)),
            np.where(fast, may, np.where(startable, slow_may, planned)),
            np.where(startable, fleet.pmax[:, None], self._planned_cap[:, window]),
        )

    def with_notice(self, problem: Problem, window: slice, earliest: Floats) -> Problem:
        """A unit that is on now cannot stop and then start again before `earliest`."""
        plan = self._plan
        units = problem.units
        own_choice = plan.fleet.fast | (self._slow_startable & ~self._restarts(window))
        rest = np.where(units.initial_on & own_choice, earliest - window.start, 0)
        return problem.edit("units", min_down=np.maximum(units.min_down, rest.astype(np.int64)))

    def with_later_costs(self, problem: Problem, window: slice) -> Problem:
        """A slow unit's start also pays for the loss at Pmin in the rest of its minimum up time."""
        if not self._slow_startable.any():
            return problem
        fleet = self._plan.fleet
        bounds = problem.commitment
        price = np.median(self._plan.energy_price[window])
        loss_usd_per_h = np.maximum(bounds.pmin_usd_per_h - price * fleet.pmin[:, None], 0)
        first = np.arange(window.start, window.stop)
        run_ends = np.maximum(first + self._min_up[:, None], window.stop)
        planned = np.cumsum(self._plan.committed, axis=1)
        last = np.minimum(run_ends, planned.shape[1]) - 1
        anyway = np.take_along_axis(planned, last, axis=1) - planned[:, [window.stop - 1]]
        beyond_h = (run_ends - window.stop - anyway) * fleet.hours
        later_usd = loss_usd_per_h * beyond_h * self._slow_startable[:, None]
        return problem.edit("commitment", start_fuel_usd=bounds.start_fuel_usd + later_usd)

    def late_stops(self, window: slice, was_on: Flags, on: Flags, binding: int) -> Flags:
        """By [unit, period], where units must stay on in place of a stop that comes too late.

        The commitment that a late stop would spoil lies beyond the window, where no solve sees it.
        """
        available = ~self._plan.outages.during(window).out[: len(on)]
        stops = np.column_stack([was_on, on[:, :-1]]) & ~on & available
        late = stops & self._too_late[:, window] & (np.arange(on.shape[1]) < binding)
        return np.logical_or.accumulate(late, axis=1) & self._too_late[:, window] & available

    def _restarts(self, window: slice) -> Flags:
        """By unit, whether its commitments have a start within the window."""
        planned = self._plan.committed[:, window]
        return (planned[:, 1:] & ~planned[:, :-1]).any(axis=1)
