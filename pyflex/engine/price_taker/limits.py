"""A unit's limits as numbers, for a given schedule.

The engines state the same limits as rows, in the families `capacity`, `ramping` and `offline`.
"""

import numpy as np

from pyflex.engine.problem import Problem
from pyflex.engine.tables import Flags, Floats

_TOLERANCE_MW = 1e-9


def capacity_mw(problem: Problem, on: Floats) -> Floats:
    """The most output by [unit, period]: less just after a start and just before a stop."""
    starts = np.maximum(np.diff(on, prepend=on[:, :1]), 0)
    stops = np.maximum(-np.diff(on, append=on[:, -1:]), 0)
    stops_by_choice = stops * ~np.roll(problem.commitment.out, -1, axis=1)
    cuts = starts * problem.start_cut_mw + stops_by_choice * problem.stop_cut_mw
    return on * problem.top_mw - cuts


def reserve_mw(problem: Problem, on: Flags) -> Floats:
    """The most of each reserve by itself, by [service, unit, period]."""
    offers = problem.reserve_offers
    offline = offers.offline_mw * problem.services.upward
    most = np.where(on, offers.online_mw.T[..., None], offline.T[..., None])
    return most * problem.requirements.wanted[:, None]


def option_mw(problem: Problem, on: Flags) -> Floats:
    """The most options over all tiers, upward and then downward, by [direction, unit, period]."""
    units = problem.units
    up = np.where(on, units.ramp_up_mw_per_h[:, None], problem.offline_mw)
    down = units.ramp_down_mw_per_h[:, None] * on
    return np.stack([up, down])


def ramp_left_mw(problem: Problem, mw: Floats, upward: bool) -> Floats:
    """By [unit, period], how much further a running unit could have moved in that period."""
    units = problem.units
    above_min = mw - units.pmin_mw[:, None]
    initial = units.initial_low_mw if upward else units.initial_high_mw
    rise = above_min - np.column_stack([initial, above_min[:, :-1]])
    if upward:
        return problem.options.period_hours * units.ramp_up_mw_per_h[:, None] - rise
    return problem.options.period_hours * units.ramp_down_mw_per_h[:, None] + rise


def keeps_ramps(problem: Problem, mw: Floats, reserves: Floats) -> Flags:
    """By [unit, period], for a running unit. Its held `reserves` have the service first."""
    units = problem.units
    services = problem.services
    hours = problem.options.period_hours
    span = (units.pmax_mw - units.pmin_mw)[:, None]
    fits = np.ones(mw.shape, dtype=bool)
    for upward, ramp in ((True, units.ramp_up_mw_per_h), (False, units.ramp_down_mw_per_h)):
        these = services.upward == upward
        held = reserves[these]
        left = ramp_left_mw(problem, mw, upward) + _TOLERANCE_MW
        never_binds = hours * ramp[:, None] + _TOLERANCE_MW >= span
        fits &= (hours * held.sum(axis=0) <= left) | never_binds
        fits &= (held * services.ramp_share[these, None, None]).sum(axis=0) <= ramp[:, None]
    return fits
