"""Whole binaries from fractional ones."""

import numpy as np

from pyflex.engine.price_taker import limits, margins
from pyflex.engine.price_taker.schedules import WHOLE, best_schedule
from pyflex.engine.request import Request
from pyflex.engine.search import thresholds
from pyflex.engine.search.bounds.lagrangian import earnings
from pyflex.engine.search.lp.runner import Runner
from pyflex.engine.solution import Solution
from pyflex.engine.tables import Flags, Floats, Ints

_OFFSETS = np.array([0.001, *np.arange(0.05, 1, 0.1), 0.999])
_LEVELS = np.array([0.15, WHOLE])


def up(problem: Request, status: Floats) -> Flags:
    """On wherever the status is above zero, and wherever else minimum times need it."""
    return best_schedule(problem, np.where(status > WHOLE, 100.0, -0.3))


def standby(share: Floats, on: Flags, least: float) -> Flags:
    """A unit that is off stands by in the tier where it sold most, if it sold enough."""
    if not share.shape[2]:
        return share > 0
    best = np.arange(share.shape[2]) == share.argmax(axis=2)[..., None]
    return best & (share.sum(axis=2) > least)[..., None] & ~on[..., None]


def roundings(problem: Request, relaxed: Solution, rows: Ints, runner: Runner) -> list[Flags]:
    """A few sets of schedules for the units `rows`, each more cautious than the last.

    Each unit takes the schedule near its status that earns most at the relaxation's prices, less
    a charge on the square of the capacity that all the units gain or lose together.
    """
    priced = margins.with_guesses(problem, relaxed).with_units(rows)
    status = relaxed.schedule.on[rows]
    owner, on = nearby(priced, status)
    each = priced.with_units(owner).edit("commitment", on_min=on, on_max=on)
    earned = earnings(each, runner)
    extra_mw = limits.capacity_mw(each, on.astype(float)) - limits.capacity_mw(each, status[owner])
    price = np.maximum(np.abs(priced.energy_guess.price), margins.usual_price(priced) + 1)
    output_mw = relaxed.schedule.mw.sum(0).mean() + 1
    slope = thresholds.CAPACITY_SLOPE * price * problem.options.period_hours / output_mw

    cautions = thresholds.SHORTAGE_WEIGHTS
    sets = [on[_balanced(owner, earned, extra_mw, slope, caution)] for caution in cautions]
    sets.append(up(priced, status))
    return list({each.tobytes(): each for each in sets}.values())


def nearby(problem: Request, status: Floats) -> tuple[Ints, Flags]:
    """Whole schedules near each unit's status, and the unit that each is for.

    Rounding a unit's running totals of starts and of stops at one offset keeps its minimum times,
    and its status is the mean of those schedules over all offsets. Two more round it up.
    """
    change = np.diff(status, prepend=0.0)
    starts, stops = (np.cumsum(np.maximum(c, 0), axis=1)[:, None] for c in (change, -change))
    mixed = np.floor(starts + _OFFSETS[:, None]) > np.floor(stops + _OFFSETS[:, None])
    on = np.hstack([mixed, status[:, None] > _LEVELS[:, None]])
    owner = np.repeat(np.arange(len(status)), on.shape[1])
    distinct = np.unique(np.column_stack([owner, on.reshape(len(owner), -1)]), axis=0)
    owner = distinct[:, 0]
    on = distinct[:, 1:]
    return owner, best_schedule(problem.with_units(owner), np.where(on, 1.0, -0.3))


def _balanced(owner: Ints, earned: Floats, extra_mw: Floats, slope: Floats, caution: float) -> Ints:
    """One schedule for each unit. The units choose in turn, knowing what the others chose."""
    options = [np.flatnonzero(owner == unit) for unit in np.unique(owner)]
    chosen = np.zeros(len(options), dtype=np.int64)
    own = np.zeros((len(options), len(slope)))
    for unit, these in list(enumerate(options)) * thresholds.SWEEPS:
        extra = own.sum(axis=0) - own[unit] + extra_mw[these]
        charge = (extra**2 * np.where(extra < 0, caution, 1.0)) @ slope
        chosen[unit] = these[(earned[these] - charge).argmax()]
        own[unit] = extra_mw[chosen[unit]]
    return chosen
