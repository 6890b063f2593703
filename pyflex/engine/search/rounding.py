"""Whole schedules for units with fractional statuses."""

import numpy as np

from pyflex.engine.grid import Flags, Floats, Ints
from pyflex.engine.problem import Problem
from pyflex.engine.search import margins
from pyflex.engine.search.lagrangian import earnings
from pyflex.engine.search.runner import Runner
from pyflex.engine.search.schedules import best_schedule
from pyflex.engine.solution import Solution

WHOLE = 1e-5  # a status this near to 0 or 1 is whole
_OFFSETS = np.array([0.001, *np.arange(0.05, 1, 0.1), 0.999])
_SWEEPS = 4
_DEPTH = 0.5


def fractional(status: Floats) -> Flags:
    return (status > WHOLE) & (status < 1 - WHOLE)


def up(problem: Problem, status: Floats) -> Flags:
    """On wherever the status is above zero, and wherever else minimum times need it."""
    return best_schedule(problem, np.where(status > WHOLE, 100.0, -0.3))


class Choices:
    """The whole schedules of which each unit's fractional status is a mix, and what each earns.

    Rounding a unit's running totals of starts and of stops at one offset keeps its minimum times,
    and its status is the mean of these schedules over all offsets.
    """

    def __init__(self, problem: Problem, relaxed: Solution, rows: Ints, runner: Runner) -> None:
        priced = margins.with_guesses(problem, relaxed).with_units(rows)
        status = relaxed.schedule.on[rows]
        change = np.diff(status, prepend=0.0)
        starts, stops = (np.cumsum(np.maximum(c, 0), axis=1)[:, None] for c in (change, -change))
        mixed = np.floor(starts + _OFFSETS[:, None]) - np.floor(stops + _OFFSETS[:, None])
        mixed = np.hstack([mixed > 0.5, status[:, None] > 0.15, status[:, None] > WHOLE])
        owner = np.repeat(np.arange(len(rows)), mixed.shape[1])
        distinct = np.unique(np.column_stack([owner, mixed.reshape(len(owner), -1)]), axis=0)
        owner = distinct[:, 0]
        each = priced.with_units(owner)
        self._on = best_schedule(each, np.where(distinct[:, 1:], 1.0, -0.3))
        self._of_unit = [np.flatnonzero(owner == unit) for unit in range(len(rows))]
        self._earned = earnings(each.edit("commitment", on_min=self._on, on_max=self._on), runner)
        self._extra_mw = _capacity(each, self._on * 1.0) - _capacity(each, status[owner])
        price = np.maximum(np.abs(priced.periods.price_guess), margins.usual_price(priced) + 1)
        self._slope = price * problem.options.period_hours / (
            _DEPTH * (relaxed.schedule.mw.sum(axis=0).mean() + 1)
        )

    def balanced(self, caution: float) -> Flags:
        """The schedules that earn most, less a charge on the square of the capacity that they
        gain or lose together. A loss counts `caution` times as much as a gain."""
        chosen = np.zeros(len(self._of_unit), dtype=int)
        own = np.zeros((len(chosen), len(self._slope)))
        for unit in np.tile(np.arange(len(chosen)), _SWEEPS):
            these = self._of_unit[unit]
            extra = own.sum(axis=0) - own[unit] + self._extra_mw[these]
            charge = (extra**2 * np.where(extra < 0, caution, 1.0)) @ self._slope
            chosen[unit] = these[(self._earned[these] - charge).argmax()]
            own[unit] = self._extra_mw[chosen[unit]]
        return self._on[chosen]


def _capacity(problem: Problem, on: Floats) -> Floats:
    """The most MW by [unit, period]: less just after a start and just before a stop."""
    units = problem.units
    pmax, startup, shutdown = (
        mw[:, None] for mw in (units.pmax_mw, units.startup_mw, units.shutdown_mw)
    )
    starts = np.maximum(np.diff(on, prepend=on[..., :1]), 0)
    stops = np.maximum(-np.diff(on, append=on[..., -1:]), 0)
    return on * pmax - starts * (pmax - startup) - stops * (pmax - shutdown)
