"""Units that provably gain little or nothing by running, and so need no place in an LP."""

import numpy as np

from pyflex.engine.grid import Flags, Floats
from pyflex.engine.problem import Problem
from pyflex.engine.search import margins
from pyflex.engine.search.schedules import best_schedule


def most_gained(priced: Problem) -> Floats:
    """For each unit, at the guessed prices: no less than what its best schedule earns over
    staying off throughout. It is infinite unless the unit is off at the outset, and may stay so."""
    units, bounds = priced.units, priced.commitment
    rows = np.flatnonzero(~bounds.on_min.any(axis=1) & units.status_known & ~units.initial_on)
    gained = np.full(units.shape, np.inf)
    if len(rows):
        these = priced.with_units(rows)
        worth = (_most_on(these) - margins.offline_earnings(these)) * priced.options.period_hours
        on = best_schedule(these, worth, pay_starts=True)
        starts = (np.diff(on.astype(int), prepend=0) > 0) * these.commitment.start_share
        paid = starts.sum(axis=1) * these.startups.usd.min(axis=1)
        paid += (starts * these.commitment.start_fuel_usd).sum(axis=1)
        gained[rows] = np.maximum((worth * on).sum(axis=1) - paid, 0.0)
    return gained


def kept_off(problem: Problem, units: Flags) -> Problem:
    return problem.edit("commitment", on_max=problem.commitment.on_max & ~units[:, None])


def _most_on(problem: Problem) -> Floats:
    """A ceiling on the $ an hour that a unit earns while on, by [unit, period].

    It keeps only the limits on each award, on output + upward awards, and on downward awards.
    The last two are priced instead, and any price of them gives a ceiling.
    """
    units, offers, upward = problem.units, problem.offers, problem.services.upward
    energy, online = problem.periods.price_guess, problem.reserve_offers.online_mw
    span = (units.pmax_mw - units.pmin_mw)[:, None]
    left = problem.top_mw - units.pmin_mw[:, None]
    flex = margins.best_flex_margins(problem)
    reserves = margins.award_prices(problem) * (online > 0)[:, None]
    down = np.maximum(flex["down"], reserves[..., ~upward].max(axis=2, initial=0.0))
    up = np.dstack([flex["up"], reserves[..., upward]])
    up_mw = np.hstack([span, online[:, upward]])[:, None]
    gain = (energy + down)[..., None] - offers.price

    def ceiling(headroom: Floats) -> Floats:
        awards = up_mw * np.maximum(up - headroom[..., None], 0)
        blocks = offers.mw * np.maximum(gain - headroom[..., None], 0)
        return headroom * left + awards.sum(axis=2) + blocks.sum(axis=2)

    tried = np.maximum(np.dstack([np.zeros(down.shape), up]), 0)
    above_min = np.min([ceiling(price) for price in np.moveaxis(tried, 2, 0)], axis=0)
    return above_min + energy * units.pmin_mw[:, None] - problem.commitment.pmin_usd_per_h
